// Small polygons drawn onto the cells of one level, so that a walk only looks its cells up. A cell
// that the drawing leaves in doubt goes to the polygons themselves, so the sides are the same.
import type { Cursor } from "../cells/cursor.ts";
import { type Bounds, CELL_SIZE, DEGREES } from "../cells/geometry.ts";
import { isFilled } from "./contains.ts";
import { sideOf } from "./cover.ts";
import { type Grid, toGrid, trace } from "./grid_path.ts";
import * as gridPath from "./grid_path.ts";
import type { PlaneRing } from "./rings.ts";
import { BOUNDARY, INSIDE, OUTSIDE, type Shape, type Side } from "./shape.ts";

const { places } = gridPath;

const MOST_CELLS = 1 << 20, MOST_ROWS = 1 << 11, MOST_RINGS = 1 << 12, MOST_CROSSINGS = 1 << 16;
/** Each look-up reads its row's crossings, so rows may have this many on average. */
const CROSSINGS_A_ROW = 32;

// The window is a rectangle of cells round the path. Tier k has its ancestors k levels up.
/** By tier: the window's first column and row, its width and height, and its start in `marks`. */
const lefts = new Int32Array(31), bottoms = new Int32Array(31);
const widths = new Int32Array(31), heights = new Int32Array(31), starts = new Int32Array(31);

/**
 * 0 for a cell that no ring comes near. Otherwise in tier 0, `SEVERAL`, or twice the one ring's number
 * from 1, plus `SURE` if it surely enters.
 */
const marks = new Uint16Array(2 * MOST_CELLS + 4 * MOST_ROWS);
const SURE = 1, SEVERAL = 0xfffe;

// For each row, a linked list of where rings cross its lower side, in ascending order of ring.
const firstCrossings = new Int32Array(MOST_ROWS), nextCrossings = new Int32Array(MOST_CROSSINGS);
const crossingColumns = new Int32Array(MOST_CROSSINGS),
  crossingRings = new Int32Array(MOST_CROSSINGS);

/** The drawing so far. Crossing 0 stands for none. */
const drawn = { tiers: 0, crossings: 0, cells: 0, shared: 0 };

/** Lays out an empty window; false if it is too large. */
function clear({ extent: [left, bottom, right, top] }: Grid, level: number): boolean {
  const width = right - left + 1, height = top - bottom + 1;
  if (width * height > MOST_CELLS || Math.max(width, height) > MOST_ROWS) return false;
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

function mark(column: number, row: number, value: number): void {
  const at = (row - bottoms[0]) * widths[0] + column - lefts[0] | 0, before = marks[at];
  if ((before ^ value) > SURE && before !== 0) {
    drawn.shared += +(before !== SEVERAL);
    marks[at] = SEVERAL;
    return;
  }
  marks[at] = before | value;
  drawn.cells += +(before === 0);
  for (let tier = 1; tier < drawn.tiers; tier++) {
    const above =
      Math.imul((row >> tier) - bottoms[tier], widths[tier]) + (column >> tier) - lefts[tier] +
        starts[tier] | 0;
    // Looking before the first tiers would be a toss-up.
    if (tier > 3 && marks[above] !== 0) return;
    marks[above] = value;
  }
}

/** Marks all that the step from `places[at]` may come near. */
function markAround(doubt: number, at: number, value: number): void {
  const x0 = places[at], y0 = places[at + 1], x1 = places[at + 2], y1 = places[at + 3];
  const right = Math.max(x0, x1) + doubt, top = Math.max(y0, y1) + doubt;
  for (let row = Math.floor(Math.min(y0, y1) - doubt); row <= top; row++) {
    for (let column = Math.floor(Math.min(x0, x1) - doubt); column <= right; column++) {
      mark(column, row, value);
    }
  }
}

/** 1 for a position that is surely in the cell in which it seems to be. `clear` is 0.5 less the doubt. */
const isClear = (x: number, y: number, clear: number): number =>
  +(Math.abs(x - (x | 0) - 0.5) < clear) & +(Math.abs(y - (y | 0) - 0.5) < clear);

const steps = new Int32Array(places.length / 2);

/**
 * Lists where the steps start that may leave their cell, and counts them. Most do not, and a branch
 * would be a toss-up.
 */
function listSteps(end: number, clear: number): number {
  let count = 0, column0 = places[0] | 0, row0 = places[1] | 0, wasClear = 0;
  for (let at = 2; at < end; at += 2) {
    const x = places[at],
      y = places[at + 1],
      column = x | 0,
      row = y | 0,
      nowClear = isClear(x, y, clear);
    steps[count] = at - 2;
    count += +(((column ^ column0) | (row ^ row0) | (nowClear & wasClear ^ 1)) !== 0);
    column0 = column;
    row0 = row;
    wasClear = nowClear;
  }
  return count;
}

/** Draws the ring whose path is in `places`, up to `end`. */
function draw(ring: number, end: number, doubt: number): void {
  const clear = 0.5 - doubt, near = 2 * ring + 2;
  for (let k = 0, count = listSteps(end, clear); k < count; k++) {
    const at = steps[k],
      x0 = places[at],
      y0 = places[at + 1],
      x = places[at + 2],
      y = places[at + 3];
    const column0 = x0 | 0, row0 = y0 | 0, column = x | 0, row = y | 0;
    const endsClear = isClear(x, y, clear);
    let crossed = column;
    if (endsClear) mark(column, row, near + SURE);
    if (!(endsClear & isClear(x0, y0, clear))) markAround(doubt, at, near);
    else if (+(column !== column0) & +(row !== row0)) {
      // The step goes through one of the two cells beside the corner that it passes.
      const wide = Math.abs(x - x0), tall = Math.abs(y - y0);
      const lead = Math.abs(x - Math.max(column, column0)) * tall -
        Math.abs(y - Math.max(row, row0)) * wide;
      if (Math.abs(lead) <= doubt * (wide + tall)) markAround(doubt, at, near);
      else if (lead > 0) mark(column, row0, near + SURE);
      else mark(crossed = column0, row, near + SURE);
    }
    if (row !== row0 && drawn.crossings < MOST_CROSSINGS) {
      const crossing = drawn.crossings++, list = Math.max(row, row0) - bottoms[0];
      crossingColumns[crossing] = crossed;
      crossingRings[crossing] = ring;
      nextCrossings[crossing] = firstCrossings[list];
      firstCrossings[list] = crossing;
    }
  }
}

const around: number[] = [];

/** Lists in `around` the rings that hold a cell; counts them. It is right for rings that are not near. */
function ringsAround(column: number, row: number): number {
  let count = 0;
  for (let k = firstCrossings[row - bottoms[0]]; k !== 0; k = nextCrossings[k]) {
    if (crossingColumns[k] >= column) continue;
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
  // Drawing costs the same with or without data. For a detailed outline, so does its tree of edges.
  const vertices = rings.reduce((sum, { points }) => sum + points.length / 2, 0);
  // Rings that are fine beside the cells share many of them, which then need that tree as well.
  if (rings.length > 1 && vertices > 64 * across) return undefined;
  if (vertices + 8 < across && !isDense()) return undefined;
  const grid = toGrid(bounds, level);
  if (!grid || !clear(grid, level)) return undefined;
  for (let ring = rings.length - 1; ring >= 0; ring--) {
    const end = trace(rings[ring].points);
    if (end < 0) return undefined;
    draw(ring, end, grid.doubt);
  }
  // Asking the shape about one cell costs as much as ten cells of a walk.
  const isUseful = drawn.crossings < Math.min(MOST_CROSSINGS, CROSSINGS_A_ROW * heights[0]) &&
    10 * drawn.shared <= drawn.cells;
  return isUseful ? new Raster(shape, rings, grid.face, level) : undefined;
}
