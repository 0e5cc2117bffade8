// The cell aggregates of a block, and the ways to make them.
import { allocateKeys, commonLevel, hiMask, type Keys, loMask } from "../cells/id.ts";
import { addRange, COUNT, emptyAggregates, MAX, MIN, SLOTS, sumOf } from "./aggregate.ts";

/** One entry per cell that holds a point, in key order. It never changes once made. */
export interface CellTable {
  level: number;
  length: number;
  /** Each cell's least leaf key. The cell's own key is that one's ancestor at `level`. */
  first: Keys;
  /** Each cell's greatest leaf key. */
  last: Keys;
  /** The points before each cell, and at the end all of them: a count is a difference of two. */
  offsets: Float64Array;
  /** For each column, `SLOTS` doubles per cell. */
  aggregates: Float64Array[];
}

/** A table of `length` cells with no values yet. */
export function allocateTable(level: number, length: number, columns: number): CellTable {
  return {
    level,
    length,
    first: allocateKeys(length),
    last: allocateKeys(length),
    offsets: new Float64Array(length + 1),
    aggregates: Array.from({ length: columns }, () => emptyAggregates(length)),
  };
}

/** The bytes that the cell aggregates take. */
export function tableBytes({ length, aggregates }: CellTable): number {
  return length * (24 + 8 * SLOTS * aggregates.length);
}

/** Copies the key at `at` to place `cell`. */
export function copyKey(from: Keys, at: number, to: Keys, cell: number): void {
  to.hi[cell] = from.hi[at];
  to.lo[cell] = from.lo[at];
}

/** Where each cell at `level` starts among the keys, and the last one ends. */
export function cellStarts({ hi, lo }: Keys, level: number): Uint32Array {
  const { length } = hi, high = hiMask(level), low = loMask(level);
  // Pages that are never written cost nothing.
  const starts = new Uint32Array(length + 1);
  let count = 0;
  for (let k = 0; k < length; k++) {
    starts[count++] = k;
    const cellHi = hi[k] | 0, cellLo = lo[k] | 0;
    // Gallop to the cell's end, so that a full cell costs a few reads.
    for (let step = 1, growing = true; step > 0; step = growing ? 2 * step : step >>> 1) {
      const next = k + step;
      if (next < length && (((hi[next] ^ cellHi) & high) | ((lo[next] ^ cellLo) & low)) === 0) {
        k = next;
      } else growing = false;
    }
  }
  starts[count] = length;
  return starts.subarray(0, count + 1);
}

/** The table at a coarser level, from the aggregates alone. */
export function coarsenTable(table: CellTable, level: number): CellTable {
  const starts = cellStarts(table.first, level);
  const out = allocateTable(level, starts.length - 1, table.aggregates.length);
  for (let cell = 0; cell < out.length; cell++) {
    copyKey(table.first, starts[cell], out.first, cell);
    copyKey(table.last, starts[cell + 1] - 1, out.last, cell);
    out.offsets[cell + 1] = table.offsets[starts[cell + 1]];
  }
  out.aggregates.forEach((sums, column) => {
    for (let cell = 0; cell < out.length; cell++) {
      addRange(sums, SLOTS * cell, table.aggregates[column], starts[cell], starts[cell + 1]);
    }
  });
  return out;
}

const isBefore = (a: Keys, i: number, b: Keys, j: number): boolean =>
  a.hi[i] < b.hi[j] || (a.hi[i] === b.hi[j] && a.lo[i] < b.lo[j]);

/** The table of the points of both, which have the same level and columns. */
export function mergeTables(a: CellTable, b: CellTable): CellTable {
  const placesA = new Uint32Array(a.length), placesB = new Uint32Array(b.length);
  let length = 0;
  for (let i = 0, j = 0; i < a.length || j < b.length; length++) {
    const both = i < a.length && j < b.length;
    if (
      both && commonLevel(a.first.hi[i], a.first.lo[i], b.first.hi[j], b.first.lo[j]) >= a.level
    ) {
      placesA[i++] = placesB[j++] = length;
    } else if (both ? isBefore(a.first, i, b.first, j) : i < a.length) placesA[i++] = length;
    else placesB[j++] = length;
  }
  const out = allocateTable(a.level, length, a.aggregates.length);
  for (const [table, places] of [[a, placesA], [b, placesB]] as const) {
    for (let k = 0; k < table.length; k++) {
      const cell = places[k], fresh = out.offsets[cell + 1] === 0;
      if (fresh || isBefore(table.first, k, out.first, cell)) {
        copyKey(table.first, k, out.first, cell);
      }
      if (fresh || isBefore(out.last, cell, table.last, k)) copyKey(table.last, k, out.last, cell);
      out.offsets[cell + 1] += table.offsets[k + 1] - table.offsets[k];
    }
    out.aggregates.forEach((sums, column) => {
      for (let k = 0; k < table.length; k++) {
        addRange(sums, SLOTS * places[k], table.aggregates[column], k, k + 1);
      }
    });
  }
  for (let cell = 0; cell < length; cell++) out.offsets[cell + 1] += out.offsets[cell];
  return out;
}

/** The paper's global header: each column's aggregate over all cells. */
export function totalsOf(table: CellTable): Float64Array {
  const totals = emptyAggregates(table.aggregates.length);
  table.aggregates.forEach((cells, k) => addRange(totals, SLOTS * k, cells, 0, table.length));
  return totals;
}

/** Whether two tables hold the same cells, counts and extremes, and sums equal but for rounding. */
export function sameTable(a: CellTable, b: CellTable): boolean {
  const same = (x: ArrayLike<number>, y: ArrayLike<number>): boolean =>
    x.length === y.length && Array.prototype.every.call(x, (value, k) => value === y[k]);
  return same(a.offsets, b.offsets) && same(a.first.hi, b.first.hi) &&
    same(a.first.lo, b.first.lo) &&
    same(a.last.hi, b.last.hi) && same(a.last.lo, b.last.lo) &&
    a.aggregates.every((x, column) => {
      const y = b.aggregates[column];
      for (let at = 0; at < x.length; at += SLOTS) {
        if ([COUNT, MIN, MAX].some((slot) => x[at + slot] !== y[at + slot])) return false;
        const scale = x[at + COUNT] * Math.max(Math.abs(x[at + MIN]), Math.abs(x[at + MAX]));
        if (Math.abs(sumOf(x, at) - sumOf(y, at)) > 1e-12 * scale) return false;
      }
      return true;
    });
}
