import { extent, type Item, walk } from '../../model/layout.js';
import { copybookError } from '../../model/problem.js';
import { limitError, MAX_RENAMES } from './limits.js';
import { Names } from './names.js';
import type { Reference, Renames } from './syntax.js';

/** Gives each 66 level the bytes and storage of what it renames. Needs the offsets and the counters. */
export function resolveRenames(records: readonly Item[], renames: ReadonlyMap<Item, Renames>): void {
  const excess = [...renames.keys()][MAX_RENAMES];
  if (excess) {
    throw limitError(
      excess.place,
      `there are more than ${MAX_RENAMES} RENAMES entries`,
      'Remove some: they add no bytes.',
    );
  }
  for (const record of records) {
    if (!record.aliases) continue;
    const names = new Names(record);
    const variable = [...walk(record.children)].filter((item) => item.occurs?.dependingOn);
    for (const alias of record.aliases) {
      resolve(alias, renames.get(alias) as Renames, names);
      const array = variable.find(({ offset }) => offset >= alias.offset && offset < alias.offset + alias.length);
      if (array) {
        throw copybookError(
          alias.place,
          `${alias.name} takes in ${array.name}, whose length varies`,
          'Rename only fields of a fixed length.',
        );
      }
    }
  }
}

function resolve(alias: Item, { from, thru }: Renames, names: Names): void {
  const first = target(from, names);
  const last = thru ? target(thru, names) : first;
  const end = last.offset + extent(last);
  if (thru && (last.offset < first.offset || end < first.offset + extent(first))) {
    throw copybookError(
      thru.place,
      `${last.name} does not come after ${first.name}`,
      'Name the first field, then THRU and the last.',
    );
  }
  alias.renames = first;
  alias.offset = first.offset;
  alias.length = end - first.offset;
  alias.storage = !thru && first.children.length === 0 ? first.storage : { kind: 'text' };
}

function target(reference: Reference, names: Names): Item {
  const lineage = names.find(reference, 'RENAMES');
  if (lineage.some((item) => item.occurs)) {
    throw copybookError(
      reference.place,
      `RENAMES names ${reference.name}, which is an array or inside one`,
      'Name a group around the array.',
    );
  }
  return lineage[0];
}
