// Point in polygon, by counting the edges that cross the meridian north of the point.
//
// A point on an edge counts as a hair to the north, and a far smaller hair to the east. All signs
// are exact, so of polygons that share an edge or a corner exactly one holds a point on it.
import { orient2d } from "./deps.ts";
import * as edgeTree from "./edge_tree.ts";
import type { EdgeTree } from "./edge_tree.ts";
import { sideOfArc } from "./geodesic.ts";
import type { RingRole } from "./rings.ts";

const { FROM, LEFT, NODE, RIGHT, TO } = edgeTree;

/** Nothing lies north of the pole or east of 180°, so points there move just inside. */
export const NORTHMOST = 90 - 2 ** -46;
const westOfSeam = (lng: number): number => lng === 180 ? -180 : lng;

/** The point at hand, as a box: west, south, east, north. */
const box = new Float64Array(4);
const near: number[] = [];

/** 1 if an odd number of the node's edges pass north of the point in `box`. */
function crossings(tree: EdgeTree, node: number): number {
  const { boxes, nodes, points, vectors } = tree, x = box[0], y = box[1], b = 4 * node;
  if (x < boxes[b] || x >= boxes[b + 2] || y >= boxes[b + 3]) return 0;
  const at = NODE * node, from = nodes[at + FROM], to = nodes[at + TO];
  if (y < boxes[b + 1]) return +(points[2 * from] <= x) ^ +(points[2 * to] <= x);
  if (nodes[at + LEFT] >= 0) {
    return crossings(tree, nodes[at + LEFT]) ^ crossings(tree, nodes[at + RIGHT]);
  }
  let odd = 0;
  for (let edge = from; edge < to; edge++) {
    const x0 = points[2 * edge], x1 = points[2 * edge + 2];
    if ((x0 <= x) === (x1 <= x)) continue;
    const y0 = points[2 * edge + 1], y1 = points[2 * edge + 3];
    if (vectors && Math.abs(x1 - x0) < Math.min(Math.abs(y1 - y0), 1) && (y - y0) * (y - y1) > 0) {
      // So steep an arc does not turn back, and past its ends rounding would choose the side.
      odd ^= +(y < y0);
      continue;
    }
    const right = vectors && !tree.isAlongPole(edge)
      ? -sideOfArc(vectors, 3 * edge, x, y)
      : orient2d(x0, y0, x1, y1, x, y);
    odd ^= +(x0 < x1 ? right > 0 : right < 0);
  }
  return odd;
}

/** Writes to `out`, in ascending order, the rings that hold a point of the plane; counts them. */
export function ringsAround(tree: EdgeTree, x: number, y: number, out: number[]): number {
  box[0] = box[2] = x;
  box[1] = box[3] = Math.min(y, NORTHMOST);
  let count = 0;
  for (let k = 0, n = tree.ringsNear(box, out); k < n; k++) {
    if (crossings(tree, tree.rings[out[k]].node) === 1) out[count++] = out[k];
  }
  return count;
}

/** Whether a point in just the first `count` of `rings`, which ascend, is in the shape. */
export function isFilled(
  tree: { rings: readonly RingRole[] },
  rings: readonly number[],
  count: number,
): boolean {
  // Holes follow their shells, so a part holds the point if its last ring here is a shell.
  for (let k = 0; k < count; k++) {
    const { part, hole } = tree.rings[rings[k]];
    if (!hole && (k + 1 === count || tree.rings[rings[k + 1]].part !== part)) return true;
  }
  return false;
}

/** Whether the shape holds the point. */
export function contains(tree: EdgeTree, lng: number, lat: number): boolean {
  if (tree.rings.length === 1) {
    box[0] = westOfSeam(lng);
    box[1] = Math.min(lat, NORTHMOST);
    return crossings(tree, tree.root) === 1 && !tree.rings[0].hole;
  }
  return isFilled(tree, near, ringsAround(tree, westOfSeam(lng), lat, near));
}
