import { copybookError } from '../../model/problem.js';
import { type Entry, nameOf } from './syntax.js';

/** The name of the record when the copybook leaves its 01 level to the program. */
const IMPLIED_RECORD = 'RECORD';

/** Puts each entry under its group by level number, and returns the records. */
export function nestEntries(entries: readonly Entry[]): Entry[] {
  const records: Entry[] = [];
  let open: Entry[] = [];
  for (const entry of entries) {
    if (entry.level === 88) {
      const field = open.at(-1);
      if (!field)
        throw copybookError(entry.place, 'this 88 level follows no field', 'Put it after the field that it tests.');
      field.children.push(entry);
      continue;
    }
    if (entry.level === 66) {
      const record = open[0];
      if (!record)
        throw copybookError(entry.place, 'this 66 level follows no record', 'Put it after the last field of one.');
      record.children.push(entry);
      open = [record, entry];
      continue;
    }
    if (entry.level === 1 || entry.level === 77) {
      records.push(entry);
      open = [entry];
      continue;
    }
    if (open[1]?.level === 66) {
      throw copybookError(
        entry.place,
        `${nameOf(entry)} follows a 66 level`,
        'Move the 66 levels after the last field of the record.',
      );
    }
    // Only 77 levels so far: the fields after them still lack their 01 level.
    if (open.length === 0 || (open[0]?.level === 77 && records.every(({ level }) => level === 77))) {
      const record: Entry = { level: 1, name: IMPLIED_RECORD, clauses: {}, children: [], place: entry.place };
      records.push(record);
      open = [record];
    }
    // Like IBM's compiler, this lets the members of a group have unequal level numbers.
    open = open.filter((group) => group.level < entry.level);
    const parent = open.at(-1);
    if (!parent) {
      throw copybookError(
        entry.place,
        `${nameOf(entry)} follows a 77 level, which cannot be a group`,
        'Put an 01 level above it.',
      );
    }
    parent.children.push(entry);
    open.push(entry);
  }
  return records;
}
