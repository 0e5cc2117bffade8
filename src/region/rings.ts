// Turns polygons on the globe into closed rings in the plane of longitude and latitude. A ring is
// unwrapped across the antimeridian, closed over the pole that it circles, and repeated every 360°
// as often as it reaches [-180, 180]. After this no other code has to think about either.
import { type Bounds, RADIANS } from "../cells/geometry.ts";
import type { EdgeRule } from "./edges.ts";

/** Checked positions: longitude and latitude in turn, with no repeats and no closing vertex. */
export type Ring = Float64Array;

/** A point is in a part if a shell of it holds it and no hole does. */
export interface RingRole {
  part: number;
  hole: boolean;
}

/** A closed ring in the plane. */
export interface PlaneRing extends RingRole {
  /** Like a `Ring`, but the last vertex may repeat. */
  points: Float64Array;
  bounds: Bounds;
}

/** A ring with, for each vertex and for the return to the first, the whole turns added to it. */
interface Unwrapped {
  points: Ring;
  turns: Int32Array;
}

/** Whether the rule takes an edge that spans so many degrees, but not 360, the short way. */
function goesShort(span: number, rule: EdgeRule): boolean {
  return rule === "planar" ? span > 300 && span < 360 : rule !== "literal" && span > 180;
}

/**
 * Whether the ring's 360° edges are one meridian spelled two ways, as in uncut data, rather than
 * the top or bottom of a band round the world.
 */
function fullEdgesAreJumps(ring: Ring, rule: EdgeRule): boolean {
  const n = ring.length / 2;
  const step = (k: number): number => ring[2 * ((k + n + 1) % n)] - ring[2 * ((k + n) % n)];
  const full: number[] = [];
  let widest = 0, north = 0;
  for (let k = 0; k < n; k++) {
    const span = Math.abs(step(k));
    if (span === 360) full.push(k);
    else widest = Math.max(widest, span);
    north += Math.sign(ring[2 * k + 1]);
  }
  if (widest === 0) return false;
  if (goesShort(widest, rule)) return true;
  // Single vertices with the other sign.
  if (full.every((k) => step(k - 1) === -step(k) || step(k + 1) === -step(k))) return true;
  // A coast that runs once round a pole and is not cut down to it.
  return full.length === 1 && step(full[0] - 1) !== 0 && step(full[0] + 1) !== 0 &&
    widest < 180 && Math.abs(north) === n;
}

/** The error for a geodesic edge from a position to its antipode. */
export function antipodeError(lng: number, lat: number): RangeError {
  return new RangeError(
    `the great circle from [${lng}, ${lat}] to its antipode is not defined. Add a vertex between them`,
  );
}

/** A great circle meets a pole along a meridian, so the pole becomes an edge between two. */
function spreadPoles(ring: Ring): Ring {
  const n = ring.length / 2, out: number[] = [];
  for (let k = 0; k < n; k++) {
    const y = ring[2 * k + 1];
    if (Math.abs(y - ring[2 * ((k + 1) % n) + 1]) === 180) throw antipodeError(ring[2 * k], y);
  }
  const off = Array.from({ length: n }, (_, k) => k).filter((k) => Math.abs(ring[2 * k + 1]) < 90);
  off.forEach((k, index) => {
    const next = off[(index + 1) % off.length];
    const x = ring[2 * k], y = ring[2 * k + 1], nextX = ring[2 * next], nextY = ring[2 * next + 1];
    out.push(x, y);
    let pole = (k + 1) % n === next ? 0 : ring[2 * ((k + 1) % n) + 1];
    if (pole === 0 && Math.abs(nextX - x) % 360 === 180) {
      if (y === -nextY) throw antipodeError(x, y);
      pole = y + nextY > 0 ? 90 : -90;
    }
    if (pole !== 0) out.push(x, pole, nextX, pole);
  });
  return Float64Array.from(out);
}

function unwrap(points: Ring, rule: EdgeRule): Unwrapped {
  const n = points.length / 2, turns = new Int32Array(n + 1);
  let jumps: boolean | undefined;
  for (let k = 0; k < n && rule !== "literal"; k++) {
    const step = points[2 * ((k + 1) % n)] - points[2 * k], span = Math.abs(step);
    const short = span === 360 && rule !== "geodesic"
      ? jumps ??= fullEdgesAreJumps(points, rule)
      : goesShort(span, rule);
    turns[k + 1] = turns[k] - (short ? Math.round(step / 360) : 0);
  }
  return { points, turns };
}

/** The ring as its edges run: back to its first vertex, with longitudes that never jump. */
export function ringPath(ring: Ring, rule: EdgeRule): Float64Array {
  const path = new Float64Array(ring.length + 2);
  path.set(ring);
  path[ring.length] = ring[0];
  path[ring.length + 1] = ring[1];
  if (!isPlain(ring)) unwrap(ring, rule).turns.forEach((turn, k) => path[2 * k] += 360 * turn);
  return path;
}

/** A line as its edges run, with longitudes that never jump. */
export function linePath(line: Float64Array, rule: EdgeRule): Float64Array {
  if (rule === "literal" || isPlain(line)) return line;
  const path = line.slice(), step = (k: number): number => line[k] - line[k - 2];
  for (let k = 2, turns = 0; k < line.length; k += 2) {
    const span = Math.abs(step(k));
    // An edge of 360° that doubles back on the one before or after is one meridian spelled two
    // ways.
    const short = span === 360 && rule !== "geodesic"
      ? step(k - 2) * step(k) < 0 || step(k + 2) * step(k) < 0
      : goesShort(span, rule);
    if (short) turns -= Math.round(step(k) / 360);
    path[k] += 360 * turns;
  }
  return path;
}

const winding = ({ turns }: Unwrapped): number => turns[turns.length - 1];

/**
 * How far north a ring that circles a pole lies, from -1 to 1: above 0, its north side is smaller.
 */
function height(ring: Unwrapped): number {
  const { points, turns } = ring, n = points.length / 2;
  let sum = 0;
  for (let k = 0; k < n; k++) {
    const next = 2 * ((k + 1) % n), y = points[2 * k + 1], nextY = points[next + 1];
    if (Math.abs(y) === 90 && y === nextY) return Math.sign(y);
    const step = points[next] - points[2 * k] + 360 * (turns[k + 1] - turns[k]);
    sum += step * Math.sin((y + nextY) / 2 * RADIANS);
  }
  return sum / (360 * winding(ring));
}

/** Closes the ring from its vertex nearest to the pole, whose meridian crosses no edge. */
function closeOver(pole: number, ring: Unwrapped): Unwrapped {
  const n = ring.points.length / 2;
  let start = 0;
  for (let k = 1; k < n; k++) {
    if (ring.points[2 * k + 1] * pole > ring.points[2 * start + 1] * pole) start = k;
  }
  const points = new Float64Array(2 * (n + 3)), turns = new Int32Array(n + 4);
  for (let k = 0; k <= n; k++) {
    const from = (start + k) % n;
    points[2 * k] = ring.points[2 * from];
    points[2 * k + 1] = ring.points[2 * from + 1];
    turns[k] = ring.turns[from] + (start + k >= n ? winding(ring) : 0);
  }
  points.set([points[0], pole, points[0], pole], 2 * n + 2);
  turns.set([turns[n], turns[0], turns[0]], n + 1);
  return { points, turns };
}

/** Each copy comes from the given longitudes, so a vertex within ±180 keeps its exact value. */
function copies({ points, turns }: Unwrapped): Float64Array[] {
  let west = Infinity, east = -Infinity;
  for (let k = 0; k < points.length; k += 2) {
    const x = points[k] + 360 * turns[k >> 1];
    west = Math.min(west, x);
    east = Math.max(east, x);
  }
  if (east - west > 3600) throw new RangeError("a ring winds more than ten times round the globe");
  const out: Float64Array[] = [];
  for (let turn = Math.ceil((-180 - east) / 360); west + 360 * turn <= 180; turn++) {
    const copy = points.slice();
    for (let k = 0; k < copy.length; k += 2) copy[k] += 360 * (turns[k >> 1] + turn);
    out.push(copy);
  }
  return out;
}

function boundsOf(ring: Ring): Bounds {
  let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
  // After a look at every sixteenth vertex, few of the others surprise the processor.
  for (let step = 32; step > 0; step >>= 4) {
    for (let k = 0; k < ring.length; k += step) {
      const x = ring[k], y = ring[k + 1];
      if (x < west) west = x;
      if (x > east) east = x;
      if (y < south) south = y;
      if (y > north) north = y;
    }
  }
  return [west, south, east, north];
}

/** Whether a ring needs none of this file's work, as nearly all do. */
function isPlain(ring: Ring, [west, , east] = boundsOf(ring)): boolean {
  return west > -180 && east < 180 && east - west < 180;
}

/** The plane rings of polygons, in order of part, with each part's shells before its holes. */
export function toPlane(polygons: readonly (readonly Ring[])[], rule: EdgeRule): PlaneRing[] {
  const out: PlaneRing[] = [];
  polygons.forEach((polygon, part) => {
    const given = rule === "geodesic" ? polygon.map(spreadPoles) : polygon;
    const boxes = given.map(boundsOf);
    const unwrapped = given.map((ring, k) =>
      isPlain(ring, boxes[k]) ? undefined : unwrap(ring, rule)
    );
    const heights = unwrapped.map((ring) => ring && winding(ring) !== 0 ? height(ring) : NaN);
    // A shell and a hole that both circle a pole bound the band between them.
    const hole = heights.findIndex((h, k) => k > 0 && !Number.isNaN(h));
    const towards = hole > 0 ? heights[hole] - heights[0] : NaN;
    unwrapped.forEach((ring, k) => {
      const pole = (Number.isNaN(towards) ? heights[k] : towards) < 0 ? -90 : 90;
      const placed = ring ? copies(winding(ring) === 0 ? ring : closeOver(pole, ring)) : [given[k]];
      for (const points of placed) {
        if (points.length === 0) continue;
        out.push({ points, bounds: ring ? boundsOf(points) : boxes[k], part, hole: k > 0 });
      }
    });
  });
  return out;
}
