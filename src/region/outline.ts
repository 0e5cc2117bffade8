// A cell seen in the plane of longitude and latitude, and the test of an edge against it.
import type { Cursor } from "../cells/cursor.ts";
import { CELL_SIZE, DEGREES } from "../cells/geometry.ts";
import type { EdgeTree } from "./edge_tree.ts";
import { arcTouches } from "./geodesic.ts";

/** Degrees: a micrometre, and a hundred times the rounding of any key or corner. */
const MARGIN = 1e-11;

/**
 * The current cell. Its sides are great circles of at most 1.71 × size radians, and such an arc
 * strays from its chord by at most length² / 8 times 1 / cos in latitude and 1 / cos² in longitude.
 * So the cell lies within the hull of its corners, padded by that much. Beside a pole the cosine is
 * nearly 0, the box takes in all longitudes, and only latitude separates.
 */
export class CellOutline {
  /** West, south, east, north. */
  readonly box: Float64Array = new Float64Array(4);
  /** The corners, then the padding in x and y. */
  readonly #hull = new Float64Array(10);
  readonly #uv = new Float64Array(4);
  #face = 0;

  /** Takes the cursor's cell, at level 1 or finer. */
  set(cursor: Cursor, geodesic: boolean): void {
    const { level, corners } = cursor, hull = this.#hull, box = this.box;
    let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
    for (let k = 0; k < 8; k += 2) {
      const x = hull[k] = corners[8 * level + k], y = hull[k + 1] = corners[8 * level + k + 1];
      if (x < west) west = x;
      if (x > east) east = x;
      if (y < south) south = y;
      if (y > north) north = y;
    }
    const secant = 1 / cursor.cosine[level], size = CELL_SIZE[level];
    hull[9] = 0.37 * DEGREES * size * size * secant + MARGIN;
    hull[8] = hull[9] * secant;
    box[0] = Math.max(west - MARGIN * secant, -180 - MARGIN);
    box[1] = south - MARGIN;
    box[2] = Math.min(east + MARGIN * secant, 180 + MARGIN);
    box[3] = north + MARGIN;
    this.#face = cursor.face;
    if (geodesic) cursor.boundsUV(this.#uv);
  }

  /** False only if the edge, as an outline, surely misses the cell. */
  touches(tree: EdgeTree, edge: number): boolean {
    const { points, vectors } = tree, box = this.box;
    const x0 = points[2 * edge], x1 = points[2 * edge + 2];
    if ((x0 < box[0] && x1 < box[0]) || (x0 > box[2] && x1 > box[2])) return false;
    if (vectors && x0 !== x1) {
      return !tree.isAlongPole(edge) && arcTouches(vectors, 3 * edge, this.#face, this.#uv);
    }
    const y0 = points[2 * edge + 1], y1 = points[2 * edge + 3];
    if ((y0 < box[1] && y1 < box[1]) || (y0 > box[3] && y1 > box[3])) return false;
    if (y0 === y1 && Math.abs(y0) === 90) return false;

    // Look for a gap across the edge, then across each pair of the cell's sides.
    const h = this.#hull, ox = h[0], oy = h[1];
    const ax = h[2] - ox, ay = h[3] - oy, bx = h[4] - ox, by = h[5] - oy;
    const cx = h[6] - ox, cy = h[7] - oy;
    for (let axis = 0; axis < 3; axis++) {
      const nx = axis === 0 ? y1 - y0 : axis === 1 ? ay + cy - by : by + cy - ay;
      const ny = axis === 0 ? x0 - x1 : axis === 1 ? bx - ax - cx : ax - bx - cx;
      const pad = Math.abs(nx) * h[8] + Math.abs(ny) * h[9];
      const a = nx * ax + ny * ay, b = nx * bx + ny * by, c = nx * cx + ny * cy;
      const p = nx * (x0 - ox) + ny * (y0 - oy), q = nx * (x1 - ox) + ny * (y1 - oy);
      const low = (p < q ? p : q) - pad, high = (p < q ? q : p) + pad;
      if (low > 0 && low > a && low > b && low > c) return false;
      if (high < 0 && high < a && high < b && high < c) return false;
    }
    return true;
  }
}

/** How far, in radians, an edge that `touches` the cursor's cell may be from it. */
export function outlineSlack({ level, cosine }: Cursor): number {
  const size = CELL_SIZE[level];
  return level === 0 ? Infinity : Math.min(2 * size * size / cosine[level], 8 * size);
}
