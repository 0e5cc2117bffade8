// The sections of a block's file, packed for the page with nothing lost.
import { COUNT, MAX, MIN, REST, SLOTS, SUM } from "../block/aggregate.ts";
import { bytesOf } from "../block/format.ts";
import { fromPlanes, packGuessed, type Reader, toPlanes, unpackGuessed } from "./pack.ts";

/**
 * What each slot holds in a cell whose values are all the same, as in the many cells with one
 * point. A guess reads only the slots above it.
 */
const GUESSES: [number, (cells: Float64Array, at: number, points: number) => number][] = [
  [COUNT, (_cells, _at, points) => points],
  [MIN, () => Infinity],
  [MAX, (cells, at) => cells[at + COUNT] === 0 ? -Infinity : cells[at + MIN]],
  [SUM, (cells, at) => cells[at + COUNT] === 0 ? 0 : cells[at + COUNT] * cells[at + MIN]],
  [REST, () => 0],
];

const words = ({ buffer, byteOffset, length }: Uint8Array): Uint32Array =>
  new Uint32Array(buffer, byteOffset, length / 4);
const doubles = ({ buffer, byteOffset, length }: Uint8Array): Float64Array =>
  new Float64Array(buffer, byteOffset, length / 8);

/** Packs the sections that `encodeBlock` gives, a piece at a time so that a caller can give up. */
export function* packSections(sections: readonly Uint8Array[]): Generator<Uint8Array> {
  const first = words(sections[0]), offsets = doubles(sections[2]);
  // A leaf shares its leading bits with the previous cell's, and with the other end of its own.
  yield toPlanes(first.map((word, k) => k < 2 ? word : word ^ first[k - 2]), 8);
  yield toPlanes(words(sections[1]).map((word, k) => word ^ first[k]), 8);
  const points = offsets.subarray(1).map((offset, k) => offset - offsets[k]);
  yield* packGuessed(points, () => 1);
  for (const cells of sections.slice(3).map(doubles)) {
    for (const [slot, guess] of GUESSES) {
      const values = points.map((_, k) => cells[SLOTS * k + slot]);
      yield* packGuessed(values, (k) => guess(cells, SLOTS * k, points[k]));
    }
  }
}

/** The inverse of `packSections`, for a block with so many columns. */
export function unpackSections(read: Reader, columns: number): Uint8Array[] {
  const first = new Uint32Array(fromPlanes(read(), 8));
  for (let k = 2; k < first.length; k++) first[k] ^= first[k - 2];
  const last = new Uint32Array(fromPlanes(read(), 8)).map((word, k) => word ^ first[k]);
  const points = unpackGuessed(read, () => 1), offsets = new Float64Array(points.length + 1);
  points.forEach((count, k) => offsets[k + 1] = offsets[k] + count);
  const aggregates = Array.from({ length: columns }, () => {
    const cells = new Float64Array(SLOTS * points.length);
    for (const [slot, guess] of GUESSES) {
      unpackGuessed(read, (k) => guess(cells, SLOTS * k, points[k]))
        .forEach((value, k) => cells[SLOTS * k + slot] = value);
    }
    return cells;
  });
  return [first, last, offsets, ...aggregates].map(bytesOf);
}
