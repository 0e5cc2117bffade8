// Small polygons drawn onto the cells of one level, so that a walk only looks its cells up. A cell
// that the drawing leaves in doubt goes to the polygons themselves, so the sides are the same.
import type { Cursor } from "../cells/cursor.ts";
import { type Bounds, CELL_SIZE, DEGREES } from "../cells/geometry.ts";
import { isFilled } from "./contains.ts";
import { sideOf } from "./cover.ts";
import type { Grid } from "./grid_path.ts";
import * as gridPath from "./grid_path.ts";
import type { PlaneRing } from "./rings.ts";
import { BOUNDARY, INSIDE, OUTSIDE, type Shape, type Side } from "./shape.ts";

const { steps, toGrid, trace, FIXED: { BITS, CELL, MOST_ROWS } } = gridPath;

const MOST_CELLS = 1 << 20, MOST_RINGS = 1 << 12, MOST_CROSSINGS = 1 << 16;
/** Each look-up reads its row's crossings, so rows may have this many on average. */
const CROSSINGS_A_ROW = 32;

// The window is a rectangle of cells round the path. Tier k has its ancestors k levels up.
/** By tier: the window's first column and row, its width and height, and its start in `marks`. */
const lefts = new Int32Array(31), bottoms = new Int32Array(31);
const widths = new Int32Array(31), heights = new Int32Array(31), starts = new Int32Array(31);

/**
 * 0 for a cell that no ring comes near. Otherwise in tier 0, `SEVERAL`, or twice the one ring's
 * number from 1, plus `SURE` if it surely enters.
 */
const marks = new Uint16Array(2 * MOST_CELLS + 4 * MOST_ROWS);
const SURE = 1, SEVERAL = 0xfffe;

// For each row, a linked list of where rings cross its lower side, in ascending order of ring.
const firstCrossings = new Int32Array(MOST_ROWS), nextCrossings = new Int32Array(MOST_CROSSINGS);
const crossingColumns = new Int32Array(MOST_CROSSINGS);
const crossingRings = new Int32Array(MOST_CROSSINGS);

/** The drawing so far. Crossing 0 stands for none. */
const drawn = { tiers: 0, crossings: 0, cells: 0, shared: 0 };

/** Lays out an empty window; false if it is too large. */
function clear({ extent: [left, bottom, right, top] }: Grid, level: number): boolean {
  const width = right - left + 1, height = top - bottom + 1;
  if (width * height > MOST_CELLS) return false;
  let size = 0;
  for (let tier = 0; tier <= level; tier++) {
    widths[tier] = (right >> tier) - (lefts[tier] = left >> tier) + 1;
    heights[tier] = (top >> tier) - (bottoms[tier] = bottom >> tier) + 1;
    starts[tier] = size;
    size += widths[tier] * heights[tier];
  }
  marks.fill(0, 0, size);
  firstCrossings.fill(0, 0, height);
  drawn.tiers = level + 1;
  drawn.crossings = 1;
  drawn.cells = drawn.shared = 0;
  return true;
}

/** Marks a cell, which is counted from the window's corner. */
function mark(x: number, y: number, value: number): void {
  const at = Math.imul(y, widths[0]) + x | 0, before = marks[at];
  if (before !== 0) {
    const isShared = (before ^ value) > SURE;
    drawn.shared += +(isShared && before !== SEVERAL);
    marks[at] = isShared ? SEVERAL : before | value;
    return;
  }
  marks[at] = value;
  drawn.cells++;
  const column = x + lefts[0] | 0, row = y + bottoms[0] | 0;
  for (let tier = 1; tier < drawn.tiers; tier++) {
    const above = starts[tier] + Math.imul((row >> tier) - bottoms[tier], widths[tier]) +
        (column >> tier) - lefts[tier] | 0;
    // Looking first would be a toss-up in the lowest tiers.
    if (tier > 2 && marks[above] !== 0) return;
    marks[above] = value;
  }
}

/** Marks all that the step at `steps[at]` may come near. */
function markAround(at: number, doubt: number, value: number): void {
  const x0 = steps[at], y0 = steps[at + 1], x1 = steps[at + 2], y1 = steps[at + 3];
  const right = Math.max(x0, x1) + doubt >> BITS, top = Math.max(y0, y1) + doubt >> BITS;
  for (let y = Math.min(y0, y1) - doubt >> BITS; y <= top; y++) {
    for (let x = Math.min(x0, x1) - doubt >> BITS; x <= right; x++) mark(x, y, value);
  }
}

/** Whether a position is surely in the cell in which it seems to be. */
const isClear = (x: number, y: number, doubt: number): boolean =>
  ((x - doubt ^ x + doubt) | (y - doubt ^ y + doubt)) < CELL;

/** Draws the ring whose `steps` go up to `end`. With none, `steps` still starts in its one cell. */
function draw(ring: number, end: number, doubt: number): void {
  const near = 2 * ring + 2;
  if (end === 0) mark(steps[0] >> BITS, steps[1] >> BITS, near + SURE);
  for (let at = 0; at < end; at += 4) {
    const x0 = steps[at], y0 = steps[at + 1], x = steps[at + 2], y = steps[at + 3];
    const column0 = x0 >> BITS, row0 = y0 >> BITS, column = x >> BITS, row = y >> BITS;
    const endsClear = isClear(x, y, doubt);
    let crossed = column;
    if (endsClear) mark(column, row, near + SURE);
    if (!endsClear || !isClear(x0, y0, doubt)) markAround(at, doubt, near);
    else if ((column ^ column0) & (row ^ row0) & 1) {
      // The step goes through one of the two cells beside the corner that it passes.
      const wide = Math.abs(x - x0), tall = Math.abs(y - y0);
      const lead = Math.abs(x - (Math.max(column, column0) << BITS)) * tall -
        Math.abs(y - (Math.max(row, row0) << BITS)) * wide;
      if (Math.abs(lead) <= doubt * (wide + tall)) markAround(at, doubt, near);
      else if (lead > 0) mark(column, row0, near + SURE);
      else mark(crossed = column0, row, near + SURE);
    }
    // The crossing is written in any case, but kept only if the step changes its row.
    const crossing = drawn.crossings, list = (row + row0 + 1) >> 1, crosses = (row ^ row0) & 1;
    const first = nextCrossings[crossing] = firstCrossings[list];
    crossingColumns[crossing] = crossed;
    crossingRings[crossing] = ring;
    firstCrossings[list] = first + (crossing - first & -crosses);
    drawn.crossings += crosses;
  }
}

const around: number[] = [];

/**
 * Lists in `around` the rings that hold a cell; counts them. It is right for rings that are not
 * near.
 */
function ringsAround(column: number, row: number): number {
  const x = column - lefts[0];
  let count = 0;
  for (let k = firstCrossings[row - bottoms[0]]; k !== 0; k = nextCrossings[k]) {
    if (crossingColumns[k] >= x) continue;
    if (count > 0 && around[count - 1] === crossingRings[k]) count--;
    else around[count++] = crossingRings[k];
  }
  return count;
}

class Raster implements Shape {
  readonly bounds: Bounds;
  readonly needsNoCorners = true;

  constructor(
    readonly shape: Shape,
    readonly rings: readonly PlaneRing[],
    readonly face: number,
    readonly level: number,
  ) {
    this.bounds = shape.bounds;
  }

  contains(lng: number, lat: number): boolean {
    return this.shape.contains(lng, lat);
  }

  classify(cursor: Cursor): Side {
    const { level } = cursor, tier = this.level - level;
    const column = cursor.column[level], row = cursor.row[level];
    const x = column - lefts[tier], y = row - bottoms[tier];
    if (cursor.face !== this.face || (x | y) < 0 || x >= widths[tier] || y >= heights[tier]) {
      return OUTSIDE;
    }
    const value = marks[starts[tier] + y * widths[tier] + x];
    if (value === 0) {
      // With no ring near, any cell of the window that this one holds speaks for it.
      const count = ringsAround(column << tier, Math.max(row << tier, bottoms[0]));
      return isFilled(this, around, count) ? INSIDE : OUTSIDE;
    }
    if (tier > 0 || (value & SURE && this.#parts(column, row, (value >> 1) - 1))) return BOUNDARY;
    return this.#askShape(cursor);
  }

  /** Whether the one ring in a cell has the shape on just one side. */
  #parts(column: number, row: number, ring: number): boolean {
    if (this.rings.length === 1) return true;
    let count = ringsAround(column, row), at = 0;
    const before = isFilled(this, around, count);
    while (at < count && around[at] < ring) at++;
    if (at < count && around[at] === ring) {
      for (count--; at < count; at++) around[at] = around[at + 1];
    } else {
      for (let k = count++; k > at; k--) around[k] = around[k - 1];
      around[at] = ring;
    }
    return isFilled(this, around, count) !== before;
  }

  /** Takes the shape down the cursor's path, as a walk with no raster would have. */
  #askShape(cursor: Cursor): Side {
    let side: Side = BOUNDARY;
    cursor.hasCorners = true;
    for (let level = 0; level <= this.level && side === BOUNDARY; level++) {
      if (level > 0) cursor.split(level - 1);
      cursor.reenter(level);
      side = sideOf(this.shape, this.level);
    }
    cursor.hasCorners = false;
    return side;
  }
}

/** `Shape.rasterize` for a shape that `rings` bound with straight edges. */
export function rasterize(
  shape: Shape,
  rings: readonly PlaneRing[],
  level: number,
  isDense: () => boolean,
): Shape | undefined {
  const { bounds } = shape, [west, south, east, north] = bounds;
  const across = Math.max(east - west, north - south) / (DEGREES * CELL_SIZE[level]);
  if (rings.length > MOST_RINGS || across > MOST_ROWS) return undefined;
  const vertices = rings.reduce((sum, { points }) => sum + points.length / 2, 0);
  // Rings that are fine beside the cells share many of them, which then need the tree of edges too.
  if (rings.length > 1 && vertices > 64 * across) return undefined;
  // Drawing costs the same with or without data. For a detailed outline, so does that tree.
  if (vertices + 8 < across && !isDense()) return undefined;
  const grid = toGrid(bounds, level);
  if (!grid || !clear(grid, level)) return undefined;
  for (let ring = rings.length - 1; ring >= 0; ring--) {
    const end = trace(rings[ring].points, grid.doubt);
    if (end < 0 || drawn.crossings + end / 4 >= MOST_CROSSINGS) return undefined;
    draw(ring, end, grid.doubt);
  }
  // Asking the shape about one cell costs as much as ten cells of a walk.
  const isUseful = drawn.crossings < CROSSINGS_A_ROW * heights[0] &&
    10 * drawn.shared <= drawn.cells;
  return isUseful ? new Raster(shape, rings, grid.face, level) : undefined;
}
