// The cell aggregates of a block, and the ways to make them.
import { allocateKeys, commonLevel, hiMask, type Keys, loMask } from "../cells/id.ts";
import type { Offsets } from "./aggregates/crowding.ts";
import { Layout } from "./aggregates/layout.ts";
import { regroup, statesBytes } from "./aggregates/states.ts";
import { addRange, emptySummaries, sameSummaries, type Summaries } from "./aggregates/summary.ts";
import { assembleEntries, type Entries, entriesBytes, loosen } from "./groups/entries.ts";
import type { Regrouped } from "./groups/groups.ts";
import { allocatePlainly } from "../memory.ts";

/** The cells that hold a point, in key order. */
export interface CellKeys {
  level: number;
  length: number;
  /** Each cell's least leaf key. The cell's own key is that one's ancestor at `level`. */
  first: Keys;
  /** Each cell's greatest leaf key. */
  last: Keys;
}

/** The cells with their aggregates. It never changes once made. */
export interface CellTable extends CellKeys {
  /** The points before each cell, and at the end all of them: a count is a difference of two. */
  offsets: Offsets;
  /** For each column, a summary of each cell. */
  aggregates: Summaries[];
  /** The same by group, in a block with dimensions or distributions. */
  entries: Entries | undefined;
}

/** A table of `length` cells with no values yet. */
export function allocateTable(level: number, length: number, columns: number): CellTable {
  return {
    level,
    length,
    first: allocateKeys(length),
    last: allocateKeys(length),
    offsets: new Float64Array(length + 1),
    aggregates: Array.from({ length: columns }, () => emptySummaries(length)),
    entries: undefined,
  };
}

/** The table whose cells add up their `entries`. */
export function tableOfEntries(
  { level, length, first, last }: CellKeys,
  entries: Entries,
): CellTable {
  const { starts, states } = entries;
  // With one entry in each cell, the two are the same.
  const isSame = entries.group.length === length;
  const offsets = isSame ? entries.offsets : Float64Array.from(starts, (k) => entries.offsets[k]);
  const layout = new Layout(offsets);
  const aggregates = states.map(({ summary }) =>
    isSame ? summary! : layout.joining(summary!, starts)
  );
  return { level, length, first, last, offsets, aggregates, entries };
}

/** The bytes of the cells alone, of which the cache's budget is a share. */
export function cellBytes({ length, aggregates }: CellTable): number {
  const lone = aggregates[0]?.lone?.crowding.words.byteLength ?? 0;
  return aggregates.reduce(
    (bytes, summary) => bytes + statesBytes({ summary }),
    24 * length + lone,
  );
}

/** The bytes that the cell aggregates take. */
export function tableBytes(table: CellTable): number {
  const { entries, length } = table;
  if (!entries) return cellBytes(table);
  return entriesBytes(entries) + (entries.group.length === length ? 16 * length : cellBytes(table));
}

/** Copies the key at `at` to place `cell`. */
export function copyKey(from: Keys, at: number, to: Keys, cell: number): void {
  to.hi[cell] = from.hi[at];
  to.lo[cell] = from.lo[at];
}

/** Lists the keys that differ from the one before in the bits `high` or `low`; counts them. */
function findStarts(
  hi: Uint32Array,
  lo: Uint32Array,
  high: number,
  low: number,
  starts: Uint32Array,
): number {
  let count = 0;
  for (let k = 0, { length } = hi; k < length; k++) {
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
  return count;
}

/** Where each cell at `level` starts among the keys, and the last one ends. */
export function cellStarts(
  { hi, lo }: Keys,
  level: number,
  allocate = allocatePlainly,
): Uint32Array {
  const { length } = hi;
  // Pages that are never written cost nothing.
  const starts = new Uint32Array(allocate(4 * (length + 1)));
  const count = findStarts(hi, lo, hiMask(level), loMask(level), starts);
  starts[count] = length;
  return starts.subarray(0, count + 1);
}

/** The table at a coarser level, from the aggregates alone. */
export function coarsenTable(table: CellTable, level: number): CellTable {
  const starts = cellStarts(table.first, level);
  const out = allocateTable(level, starts.length - 1, 0), places = new Int32Array(table.length);
  for (let cell = 0; cell < out.length; cell++) {
    copyKey(table.first, starts[cell], out.first, cell);
    copyKey(table.last, starts[cell + 1] - 1, out.last, cell);
    out.offsets[cell + 1] = table.offsets[starts[cell + 1]];
    for (let k = starts[cell]; k < starts[cell + 1]; k++) places[k] = cell;
  }
  const { entries } = table;
  if (entries) {
    return tableOfEntries(
      out,
      assembleEntries(out.length, entries.groups, [loosen(entries, places)]),
    );
  }
  const layout = new Layout(out.offsets);
  out.aggregates = table.aggregates.map((summaries) => layout.joining(summaries, starts));
  return out;
}

/** The table of only the groups that have a place. `keys` are its cells, if they are known. */
export function narrowTable(
  table: CellTable,
  { groups, places }: Regrouped,
  keys?: CellKeys,
): CellTable {
  const entries = table.entries!, { starts, group } = entries;
  const cellPlaces = new Int32Array(table.length), kept: number[] = [];
  for (let cell = 0; cell < table.length; cell++) {
    let k = starts[cell];
    while (k < starts[cell + 1] && places[group[k]] < 0) k++;
    if (k < starts[cell + 1]) cellPlaces[cell] = kept.push(cell) - 1;
  }
  const pick = ({ hi, lo }: Keys): Keys => ({
    hi: Uint32Array.from(kept, (cell) => hi[cell]),
    lo: Uint32Array.from(kept, (cell) => lo[cell]),
  });
  return tableOfEntries(
    keys ??
      { level: table.level, length: kept.length, first: pick(table.first), last: pick(table.last) },
    assembleEntries(kept.length, groups, [loosen(entries, cellPlaces, places)]),
  );
}

const isBefore = (a: Keys, i: number, b: Keys, j: number): boolean =>
  a.hi[i] < b.hi[j] || (a.hi[i] === b.hi[j] && a.lo[i] < b.lo[j]);

/** The table of the points of both, which have the same level, columns and list of groups. */
export function mergeTables(a: CellTable, b: CellTable): CellTable {
  const placesA = new Int32Array(a.length), placesB = new Int32Array(b.length);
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
  const out = allocateTable(a.level, length, 0);
  for (const [table, places] of [[a, placesA], [b, placesB]] as const) {
    for (let k = 0; k < table.length; k++) {
      const cell = places[k], fresh = out.offsets[cell + 1] === 0;
      if (fresh || isBefore(table.first, k, out.first, cell)) {
        copyKey(table.first, k, out.first, cell);
      }
      if (fresh || isBefore(out.last, cell, table.last, k)) copyKey(table.last, k, out.last, cell);
      out.offsets[cell + 1] += table.offsets[k + 1] - table.offsets[k];
    }
  }
  if (a.entries && b.entries) {
    const sources = [loosen(a.entries, placesA), loosen(b.entries, placesB)];
    return tableOfEntries(out, assembleEntries(length, a.entries.groups, sources));
  }
  for (let cell = 0; cell < length; cell++) out.offsets[cell + 1] += out.offsets[cell];
  const layout = new Layout(out.offsets);
  out.aggregates = a.aggregates.map((summary, k) =>
    layout.of(
      regroup(length, [[{ summary }, placesA], [{ summary: b.aggregates[k] }, placesB]]).summary!,
    )
  );
  return out;
}

/** `mergeTables` for one or more. Halving keeps the work at n log n. */
export function mergeAll(tables: readonly CellTable[]): CellTable {
  if (tables.length === 1) return tables[0];
  const half = tables.length >> 1;
  return mergeTables(mergeAll(tables.slice(0, half)), mergeAll(tables.slice(half)));
}

/** The table with only the columns at `indices`, in that order. */
export function pickColumns(table: CellTable, indices: readonly number[]): CellTable {
  const { aggregates, entries } = table;
  return {
    ...table,
    aggregates: indices.map((k) => aggregates[k]),
    entries: entries && { ...entries, states: indices.map((k) => entries.states[k]) },
  };
}

/** The paper's global header: each column's summary over all cells. */
export function totalsOf({ aggregates, length }: CellTable): Summaries {
  const totals = emptySummaries(aggregates.length);
  aggregates.forEach((cells, k) => addRange(totals, k, cells, 0, length));
  return totals;
}

const same = (x: ArrayLike<unknown>, y: ArrayLike<unknown>): boolean =>
  x.length === y.length && Array.prototype.every.call(x, (value, k) => value === y[k]);

function sameEntries(a: Entries, b: Entries): boolean {
  return same(a.starts, b.starts) && same(a.group, b.group) && same(a.offsets, b.offsets) &&
    a.groups.dimensions.every(({ labels, codes }, k) =>
      same(labels, b.groups.dimensions[k].labels) && same(codes, b.groups.dimensions[k].codes)
    ) &&
    a.states.every(({ summary }, k) =>
      sameSummaries(summary!, b.states[k].summary!, a.group.length)
    );
}

/** Whether `built` has the cells, counts and extremes of `known`, and its sums but for rounding. */
export function sameTable(known: CellTable, built: CellTable): boolean {
  if (!same(known.offsets, built.offsets)) return false;
  if (known.entries) {
    // A block that was filtered with no points at hand has the wider keys of the whole.
    for (let cell = 0; cell < known.length; cell++) {
      if (isBefore(built.first, cell, known.first, cell)) return false;
      if (isBefore(known.last, cell, built.last, cell)) return false;
    }
    return sameEntries(known.entries, built.entries!);
  }
  return (["first", "last"] as const).every((end) =>
    same(known[end].hi, built[end].hi) && same(known[end].lo, built[end].lo)
  ) && known.aggregates.every((one, k) => sameSummaries(one, built.aggregates[k], known.length));
}
