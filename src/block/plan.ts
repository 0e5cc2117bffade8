// A covering fitted to a block. The walk enters only cells that hold data, so its cost follows the
// data along the outline, not the level or the size of the region.
import type { Bounds } from "../cells/geometry.ts";
import { allocateKeys, cellRange, childEnd } from "../cells/id.ts";
import { keyer } from "../cells/key.ts";
import { cursor, type Mode, sideOf, takesBoundary } from "../region/cover.ts";
import { INSIDE, OUTSIDE, type Shape } from "../region/shape.ts";
import type { CellTable } from "./table.ts";

/** The cells that a query adds up. */
export interface Plan {
  /**
   * Three numbers per query cell, in key order: its range in the table, and its level. A query
   * cell is the largest cell all of whose data is taken.
   */
  cells: number[];
  /** The table's cells on the outline, ascending, whether or not the mode takes them. */
  boundary: number[];
  /** The points in `cells`. */
  count: number;
  /** The points in inner cells, and in those and boundary cells. */
  lower: number;
  upper: number;
}

/** Adds the cursor's cell, whose data is [from, to). Returns whether all of that was taken. */
function visit(
  table: CellTable,
  shape: Shape,
  mode: Mode,
  plan: Plan,
  from: number,
  to: number,
): boolean {
  const { level } = cursor, { cells } = plan, side = sideOf(shape, table.level);
  if (side === OUTSIDE) return false;
  if (side === INSIDE || level === table.level) {
    const count = table.offsets[to] - table.offsets[from];
    plan.upper += count;
    if (side === INSIDE) plan.lower += count;
    else {
      plan.boundary.push(from);
      if (!takesBoundary(shape, mode, level)) return false;
    }
    plan.count += count;
  } else {
    const mark = cells.length;
    // Most ranges here are a few cells long, where stepping is faster than a search.
    const words = level < 14 ? table.first.hi : table.first.lo,
      shift = (level < 14 ? 26 : 58) - 2 * level;
    const last = (words[to - 1] >>> shift) & 3;
    let whole = true;
    cursor.split(level);
    for (let start = from, end = from; start < to; start = end) {
      const position = (words[start] >>> shift) & 3;
      if (position === last) end = to;
      else if (to - start > 16) end = childEnd(table.first, level + 1, position, start + 1, to);
      else do end++; while (((words[end] >>> shift) & 3) === position);
      cursor.enter(level + 1, position);
      whole = visit(table, shape, mode, plan, start, end) && whole;
    }
    if (!whole) return false;
    while (cells.length > mark) cells.pop();
  }
  cells.push(from, to, level);
  return true;
}

const middle = { lng: new Float64Array(1), lat: new Float64Array(1), ...allocateKeys(1) };

/** Whether one in 64 of the cells about a box holds data. The answer only steers the speed. */
function isDense(table: CellTable, [west, south, east, north]: Bounds): boolean {
  const { lng, lat, hi, lo } = middle;
  lng[0] = (west + east) / 2;
  lat[0] = (south + north) / 2;
  keyer.leafKeys(lng, lat, 0, 1, hi, lo);
  const level = Math.min(
    Math.floor(Math.log2(64 / Math.max(east - west, north - south))),
    table.level,
  );
  const [from, to] = cellRange(table.first, hi[0], lo[0], Math.max(level, 0));
  return 64 * (to - from) >= 4 ** (table.level - level);
}

/** Covers a shape with the table's cells. */
export function planQuery(table: CellTable, given: Shape, mode: Mode): Plan {
  const shape = given.rasterize?.(table.level, () => isDense(table, given.bounds)) ?? given;
  const plan: Plan = { cells: [], boundary: [], count: 0, lower: 0, upper: 0 };
  for (let from = 0; from < table.length;) {
    // A face is two digits of a key: levels -1 and 0.
    const face = table.first.hi[from] >>> 28;
    const half = childEnd(table.first, -1, face >> 2, from, table.length);
    const to = childEnd(table.first, 0, face & 3, from, half);
    cursor.start(face, !shape.needsNoCorners);
    visit(table, shape, mode, plan, from, to);
    from = to;
  }
  return plan;
}
