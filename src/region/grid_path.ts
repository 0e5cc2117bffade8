// The rings of a small shape as paths over the grid of one level's cells, in steps shorter than a cell.
import * as geometry from "../cells/geometry.ts";
import type { Bounds } from "../cells/geometry.ts";
import { allocateKeys } from "../cells/id.ts";
import { keyer } from "../cells/key.ts";
import type { PlaneRing } from "./rings.ts";

const { CELL_SIZE, DEGREES, RADIANS, toFaceAxes, toVector, uvToST } = geometry;

/** The most degrees that a shape may span, for which the series below are right to 1e-16. */
const MOST_SPAN = 4;
const MOST_LATITUDE = 80;
const MOST_STEPS = 1 << 17;

/** The column and row at which each step ends, with fractions. Unwritten pages cost nothing. */
const places = new Float64Array(2 * MOST_STEPS);

export interface GridPath {
  face: number;
  /** Valid until the next call. A ring's last position is its first again. */
  places: Float64Array;
  /** Where each ring's positions end in `places`. */
  ends: number[];
  /** The least column and row, and the greatest. */
  extent: number[];
  /**
   * In cells, more than an edge strays from its steps, plus the `outlineSlack` of a cell. With size
   * as in `CELL_SIZE`, a step bends by at most size × (0.5 + 0.9 tan latitude), and the slack is at
   * most 2.2 × size / cos latitude. The rest is for `MARGIN` and rounding.
   */
  doubt: number;
}

/** The longest step, in degrees of a great circle. No cell is narrower than 0.94 × its size. */
export const stepAt = (level: number): number => 0.9 * DEGREES * CELL_SIZE[level];

/** The longitude and latitude of the origin, and its cosine and sine of latitude. */
const origin = new Float64Array(4);
/** In the face's axes: the way out at the origin's longitude, the way east, and the way north. */
const outward = new Float64Array(3), eastward = new Float64Array(3), upward = new Float64Array(3);
const vector = new Float64Array(3), key = allocateKeys(1);
/** The longest step, the cosine by which longitudes count towards that, and the cells along a face. */
const scales = new Float64Array(3);

/** Takes the middle of `bounds` as the origin, and returns its face. */
function setOrigin([west, south, east, north]: Bounds): number {
  const lng = origin[0] = (west + east) / 2, lat = origin[1] = (south + north) / 2;
  origin[2] = Math.cos(lat * RADIANS);
  origin[3] = Math.sin(lat * RADIANS);
  keyer.leafKeys(origin, origin.subarray(1), 0, 1, key.hi, key.lo);
  const face = key.hi[0] >>> 28;
  toVector(lng, 0, vector, 0);
  toFaceAxes(face, vector, 0, outward);
  [vector[0], vector[1]] = [-vector[1], vector[0]];
  toFaceAxes(face, vector, 0, eastward);
  vector.fill(0)[2] = 1;
  toFaceAxes(face, vector, 0, upward);
  return face;
}

/** Writes from `at` the ring's vertices, with more along long edges. Returns the end, or -1 if full. */
function divide(points: Float64Array, at: number): number {
  const { length } = points, step = scales[0], cosine = scales[1];
  if (at + length + 2 > places.length) return -1;
  let x0 = places[at++] = points[length - 2], y0 = places[at++] = points[length - 1];
  for (let k = 0; k < length; k += 2) {
    const x = points[k], y = points[k + 1], dx = x - x0, dy = y - y0;
    const square = dx * cosine * (dx * cosine) + dy * dy;
    if (square > step * step) {
      const steps = Math.ceil(Math.sqrt(square) / step);
      if (at + 2 * steps + length - k > places.length) return -1;
      for (let n = 1, share = 1 / steps; n < steps; n++) {
        places[at++] = x0 + dx * (n * share);
        places[at++] = y0 + dy * (n * share);
      }
    }
    places[at++] = x0 = x;
    places[at++] = y0 = y;
  }
  return at;
}

// Two short loops let the processor overlap the divisions and roots of many positions.

/** Turns longitudes and latitudes into the face's u and v, with series about the origin. */
function project(end: number): void {
  const lng = origin[0], lat = origin[1], cos0 = origin[2], sin0 = origin[3];
  const ou = outward[0], ov = outward[1], ow = outward[2];
  const eu = eastward[0], ev = eastward[1], ew = eastward[2];
  const uu = upward[0], uv = upward[1], uw = upward[2];
  for (let k = 0; k < end; k += 2) {
    const a = (places[k] - lng) * RADIANS, b = (places[k + 1] - lat) * RADIANS;
    const a2 = a * a, b2 = b * b;
    const sinA = a + a * a2 * (a2 * (1 / 120 - a2 * (1 / 5040)) - 1 / 6);
    const sinB = b + b * b2 * (b2 * (1 / 120 - b2 * (1 / 5040)) - 1 / 6);
    const cosA = 1 + a2 * (a2 * (1 / 24 - a2 * (1 / 720)) - 0.5);
    const cosB = 1 + b2 * (b2 * (1 / 24 - b2 * (1 / 720)) - 0.5);
    const cosLat = cos0 * cosB - sin0 * sinB, up = sin0 * cosB + cos0 * sinB;
    const out = cosLat * cosA, east = cosLat * sinA, scale = 1 / (out * ow + east * ew + up * uw);
    places[k] = (out * ou + east * eu + up * uu) * scale;
    places[k + 1] = (out * ov + east * ev + up * uv) * scale;
  }
}

/** Turns u and v into columns and rows, and returns their extent. */
function toGrid(end: number): number[] {
  const cells = scales[2];
  let left = Infinity, bottom = Infinity, right = -Infinity, top = -Infinity;
  for (let k = 0; k < end; k += 2) {
    const x = places[k] = cells * uvToST(places[k]),
      y = places[k + 1] = cells * uvToST(places[k + 1]);
    if (x < left) left = x;
    if (x > right) right = x;
    if (y < bottom) bottom = y;
    if (y > top) top = y;
  }
  return [left, bottom, right, top];
}

/** The rings' paths, unless they are too long, or come near a pole, the antimeridian or a face's edge. */
export function toGridPath(
  rings: readonly PlaneRing[],
  bounds: Bounds,
  level: number,
): GridPath | undefined {
  const [west, south, east, north] = bounds, highest = Math.max(-south, north);
  if (Math.max(east - west, north - south) > MOST_SPAN || highest > MOST_LATITUDE) return undefined;
  if (west <= -180 || east >= 180) return undefined;
  const size = CELL_SIZE[level], doubt = 4 * size / Math.cos(highest * RADIANS) + 1e-12 / size;
  if (doubt > 1 / 64) return undefined;
  scales[0] = stepAt(level);
  scales[1] = Math.cos(Math.max(south, -north, 0) * RADIANS);
  scales[2] = 1 / size;
  const ends: number[] = [];
  let end = 0;
  for (const { points } of rings) {
    if ((end = divide(points, end)) < 0) return undefined;
    ends.push(end);
  }
  const face = setOrigin(bounds);
  project(end);
  const extent = toGrid(end);
  const isOnFace = extent.every((place) => place > 1 && place < 1 / size - 1);
  return isOnFace ? { face, places, ends, extent, doubt } : undefined;
}
