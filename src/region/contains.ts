// Point in polygon, by counting the edges that cross the meridian north of the point.
//
// A point on an edge counts as a hair to the north, and a far smaller hair to the east. All signs
// are exact, so of polygons that share an edge or a corner exactly one holds a point on it.
import { orient2d } from "./deps.ts";
import { type EdgeTree, FROM, LEFT, NODE, RIGHT, TO } from "./edge_tree.ts";
import { sideOfArc } from "./geodesic.ts";
import { BATCH } from "./shape.ts";

/** Nothing lies north of the pole or east of 180°, so points there move just inside. */
const NORTHMOST = 90 - 2 ** -46;
const westOfSeam = (lng: number): number => lng === 180 ? -180 : lng;

/** The point or the batch at hand: west, south, east, north. */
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
    const right = vectors && !tree.isAlongPole(edge)
      ? -sideOfArc(vectors, 3 * edge, x, y)
      : orient2d(x0, points[2 * edge + 1], x1, points[2 * edge + 3], x, y);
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
export function isFilled(tree: EdgeTree, rings: readonly number[], count: number): boolean {
  // Holes follow their shells, so a part holds the point if its last ring here is a shell.
  for (let k = 0; k < count; k++) {
    const { part, hole } = tree.rings[rings[k]];
    if (!hole && (k + 1 === count || tree.rings[rings[k + 1]].part !== part)) return true;
  }
  return false;
}

/** Whether the shape holds the point. */
export function contains(tree: EdgeTree, lng: number, lat: number): boolean {
  return isFilled(tree, near, ringsAround(tree, westOfSeam(lng), lat, near));
}

// One ring seen from a batch's box. What passes north of the whole box matters only by the
// longitudes at which it starts and ends: `steps` within the box, `flipped` for those west of it.
const steps: number[] = [], edges: number[] = [];
let stepCount = 0, edgeCount = 0, flipped = 0;
const odd = new Uint8Array(BATCH), inPart = new Uint8Array(BATCH);

function addStep(points: Float64Array, vertex: number): void {
  const x = points[2 * vertex];
  if (x <= box[0]) flipped ^= 1;
  else if (x > box[2]) return;
  else if (stepCount > 0 && steps[stepCount - 1] === vertex) stepCount--;
  else steps[stepCount++] = vertex;
}

function survey(tree: EdgeTree, node: number): void {
  const { boxes, nodes, points } = tree, b = 4 * node, at = NODE * node;
  const west = box[0], south = box[1], east = box[2], north = box[3];
  if (east < boxes[b] || west >= boxes[b + 2] || south >= boxes[b + 3]) return;
  if (north < boxes[b + 1]) {
    addStep(points, nodes[at + FROM]);
    return addStep(points, nodes[at + TO]);
  }
  if (nodes[at + LEFT] >= 0) {
    survey(tree, nodes[at + LEFT]);
    return survey(tree, nodes[at + RIGHT]);
  }
  for (let edge = nodes[at + FROM]; edge < nodes[at + TO]; edge++) {
    const first = points[2 * edge] < points[2 * edge + 2] ? 0 : 2, a = 2 * edge + first;
    const z = 2 * edge + 2 - first, x0 = points[a], x1 = points[z];
    if (east < x0 || west >= x1 || x0 === x1) continue;
    const y0 = points[a + 1], y1 = points[z + 1], rises = y1 > y0;
    if (orient2d(x0, y0, x1, y1, rises ? west : east, north) > 0) {
      addStep(points, edge);
      addStep(points, edge + 1);
    } else if (orient2d(x0, y0, x1, y1, rises ? east : west, south) > 0) {
      edges[edgeCount++] = a;
      edges[edgeCount++] = z;
    }
  }
}

function ringHoldsEach(
  tree: EdgeTree,
  node: number,
  lng: Float64Array,
  lat: Float64Array,
  count: number,
): void {
  stepCount = edgeCount = flipped = 0;
  survey(tree, node);
  const { points } = tree;
  for (let k = 0; k < count; k++) odd[k] = flipped;
  for (let s = 0; s < stepCount; s++) {
    const x = points[2 * steps[s]];
    for (let k = 0; k < count; k++) odd[k] ^= +(x <= lng[k]);
  }
  for (let e = 0; e < edgeCount; e += 2) {
    const x0 = points[edges[e]], y0 = points[edges[e] + 1];
    const x1 = points[edges[e + 1]], y1 = points[edges[e + 1] + 1];
    for (let k = 0; k < count; k++) {
      const x = lng[k];
      odd[k] ^= +(x0 <= x) & +(x < x1) & +(orient2d(x0, y0, x1, y1, x, lat[k]) > 0);
    }
  }
}

/** `contains` for a batch, against only the few edges that come near it. */
export function containsEach(
  tree: EdgeTree,
  lng: Float64Array,
  lat: Float64Array,
  count: number,
  inside: Uint8Array,
): void {
  let west = lng[0], east = west, south = lat[0], north = south;
  for (let k = 1; k < count; k++) {
    const x = lng[k], y = lat[k];
    if (x < west) west = x;
    if (x > east) east = x;
    if (y < south) south = y;
    if (y > north) north = y;
  }
  if (tree.vectors || east === 180 || north === 90 || count < 3) {
    for (let k = 0; k < count; k++) inside[k] = +contains(tree, lng[k], lat[k]);
    return;
  }
  box[0] = west;
  box[1] = south;
  box[2] = east;
  box[3] = north;
  const rings = tree.ringsNear(box, near);
  for (let k = 0; k < count; k++) inside[k] = inPart[k] = 0;
  for (let r = 0; r < rings; r++) {
    const { node, part, hole } = tree.rings[near[r]];
    ringHoldsEach(tree, node, lng, lat, count);
    const last = r + 1 === rings || tree.rings[near[r + 1]].part !== part;
    for (let k = 0; k < count; k++) {
      const held = hole ? inPart[k] & ~odd[k] : inPart[k] | odd[k];
      if (last) inside[k] |= held;
      inPart[k] = last ? 0 : held;
    }
  }
}
