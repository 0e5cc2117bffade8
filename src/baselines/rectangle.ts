// The interior rectangle, which stands for a polygon in the baselines that only know rectangles.
import type { Bounds } from "../cells/geometry.ts";
import { type EdgeTree, FROM, LEFT, NODE, RIGHT, TO } from "../region/edge_tree.ts";
import { Polygons } from "../region/polygons.ts";
import type { Resolved } from "../region/prepare.ts";
import { NOTHING } from "../region/shape.ts";

const GRID = 48;

/** Whether an edge under `node` enters the box; running along its border does not count. */
function entered(tree: EdgeTree, node: number, box: Bounds): boolean {
  const { boxes, nodes, points } = tree, [west, south, east, north] = box, b = 4 * node;
  const apart = (x0: number, y0: number, x1: number, y1: number): boolean =>
    Math.max(x0, x1) <= west || Math.min(x0, x1) >= east || Math.max(y0, y1) <= south ||
    Math.min(y0, y1) >= north;
  if (apart(boxes[b], boxes[b + 1], boxes[b + 2], boxes[b + 3])) return false;
  if (nodes[NODE * node + LEFT] >= 0) {
    return entered(tree, nodes[NODE * node + LEFT], box) ||
      entered(tree, nodes[NODE * node + RIGHT], box);
  }
  for (let edge = nodes[NODE * node + FROM]; edge < nodes[NODE * node + TO]; edge++) {
    const [x0, y0, x1, y1] = points.subarray(2 * edge, 2 * edge + 4), dx = x1 - x0, dy = y1 - y0;
    const offset = dx * (south + north - 2 * y0) - dy * (west + east - 2 * x0);
    const reach = Math.abs(dx) * (north - south) + Math.abs(dy) * (east - west);
    if (!apart(x0, y0, x1, y1) && Math.abs(offset) < reach) return true;
  }
  return false;
}

/**
 * The largest rectangle inside the region whose sides lie on a grid over its bounds. It holds the
 * points with west ≤ lng < east and south ≤ lat < north, and has no area if none is found.
 */
export function interiorRectangle({ shape, rule }: Resolved): Bounds {
  let best: Bounds = [0, 0, 0, 0], most = 0;
  if (shape === NOTHING) return best;
  if (!(shape instanceof Polygons) || rule === "geodesic") {
    throw new TypeError("PHTree and aRTree need a box or a polygon with planar edges.");
  }
  const west = Math.max(shape.bounds[0], -180), east = Math.min(shape.bounds[2], 180);
  const line = (from: number, to: number, k: number): number =>
    k === GRID ? to : from + (to - from) * k / GRID;
  const boxOf = (left: number, bottom: number, right: number, top: number): Bounds => [
    line(west, east, left),
    line(shape.bounds[1], shape.bounds[3], bottom),
    line(west, east, right),
    line(shape.bounds[1], shape.bounds[3], top),
  ];
  // For each column, how many squares inside end at this row.
  const heights = new Int32Array(GRID);
  for (let row = 0; row < GRID; row++) {
    for (let right = 0; right < GRID; right++) {
      const box = boxOf(right, row, right + 1, row + 1);
      const inside = shape.contains((box[0] + box[2]) / 2, (box[1] + box[3]) / 2) &&
        !entered(shape.tree, shape.tree.root, box);
      heights[right] = inside ? heights[right] + 1 : 0;
      for (let left = right, height = GRID; left >= 0 && heights[left] > 0; left--) {
        height = Math.min(height, heights[left]);
        if (height * (right + 1 - left) <= most) continue;
        most = height * (right + 1 - left);
        best = boxOf(left, row + 1 - height, right + 1, row + 1);
      }
    }
  }
  return best;
}
