/** Enough of a file to tell what it is. Offsets count from the first record. */
export interface Sample {
  file: string;
  /** Of the records' bytes. Unknown for a gzip file longer than the sample. */
  size?: number;
  head: Buffer;
  /** The head is all there is. */
  whole: boolean;
  /** A few later stretches, the last ending the file. A gzip file has none. */
  later: { offset: number; bytes: Buffer }[];
}
