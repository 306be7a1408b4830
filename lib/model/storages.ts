import type { Storage } from './layout.js';

/** What the planner and the heuristics need to know of a way to store a field. */
export interface StorageTraits {
  /** What a person calls it, as in "is not packed decimal". */
  name: string;
  /** Every byte belongs to a character of the code page, so the field survives a transfer as text. */
  characters: boolean;
  /** It stores a number. */
  number: boolean;
  /** It stores a scaled integer digit by digit or in binary, with no editing, so it can serve as a code or a key. */
  plainNumber: boolean;
  /** Most byte patterns are not valid in it, so a valid value is evidence that the layout is right. */
  checkable: boolean;
  /** It still has a value when the record ends inside it, as a line does that has lost its trailing blanks. */
  readableWhenCut: boolean;
}

/** A row for each kind of `Storage`. Test a trait, and not a list of kinds, so that a new kind cannot be overlooked. */
export const STORAGES: Record<Storage['kind'], StorageTraits> = {
  text: {
    name: 'text',
    characters: true,
    number: false,
    plainNumber: false,
    checkable: false,
    readableWhenCut: true,
  },
  varying: {
    name: 'text of varying length',
    characters: false,
    number: false,
    plainNumber: false,
    checkable: true,
    readableWhenCut: true,
  },
  zoned: {
    name: 'zoned decimal',
    characters: true,
    number: true,
    plainNumber: true,
    checkable: true,
    readableWhenCut: false,
  },
  edited: {
    name: 'an edited number',
    characters: true,
    number: true,
    plainNumber: false,
    checkable: true,
    readableWhenCut: true,
  },
  packed: {
    name: 'packed decimal',
    characters: false,
    number: true,
    plainNumber: true,
    checkable: true,
    readableWhenCut: false,
  },
  binary: {
    name: 'a binary number',
    characters: false,
    number: true,
    plainNumber: true,
    checkable: false,
    readableWhenCut: false,
  },
  float: {
    name: 'floating point',
    characters: false,
    number: true,
    plainNumber: false,
    checkable: false,
    readableWhenCut: false,
  },
  decfloat: {
    name: 'decimal floating point',
    characters: false,
    number: true,
    plainNumber: false,
    checkable: false,
    readableWhenCut: false,
  },
  digits: {
    name: 'a packed date or time',
    characters: false,
    number: false,
    plainNumber: false,
    checkable: true,
    readableWhenCut: false,
  },
  'parse-status': {
    name: 'the status of a delimited record',
    characters: false,
    number: false,
    plainNumber: false,
    checkable: false,
    readableWhenCut: false,
  },
};

/** The traits of a field. A group has no storage, and reads as text, as in COBOL. */
export function traitsOf(storage: Storage | undefined): StorageTraits {
  return STORAGES[storage?.kind ?? 'text'];
}
