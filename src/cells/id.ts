// Arithmetic on keys as key.ts lays them out. A cell is any key inside it and a level. Levels -1
// and 0 spell the face, so level -2 is the whole sphere.

/** Keys in ascending order. */
export interface Keys {
  hi: Uint32Array;
  lo: Uint32Array;
}

/** The level of the cell that holds all six faces. */
export const SPHERE = -2;

/** The bits of `hi` that name the cell at `level`. */
export function hiMask(level: number): number {
  return level >= 14 ? -1 : level === SPHERE ? 0 : -1 << (28 - 2 * level);
}

/** The bits of `lo` that name the cell at `level`. */
export function loMask(level: number): number {
  return level <= 14 ? 0 : -1 << (60 - 2 * level);
}

/** Which child of its parent the cell at `level` is, from 0 to 3. */
export function childPosition(hi: number, lo: number, level: number): number {
  return (level <= 14 ? hi >>> (28 - 2 * level) : lo >>> (60 - 2 * level)) & 3;
}

/** The finest level at which two keys share a cell. */
export function commonLevel(hi: number, lo: number, otherHi: number, otherLo: number): number {
  return hi !== otherHi
    ? (Math.clz32(hi ^ otherHi) >> 1) + SPHERE
    : (Math.clz32(lo ^ otherLo) >> 1) + 14;
}

/** The first index in [from, to) whose key is not below (hi, lo), read through `rows` if given. */
export function lowerBound(
  keys: Keys,
  hi: number,
  lo: number,
  from: number,
  to: number,
  rows?: Uint32Array,
): number {
  while (from < to) {
    const middle = from + ((to - from) >>> 1);
    const at = rows ? rows[middle] : middle;
    if (keys.hi[at] < hi || (keys.hi[at] === hi && keys.lo[at] < lo)) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** The range of `keys` (or of `rows` into them) inside the cell, searched from index `from`. */
export function cellRange(
  keys: Keys,
  hi: number,
  lo: number,
  level: number,
  from = 0,
  rows?: Uint32Array,
): [number, number] {
  const length = (rows ?? keys.hi).length, high = hiMask(level), low = loMask(level);
  const start = lowerBound(keys, (hi & high) >>> 0, (lo & low) >>> 0, from, length, rows);
  return [
    start,
    lowerBound(keys, (hi | ~high) >>> 0, ((lo | ~low) >>> 0) + 1, start, length, rows),
  ];
}

/** Where child `position` at `level` ends in [from, to), all of whose keys share its parent. */
export function childEnd(
  keys: Keys,
  level: number,
  position: number,
  from: number,
  to: number,
): number {
  const words = level <= 14 ? keys.hi : keys.lo;
  const shift = (level <= 14 ? 28 : 60) - 2 * level;
  while (from < to) {
    const middle = from + ((to - from) >>> 1);
    if (((words[middle] >>> shift) & 3) <= position) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** The S2 token of the cell. s2js would take a BigInt for each, at several times the cost. */
export function token(hi: number, lo: number, level: number): string {
  hi &= hiMask(level);
  lo &= loMask(level);
  const bit = 60 - 2 * level;
  const upper = (hi << 1) | (lo >>> 31) | (bit >= 32 ? 1 << (bit - 32) : 0);
  const lower = (lo << 1) | (bit < 32 ? 1 << bit : 0);
  const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, "0");
  return (hex(upper) + hex(lower)).slice(0, 16 - (bit >> 2));
}

/** Leaf keys as S2's 64-bit ids, each a low word and then a high word. */
export function toLeafIds({ hi, lo }: Keys): Uint32Array {
  const words = new Uint32Array(2 * hi.length);
  for (let k = 0; k < hi.length; k++) {
    words[2 * k] = (lo[k] << 1) | 1;
    words[2 * k + 1] = (hi[k] << 1) | (lo[k] >>> 31);
  }
  return words;
}

/** The inverse of `toLeafIds`. */
export function fromLeafIds(words: Uint32Array): Keys {
  const keys = allocateKeys(words.length / 2);
  for (let k = 0; k < keys.hi.length; k++) {
    keys.hi[k] = words[2 * k + 1] >>> 1;
    keys.lo[k] = (words[2 * k + 1] << 31) | (words[2 * k] >>> 1);
  }
  return keys;
}

/** Room for `length` keys. */
export function allocateKeys(length: number): Keys {
  return { hi: new Uint32Array(length), lo: new Uint32Array(length) };
}

/** Whether the keys lie on the six faces and their cells at `level` ascend, with repeats or not. */
export function ascends({ hi, lo }: Keys, level: number, repeats: boolean): boolean {
  for (let k = 1; k < hi.length; k++) {
    if (hi[k - 1] > hi[k] || (hi[k - 1] === hi[k] && lo[k - 1] > lo[k])) return false;
    if (!repeats && commonLevel(hi[k - 1], lo[k - 1], hi[k], lo[k]) >= level) return false;
  }
  return hi.length === 0 || hi[hi.length - 1] >>> 28 < 6;
}
