const POLYNOMIAL = 0xedb88320;
/** CRC-32 keeps its polynomials bit-reversed, so 1 is the top bit. */
const ONE = 0x80000000;

/**
 * The CRC-32 of two runs of bytes joined, from the CRC-32 of each. This is why it is the source's checksum: chunks
 * compute it apart, and the result is the whole file's whatever their size. Node's zlib does not expose the operation.
 */
export function joinCrc32(first: number, second: number, secondLength: number): number {
  let shifted = first;
  let power = ONE >>> 8;
  for (let bytes = secondLength; bytes > 0; bytes = Math.floor(bytes / 2)) {
    if (bytes % 2 === 1) shifted = multiply(shifted, power);
    power = multiply(power, power);
  }
  return (shifted ^ second) >>> 0;
}

function multiply(a: number, b: number): number {
  let product = 0;
  let term = b;
  for (let bit = ONE; bit !== 0; bit >>>= 1) {
    if (a & bit) product ^= term;
    term = (term >>> 1) ^ (term & 1 ? POLYNOMIAL : 0);
  }
  return product >>> 0;
}

/** As a manifest has it. */
export const checksumText = (crc: number): string => `crc32:${crc.toString(16).padStart(8, '0')}`;
