/** JavaScript prints the shortest digits that read back as the same float, and floats are rare in these files. */
export declare function printFloat(value: f64, single: bool, out: usize): usize;

/** Writes what a masked column shows for a value, and gives its size. Hashing is left to Node's own cryptography. */
export declare function mask(col: usize, value: usize, out: usize): i32;

/** Reads text as the nearest float, and gives its size or -1. */
export declare function readFloat(text: usize, end: usize, single: bool, comma: bool, out: usize): i32;
