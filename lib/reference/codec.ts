/**
 * One field's values as text, to bytes and back. These are plain and slow, and share no code with the engine, so that
 * `verify` is a second opinion.
 */
export interface FieldCodec {
  /** A row's value in its canonical spelling, which is the one that `read` gives. */
  plain(value: string): string;
  /** May be shorter than the field when its length varies. */
  write(value: string): Buffer;
  /** Null for a field that was never filled, and undefined for an invalid one. */
  read(bytes: Buffer): string | null | undefined;
  /** For a field that starts with its length: how many of its bytes count. Undefined when that is invalid. */
  used?(bytes: Buffer): number | undefined;
  /** Whether blanks read as null. */
  blankIsNull: boolean;
}

/** A value that its field cannot hold. The message follows the value: "has 4 decimal places…". */
export class UnwritableValue extends Error {}

export function refuseValue(cause: string): never {
  throw new UnwritableValue(cause);
}

export const allAre = (bytes: Uint8Array, byte: number): boolean => bytes.every((one) => one === byte);

/** All blanks, low-values or high-values. */
export const isUnfilled = (bytes: Uint8Array, blank: number): boolean =>
  (bytes[0] === blank || bytes[0] === 0 || bytes[0] === 255) && allAre(bytes, bytes[0]);
