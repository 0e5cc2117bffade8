// The points behind a block, and the pass that aggregates them.
import { type Bounds, DEGREES, RADIANS } from "../cells/geometry.ts";
import type { Keys } from "../cells/id.ts";
import { EARTH_RADIUS, maxDiagonal } from "../cells/levels.ts";
import type { Allocate } from "../memory.ts";
import { Layout } from "./aggregates/layout.ts";
import { addValues } from "./aggregates/summary.ts";
import { allocateTable, cellStarts, type CellTable, copyKey } from "./table.ts";

/** Points in key order. */
export interface SortedPoints {
  keys: Keys;
  lng: Float64Array;
  lat: Float64Array;
}

/** A small whole number for each point. */
export type Codes = Uint16Array | Uint32Array;

/** The points that passed a filter. Point `k` did if bit `order[k]` of `bits` is set. */
export interface Selection {
  bits: Int32Array;
  order: Codes;
  /** No more points than this passed. */
  most: number;
  /** Their indices, once `rowsOf` has been asked. */
  rows?: Uint32Array;
}

/**
 * The groups of sorted points: point `k` is in group `places[codes[k]]`, or in none if that is -1.
 */
export interface PointGroups {
  codes: Codes;
  places: Int32Array;
}

/** The points of a block, or of one batch of it. */
export interface Segment extends SortedPoints {
  /** In the order of the block's columns. NaN stands for a missing value. */
  values: Float64Array[];
  selection: Selection | undefined;
  /** In a block with entries. Only the selected points are in a group. */
  groups: PointGroups | undefined;
}

/** 1 if point `k` is selected. */
export const bit = ({ bits, order }: Selection, k: number): number =>
  (bits[order[k] >>> 5] >>> order[k]) & 1;

/** Writes the selected points of [from, to) to `out`, which has room for one more; counts them. */
function select(selection: Selection, from: number, to: number, out: Uint32Array): number {
  let count = 0;
  for (let k = from; k < to; k++) {
    out[count] = k;
    count = (count + bit(selection, k)) | 0;
  }
  return count;
}

/** The indices of a filtered segment's points. The offsets of a block of one segment index this. */
export function rowsOf({ selection }: Segment): Uint32Array | undefined {
  if (selection && !selection.rows) {
    const rows = new Uint32Array(selection.most + 1);
    selection.rows = rows.subarray(0, select(selection, 0, selection.order.length, rows));
  }
  return selection?.rows;
}

/** Selected points are listed this many at a time, so the list never leaves the cache. */
const PIECE = 4096;
const piece = new Uint32Array(PIECE + 1);

/** Adds the selected points of [from, to), all of one cell, to the table's `cell`; counts them. */
function addPoints(
  { keys, values }: Segment,
  selection: Selection,
  from: number,
  to: number,
  table: CellTable,
  cell: number,
  before: number,
): number {
  const count = select(selection, from, to, piece);
  if (count === 0) return 0;
  if (before === 0) copyKey(keys, piece[0], table.first, cell);
  copyKey(keys, piece[count - 1], table.last, cell);
  for (let column = 0; column < values.length; column++) {
    addValues(table.aggregates[column], cell, values[column], piece, 0, count);
  }
  return count;
}

/** Drops the cells in which no point is selected, and gives each other's start and end. */
function occupied(starts: Uint32Array, selection: Selection): [Uint32Array, Uint32Array] {
  const ends = starts.subarray(1);
  const from = new Uint32Array(ends.length), to = new Uint32Array(ends.length);
  let count = 0;
  for (let cell = 0; cell < ends.length; cell++) {
    let k = starts[cell];
    while (k < ends[cell] && bit(selection, k) === 0) k++;
    if (k === ends[cell]) continue;
    from[count] = k;
    to[count++] = ends[cell];
  }
  return [from, to.subarray(0, count)];
}

/** The box round the points at `rows[0]` to `rows[count - 1]`. */
function boxOfRows({ lng, lat }: Segment, rows: Uint32Array, count: number): Bounds {
  let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
  for (let k = 0; k < count; k++) {
    const x = lng[rows[k]], y = lat[rows[k]];
    if (x < west) west = x;
    if (x > east) east = x;
    if (y < south) south = y;
    if (y > north) north = y;
  }
  return [west, south, east, north];
}

/** The box round the points. Only cells whose first point is near its edge are read through. */
function boundsOf(
  segment: Segment,
  level: number,
  from: Uint32Array,
  to: Uint32Array,
): Bounds | undefined {
  if (to.length === 0) return undefined;
  const { lng, lat, selection } = segment;
  let [west, south, east, north] = boxOfRows(segment, from, to.length);
  const tall = 1.001 * DEGREES * maxDiagonal(level) / EARTH_RADIUS;
  const wide = tall / Math.cos(Math.min(Math.max(-south, north) + tall, 90) * RADIANS);
  for (
    let cell = nextLonger(from, to, 0);
    cell < to.length;
    cell = nextLonger(from, to, cell + 1)
  ) {
    const x = lng[from[cell]], y = lat[from[cell]];
    if (x - wide > west && x + wide < east && y - tall > south && y + tall < north) continue;
    for (let k = from[cell], end = to[cell]; k < end; k++) {
      if (selection && bit(selection, k) === 0) continue;
      if (lng[k] < west) west = lng[k];
      if (lng[k] > east) east = lng[k];
      if (lat[k] < south) south = lat[k];
      if (lat[k] > north) north = lat[k];
    }
  }
  return [west, south, east, north];
}

/** The first cell from `cell` on that spans more than one point, or the end. */
function nextLonger(from: Uint32Array, to: Uint32Array, cell: number): number {
  for (const { length } = to; cell < length && to[cell] - from[cell] === 1;) cell++;
  return cell;
}

/** The table of all the segment's points, a column at a time. */
function tableOfAll(
  { keys, values }: Segment,
  level: number,
  starts: Uint32Array,
  allocate: Allocate,
): CellTable {
  const length = starts.length - 1, layout = new Layout(starts, allocate);
  const words = (source: Uint32Array, isLast: number): Uint32Array => {
    const out = new Uint32Array(allocate(4 * length));
    for (let cell = 0; cell < length; cell++) out[cell] = source[starts[cell + isLast] - isLast];
    return out;
  };
  const first = { hi: words(keys.hi, 0), lo: words(keys.lo, 0) };
  // A table of about as many cells as points copies as little as it can. Few calls read `last`.
  let hi: Uint32Array | undefined, lo: Uint32Array | undefined;
  const later = {
    get hi() {
      return hi ??= words(keys.hi, 1);
    },
    get lo() {
      return lo ??= words(keys.lo, 1);
    },
  };
  const [last, offsets] = layout.isSparse
    ? [later, starts]
    : [{ ...later }, new Float64Array(starts)];
  const aggregates = values.map((column) => layout.ofRanges(column, starts));
  return { level, length, first, last, offsets, aggregates, entries: undefined };
}

/** The table of the selected points, a cell at a time, so that each is selected once. */
function tableOfSelected(
  segment: Segment,
  selection: Selection,
  level: number,
  from: Uint32Array,
  to: Uint32Array,
): CellTable {
  const table = allocateTable(level, to.length, segment.values.length);
  for (let cell = 0; cell < to.length; cell++) {
    let count = 0;
    for (let k = from[cell], end = to[cell]; k < end; k += PIECE) {
      count += addPoints(segment, selection, k, Math.min(k + PIECE, end), table, cell, count);
    }
    table.offsets[cell + 1] = table.offsets[cell] + count;
  }
  const layout = new Layout(table.offsets);
  table.aggregates = table.aggregates.map((summaries) => layout.of(summaries));
  return table;
}

/** Where the cells that hold the segment's points start and end among all the sorted points. */
export function cellSpans(
  { keys, selection }: Segment,
  level: number,
  allocate?: Allocate,
): [Uint32Array, Uint32Array] {
  const starts = cellStarts(keys, level, allocate);
  return selection ? occupied(starts, selection) : [starts, starts.subarray(1)];
}

/** A table, and the box round its points if there are any. */
export interface Aggregated {
  table: CellTable;
  bounds: Bounds | undefined;
}

/** The cells at `spans` with their keys, but no counts or values. It reads few of the points. */
export function surveySegment(
  segment: Segment,
  level: number,
  [from, to] = cellSpans(segment, level),
): Aggregated {
  const { keys, selection } = segment, table = allocateTable(level, to.length, 0);
  for (let cell = 0; cell < to.length; cell++) {
    let last = to[cell] - 1;
    while (selection && bit(selection, last) === 0) last--;
    copyKey(keys, from[cell], table.first, cell);
    copyKey(keys, last, table.last, cell);
    table.offsets[cell + 1] = cell + 1;
  }
  return { table, bounds: boundsOf(segment, level, from, to) };
}

/** Aggregates sorted points in one pass. */
export function aggregateSegment(segment: Segment, level: number, allocate: Allocate): Aggregated {
  const { selection } = segment, [from, to] = cellSpans(segment, level, allocate);
  return {
    table: selection
      ? tableOfSelected(segment, selection, level, from, to)
      : tableOfAll(segment, level, from, allocate),
    bounds: boundsOf(segment, level, from, to),
  };
}
