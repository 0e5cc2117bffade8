// Where cells are: from S2's face coordinates to longitude and latitude.
import { keyer } from "./key.ts";

export const RADIANS = Math.PI / 180;
export const DEGREES = 180 / Math.PI;

/** `[west, south, east, north]` in degrees. West is greater than east across the antimeridian. */
export type Bounds = readonly [number, number, number, number];

/** A cell's side at each level, as a share of its face's. */
export const CELL_SIZE: Float64Array = Float64Array.from({ length: 32 }, (_, l) => 2 ** -l);

/** S2's quadratic map from a share of the face's side, in [0, 1], to the cube, in [-1, 1]. */
export function stToUV(s: number): number {
  return s >= 0.5 ? (4 * s * s - 1) / 3 : (1 - 4 * (1 - s) * (1 - s)) / 3;
}

/** The inverse of `stToUV`. */
export function uvToST(u: number): number {
  const root = 0.5 * Math.sqrt(1 + 3 * Math.abs(u));
  return u >= 0 ? root : 1 - root;
}

// Each face's u, v and outward axes in x, y, z.
// deno-fmt-ignore
const AXES = Float64Array.of(
  0, 1, 0, 0, 0, 1, 1, 0, 0,
  -1, 0, 0, 0, 0, 1, 0, 1, 0,
  -1, 0, 0, 0, -1, 0, 0, 0, 1,
  0, 0, -1, 0, -1, 0, -1, 0, 0,
  0, 0, -1, 1, 0, 0, 0, -1, 0,
  0, 1, 0, 1, 0, 0, 0, 0, -1,
);

/** Writes the longitude and latitude of (s, t) on `face` to `out[at]` and `out[at + 1]`. */
export function faceToLngLat(
  face: number,
  s: number,
  t: number,
  out: Float64Array,
  at: number,
): void {
  const u = stToUV(s), v = stToUV(t), a = 9 * face;
  const x = u * AXES[a] + v * AXES[a + 3] + AXES[a + 6];
  const y = u * AXES[a + 1] + v * AXES[a + 4] + AXES[a + 7];
  const z = u * AXES[a + 2] + v * AXES[a + 5] + AXES[a + 8];
  out[at] = Math.atan2(y, x) * DEGREES;
  out[at + 1] = Math.atan2(z, Math.sqrt(x * x + y * y)) * DEGREES;
}

/** Writes the unit vector of a position to `out` from `at`. */
export function toVector(lng: number, lat: number, out: Float64Array, at: number): void {
  const cosLat = Math.cos(lat * RADIANS);
  out[at] = Math.cos(lng * RADIANS) * cosLat;
  out[at + 1] = Math.sin(lng * RADIANS) * cosLat;
  out[at + 2] = Math.sin(lat * RADIANS);
}

/** Writes the vector at `xyz[at]` to `out` in the u, v and outward axes of `face`. */
export function toFaceAxes(face: number, xyz: Float64Array, at: number, out: Float64Array): void {
  for (let axis = 0, a = 9 * face; axis < 3; axis++, a += 3) {
    out[axis] = xyz[at] * AXES[a] + xyz[at + 1] * AXES[a + 1] + xyz[at + 2] * AXES[a + 2];
  }
}

const ij = new Int32Array(2);

/**
 * Writes the position of a point of a cell to `out[at]` and `out[at + 1]`. `across` and `up` run
 * from 0 to 1 over the cell, so 0.5 and 0.5 give its centre.
 */
export function cellPoint(
  hi: number,
  lo: number,
  level: number,
  across: number,
  up: number,
  out: Float64Array,
  at: number,
): void {
  keyer.toIJ(hi, lo, ij);
  const size = CELL_SIZE[level], shift = 30 - level;
  const s = ((ij[0] >> shift) + across) * size, t = ((ij[1] >> shift) + up) * size;
  faceToLngLat(hi >>> 28, s, t, out, at);
}

/** Degrees: a micrometre, and a hundred times the rounding of any key or corner. */
export const MARGIN = 1e-11;

const corner = new Float64Array(2);

/**
 * Writes to `out` from `at` a box, within ±180 and ±90, round every position whose key is in the
 * cell. From level 1 on, a cell's corners bound it. Rounding can give it a position from across the
 * antimeridian or a pole, so beside those the box takes in all longitudes.
 */
export function cellBounds(
  hi: number,
  lo: number,
  level: number,
  out: Float64Array,
  at: number,
): void {
  if (level < 1) return out.set([-180, -90, 180, 90], at);
  let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
  for (let k = 0; k < 4; k++) {
    cellPoint(hi, lo, level, k >> 1, k & 1, corner, 0);
    west = Math.min(west, corner[0]);
    south = Math.min(south, corner[1]);
    east = Math.max(east, corner[0]);
    north = Math.max(north, corner[1]);
  }
  const pad = MARGIN / Math.cos(Math.max(-south, north) * RADIANS);
  const wraps = west - pad < -180 || east + pad > 180;
  out[at] = wraps ? -180 : west - pad;
  out[at + 1] = Math.max(south - MARGIN, -90);
  out[at + 2] = wraps ? 180 : east + pad;
  out[at + 3] = Math.min(north + MARGIN, 90);
}

/** A longitude brought into [-180, 180). */
export function wrapLongitude(lng: number): number {
  return lng >= -180 && lng < 180 ? lng : lng - 360 * Math.floor((lng + 180) / 360);
}
