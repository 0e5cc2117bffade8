// The rings of a small shape as paths over the grid of one level's cells, in steps shorter than a
// cell. Over so small a box, column and row are all but quadratic in longitude and latitude.
import {
  type Bounds,
  CELL_SIZE,
  RADIANS,
  toFaceAxes,
  toVector,
  uvToST,
} from "../cells/geometry.ts";
import { allocateKeys } from "../cells/id.ts";
import { keyer } from "../cells/key.ts";

const MOST_LATITUDE = 80, MOST_DOUBT = 1 / 128, MOST_STEPS = 1 << 16;

/**
 * Positions on the grid are whole numbers with so many bits of fraction, so that rows can be 2^11.
 */
const BITS = 19, CELL = 1 << BITS;
export const FIXED = { BITS, CELL, MOST_ROWS: 1 << 11 };

/** A box, and the two quadratics for it. */
export interface Grid {
  face: number;
  /** The least column and row that the box comes near, and the greatest. */
  extent: number[];
  /**
   * In the units of `steps`, more than an edge is from its steps, plus the `outlineSlack` of a
   * cell. With `size` as in `CELL_SIZE`, an edge bends by under size × (0.5 + 0.9 tan latitude)
   * within a step, and the slack is under 2.2 × size / cos latitude. The quadratics are off by
   * under 8 × half³ / size, where `half` is the box's greater half side in radians, as a test
   * surveys. The rest is for `MARGIN` and for rounding to those units.
   */
  doubt: number;
}

/** The box's middle. Then for column and row, the factors of 1, x, y, x², xy and y² from there. */
const terms = new Float64Array(14), COLUMN = 2, ROW = 8;
/** Column and row at the box's corners and middles, from the south-west and by rows. */
const samples = new Float64Array(18);
const vector = new Float64Array(3), axes = new Float64Array(3), key = allocateKeys(1);
const latitude = terms.subarray(1);

/** Fits the quadratic of one axis, and returns its least and greatest value over the box. */
function fit(axis: number, at: number, wide: number, tall: number): [number, number] {
  const of = (x: number, y: number): number =>
    samples[6 * y + 2 * x + 8 + axis] - samples[8 + axis];
  const x = (of(1, 0) - of(-1, 0)) / 2, xx = (of(1, 0) + of(-1, 0)) / 2;
  const y = (of(0, 1) - of(0, -1)) / 2, yy = (of(0, 1) + of(0, -1)) / 2;
  const xy = (of(1, 1) - of(1, -1) - of(-1, 1) + of(-1, -1)) / 4;
  const middle = terms[at] = samples[8 + axis];
  terms[at + 1] = x / wide;
  terms[at + 2] = y / tall;
  terms[at + 3] = xx / (wide * wide);
  terms[at + 4] = xy / (wide * tall);
  terms[at + 5] = yy / (tall * tall);
  const reach = Math.abs(x) + Math.abs(y) + Math.abs(xx) + Math.abs(xy) + Math.abs(yy);
  return [middle - reach, middle + reach];
}

/**
 * Readies `trace` for the rings in a box, unless that is too large, or near a pole, the
 * antimeridian, or the edge or a middle line of a face. On those lines S2's projection changes its
 * formula.
 */
export function toGrid([west, south, east, north]: Bounds, level: number): Grid | undefined {
  const size = CELL_SIZE[level], cells = 1 / size, highest = Math.max(-south, north);
  if (highest > MOST_LATITUDE || west <= -180 || east >= 180) return undefined;
  // A side of 0 could not be divided by.
  const wide = (east - west) / 2 + size, tall = (north - south) / 2 + size;
  const half = Math.max(wide, tall) * RADIANS;
  const doubt = 4 * size / Math.cos(highest * RADIANS) + (8 * half * half * half + 1e-12) * cells;
  if (doubt > MOST_DOUBT) return undefined;
  const lng = terms[0] = (west + east) / 2, lat = terms[1] = (south + north) / 2;
  keyer.leafKeys(terms, latitude, 0, 1, key.hi, key.lo);
  const face = key.hi[0] >>> 28;
  for (let k = 0; k < 9; k++) {
    toVector(lng + wide * (k % 3 - 1), lat + tall * (Math.floor(k / 3) - 1), vector, 0);
    toFaceAxes(face, vector, 0, axes);
    samples[2 * k] = cells * uvToST(axes[0] / axes[2]);
    samples[2 * k + 1] = cells * uvToST(axes[1] / axes[2]);
  }
  const [left, right] = fit(0, COLUMN, wide, tall), [bottom, top] = fit(1, ROW, wide, tall);
  const isInHalf = (low: number, high: number): boolean =>
    low > 1 && high < cells - 1 && (high + doubt < cells / 2 || low - doubt > cells / 2);
  if (!isInHalf(left, right) || !isInHalf(bottom, top)) return undefined;
  const extent = [left - 0.5, bottom - 0.5, right + 0.5, top + 0.5].map(Math.floor);
  if (Math.max(extent[2] - extent[0], extent[3] - extent[1]) >= FIXED.MOST_ROWS) return undefined;
  terms[COLUMN] -= extent[0];
  terms[ROW] -= extent[1];
  for (let k = COLUMN; k < terms.length; k++) terms[k] *= CELL;
  return { face, extent, doubt: Math.ceil(doubt * CELL) + 2 };
}

const path = new Int32Array(4 * MOST_STEPS);

/**
 * For each listed step, the column and row of its start and of its end. They count from the corner
 * of the grid's extent, with `BITS` bits of fraction. Unwritten pages cost nothing.
 */
export const steps: Int32Array = path;

/**
 * Goes once round a ring in the last grid's box, and lists the steps that may leave their cell.
 * Returns how many numbers that gives, or -1 if they do not fit.
 */
export function trace(points: Float64Array, doubt: number): number {
  const lng = terms[0], lat = terms[1], { length } = points;
  const c = terms[COLUMN], cx = terms[COLUMN + 1], cy = terms[COLUMN + 2];
  const cxx = terms[COLUMN + 3], cxy = terms[COLUMN + 4], cyy = terms[COLUMN + 5];
  const r = terms[ROW], rx = terms[ROW + 1], ry = terms[ROW + 2];
  const rxx = terms[ROW + 3], rxy = terms[ROW + 4], ryy = terms[ROW + 5];
  let x = points[length - 2] - lng, y = points[length - 1] - lat, at = 0;
  let column0 = c + x * (cx + x * cxx + y * cxy) + y * (cy + y * cyy) | 0;
  let row0 = r + x * (rx + x * rxx + y * rxy) + y * (ry + y * ryy) | 0;
  // `left` is the number of steps that remain of a long edge, which ends at vertex `k`.
  for (let k = 0, left = 0, count = 0; k < length;) {
    x = points[k] - lng;
    y = points[k + 1] - lat;
    if (left > 1) {
      const before = k === 0 ? length - 2 : k - 2, share = (left - 1) / count;
      x += share * (points[before] - points[k]);
      y += share * (points[before + 1] - points[k + 1]);
    }
    const column = c + x * (cx + x * cxx + y * cxy) + y * (cy + y * cyy) | 0;
    const row = r + x * (rx + x * rxx + y * rxy) + y * (ry + y * ryy) | 0;
    const across = Math.abs(column - column0 | 0), up = Math.abs(row - row0 | 0);
    if ((across | up) >= CELL && left === 0) {
      // The grid's scale changes by far less than a tenth over the box.
      left = count = 1 + (1.1 / CELL * Math.max(across, up) | 0);
      continue;
    }
    if (at === path.length) return -1;
    path[at] = column0;
    path[at + 1] = row0;
    path[at + 2] = column;
    path[at + 3] = row;
    // Most steps stay well inside their cell, and a branch would be a toss-up.
    const moves = (column - doubt ^ column0 + doubt) | (column + doubt ^ column0 - doubt) |
      (row - doubt ^ row0 + doubt) | (row + doubt ^ row0 - doubt);
    at += (CELL - 1 - moves >> 31) & 4;
    column0 = column;
    row0 = row;
    if (left > 1) left--;
    else {
      left = 0;
      k += 2;
    }
  }
  return at;
}
