import type { IronlakeError, SourceLine } from '../../model/problem.js';

export type Constant = { hex: string } | { text: string };

/** From 1, and inclusive. With no `start`, a field begins `skip` bytes after the one before it. */
export interface Position {
  start?: number;
  end?: number;
  skip?: number;
}

/** A comparison of some bytes, or of a field, with a constant. */
export interface Test {
  place: SourceLine;
  where: Position | string;
  value: Constant;
  /** Nothing but this constant and zero can be there. */
  strict?: boolean;
}

/** A field of a LOAD statement. What it leaves out comes from its column. */
export interface Field {
  place: SourceLine;
  name: string;
  position?: Position;
  type?: string;
  sizes: number[];
  external?: boolean;
  zoned?: boolean;
  ccsid?: number;
  /** The field names a file that holds the value. */
  fileName?: boolean;
  /** BIT: no code page converts it. */
  bits?: boolean;
  withZone?: boolean;
  strip?: { leading: boolean; trailing: boolean; character?: Constant };
  truncate?: boolean;
  nullIf?: Test;
  /** The test is a DEFAULTIF. */
  defaulted?: boolean;
}

export interface LoadOptions {
  encoding?: 'EBCDIC' | 'ASCII' | 'UNICODE';
  /** Single-byte, mixed and double-byte; 0 where none is given. */
  ccsids?: number[];
  ieee: boolean;
  spanned: boolean;
  delimited?: { COLDEL?: Constant; CHARDEL?: Constant; DECPT?: Constant };
  /** Where the statement has these, which change the values of some columns only. */
  implicitZone?: SourceLine;
  rounding?: SourceLine;
  /** Why this statement's data cannot be read. It matters only if its table is wanted. */
  refused?: IronlakeError;
}

export interface Into {
  place: SourceLine;
  /** The table's name, after its qualifiers. */
  names: string[];
  options: LoadOptions;
  when?: Test;
  ignoreFields?: boolean;
  fields?: Field[];
}

/** The options of a dataset that bear on an unload. */
export interface UnloadOptions {
  unload?: 'unload' | 'nopad' | 'delimited' | 'dsntiaul';
  table?: string;
  codepage?: string;
  types: 'exact' | 'classic';
  type?: Record<string, string>;
  packedDate?: string[];
  floats?: 'hex' | 'ieee';
  lobLength?: '2' | '4';
}
