import { extent, type Item, type Occurs, walk } from '../../model/layout.js';
import { copybookError } from '../../model/problem.js';
import { limitError, MAX_VARIABLE_ARRAYS } from './limits.js';
import { type Lineage, Names } from './names.js';
import type { Reference, Rules } from './syntax.js';

/** Points each OCCURS DEPENDING ON at the field that holds its count. Needs the offsets. */
export function resolveCounters(records: readonly Item[], counters: ReadonlyMap<Item, Reference>, rules: Rules): void {
  if (counters.size === 0) return;
  const excess = [...counters.values()][MAX_VARIABLE_ARRAYS];
  if (excess) {
    throw limitError(
      excess.place,
      `more than ${MAX_VARIABLE_ARRAYS} arrays have DEPENDING ON`,
      'Keep only the records of this file.',
    );
  }
  const declared = new Set([...walk(records)].map((item) => item.name.toUpperCase()));
  for (const record of records) {
    const names = new Names(record);
    for (const lineage of names.all) {
      const reference = counters.get(lineage[0]);
      if (!reference) continue;
      const occurs = lineage[0].occurs as Occurs;
      // A program may keep the count outside the record. No offset depends on it if the array comes last.
      if (!names.has(reference.name) && declared.has(reference.name.toUpperCase()) && endsRecord(lineage, record)) {
        occurs.min = occurs.max;
        continue;
      }
      const counter = names.find(reference, 'DEPENDING ON');
      checkCounter(counter, lineage, reference, rules);
      occurs.dependingOn = counter[0];
    }
  }
}

function endsRecord([array, ...groups]: Lineage, record: Item): boolean {
  return array.offset + extent(array) === record.length && !groups.some((group) => group.occurs);
}

function checkCounter(lineage: Lineage, [array, ...groups]: Lineage, { place }: Reference, { dialect }: Rules): void {
  const [counter] = lineage;
  const subject = `${counter.name}, the count of ${array.name},`;
  // Cobrix has an option that maps each text to a count.
  if (!isInteger(counter) && !(dialect === 'cobrix' && counter.storage?.kind === 'text')) {
    throw copybookError(place, `${subject} is not a whole number`, 'Give it a picture of 9s with no decimal places.');
  }
  if (counter.offset + counter.length > array.offset) {
    throw copybookError(
      place,
      `${subject} does not come before the array`,
      'A reader needs the count first. Name an earlier field.',
    );
  }
  const apart = lineage.find((item) => item.occurs && !groups.includes(item));
  if (apart) {
    throw copybookError(
      place,
      `${subject} has a value for each occurrence of ${apart.name}, which ${array.name} is not in`,
      'Name a field outside every array, or one in the same occurrence as the array.',
    );
  }
}

function isInteger({ storage }: Item): boolean {
  return (storage?.kind === 'zoned' || storage?.kind === 'packed' || storage?.kind === 'binary') && storage.scale === 0;
}
