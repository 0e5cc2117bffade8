import { type Bounds, toVector, wrapLongitude } from "../cells/geometry.ts";
import { apexLatitude, arcStray } from "./geodesic.ts";
import type { PlaneRing, RingRole } from "./rings.ts";

const LEAF_EDGES = 16, MOST_MEASURED = 32;
/** Keeps a divisor, and a stray that is known, from being 0. */
const TINY = 1e-300;
/** Up to this many rings are put in order as they are found. */
const MOST_INSERTED = 16;
const counted: number[] = [];
let treesMade = 0;

/** The fields of a node in `EdgeTree.nodes`. */
export const LEFT = 0, RIGHT = 1, FROM = 2, TO = 3, RING = 4, NODE = 5;

/**
 * A binary tree of boxes over a shape's edges, built in linear time. Above, nodes group nearby
 * rings. Below, a node is an unbroken stretch of one ring, so that a stretch which passes a point
 * by can be judged from its two ends. Edge `e` joins vertices `e` and `e + 1`.
 */
export class EdgeTree {
  /** Longitude and latitude of each vertex. */
  readonly points: Float64Array;
  /** The unit vector of each vertex, if edges are great circles. */
  readonly vectors: Float64Array | undefined;
  /** West, south, east and north of each node. */
  readonly boxes: Float64Array;
  /** A leaf has no `LEFT` (-1), and a node above the rings has no `RING` (-1). */
  readonly nodes: Int32Array;
  readonly root: number;
  readonly rings: (RingRole & { node: number })[];
  /** Tells trees apart without keeping them alive. */
  readonly id: number = treesMade++;
  /** `strayOf` each node, or 0 until it is asked for. */
  readonly #strays: Float64Array;
  #size = 0;

  /** `rings` is not empty. */
  constructor(rings: readonly PlaneRing[], geodesic: boolean) {
    let vertices = 0, leaves = 0;
    for (const { points } of rings) {
      vertices += points.length / 2 + 1;
      leaves += Math.ceil(points.length / 2 / LEAF_EDGES);
    }
    // One buffer for all, because making one costs as much as indexing a hundred edges.
    const size = 2 * leaves, buffer = new ArrayBuffer(16 * vertices + (40 + 4 * NODE) * size);
    const points = this.points = new Float64Array(buffer, 0, 2 * vertices);
    this.boxes = new Float64Array(buffer, 16 * vertices, 4 * size);
    this.#strays = new Float64Array(buffer, 16 * vertices + 32 * size, size);
    this.nodes = new Int32Array(buffer, 16 * vertices + 40 * size);
    const vectors = this.vectors = geodesic ? new Float64Array(3 * vertices) : undefined;
    let from = 0;
    this.rings = rings.map((ring, index) => {
      const to = from + ring.points.length / 2;
      points.set(ring.points, 2 * from);
      points[2 * to] = ring.points[0];
      points[2 * to + 1] = ring.points[1];
      for (let k = from; vectors && k <= to; k++) {
        toVector(wrapLongitude(points[2 * k]), points[2 * k + 1], vectors, 3 * k);
      }
      const node = this.#stretch(index, from, to);
      from = to + 1;
      return { part: ring.part, hole: ring.hole, node };
    });
    this.root = this.#group(this.rings.map((ring) => ring.node), 0, rings.length, 0);
  }

  /** The box round all edges. */
  get bounds(): Bounds {
    const { boxes } = this, at = 4 * this.root;
    return [boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]];
  }

  /** Whether the edge runs along a pole, where it closes a ring but is no outline. */
  isAlongPole(edge: number): boolean {
    const y = this.points[2 * edge + 1];
    return Math.abs(y) === 90 && y === this.points[2 * edge + 3];
  }

  /** Whether the edge is curved in the plane of longitude and latitude. */
  isArc(edge: number): boolean {
    return this.vectors !== undefined && this.points[2 * edge] !== this.points[2 * edge + 2] &&
      !this.isAlongPole(edge);
  }

  /** The ring that an edge belongs to. */
  ringOf(edge: number): number {
    let low = 0, high = this.rings.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.nodes[NODE * this.rings[middle].node + TO] <= edge) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Writes to `out`, in ascending order, the rings whose boxes meet `box`, and counts them. */
  ringsNear(box: Float64Array, out: number[]): number {
    const count = this.#findRings(box, out, this.root, 0, this.rings.length);
    if (count > MOST_INSERTED) {
      Int32Array.from(out.slice(0, count)).sort().forEach((ring, k) => out[k] = ring);
    }
    return count;
  }

  /** How many rings have a box that meets `box`, or `most` if that is fewer. */
  countRings(box: Float64Array, most: number): number {
    return this.#findRings(box, counted, this.root, 0, most);
  }

  #findRings(box: Float64Array, out: number[], node: number, count: number, most: number): number {
    const { boxes, nodes } = this, b = 4 * node, ring = nodes[NODE * node + RING];
    if (boxes[b] > box[2] || boxes[b + 2] < box[0]) return count;
    if (boxes[b + 1] > box[3] || boxes[b + 3] < box[1]) return count;
    if (ring < 0) {
      count = this.#findRings(box, out, nodes[NODE * node + LEFT], count, most);
      return count === most
        ? count
        : this.#findRings(box, out, nodes[NODE * node + RIGHT], count, most);
    }
    let at = count;
    for (; count < MOST_INSERTED && at > 0 && out[at - 1] > ring; at--) out[at] = out[at - 1];
    out[at] = ring;
    return count + 1;
  }

  /**
   * How far, in either coordinate, a stretch may stray from the line between its ends. That is not
   * worked out for long stretches or groups of rings, for which it is infinite.
   */
  strayOf(node: number): number {
    return this.#strays[node] || (this.#strays[node] = this.#measureStray(node));
  }

  #measureStray(node: number): number {
    const { nodes, points } = this, from = nodes[NODE * node + FROM], to = nodes[NODE * node + TO];
    if (from === to || to - from > MOST_MEASURED) return Infinity;
    const x0 = points[2 * from], y0 = points[2 * from + 1];
    const dx = points[2 * to] - x0, dy = points[2 * to + 1] - y0;
    const scale = 1 / (dx * dx + dy * dy + TINY);
    let most = TINY, bulge = 0;
    for (let k = from; k < to; k++) {
      const x = points[2 * k] - x0, y = points[2 * k + 1] - y0;
      const along = (x * dx + y * dy) * scale, share = along < 0 ? 0 : along > 1 ? 1 : along;
      const offX = x - share * dx, offY = y - share * dy, square = offX * offX + offY * offY;
      if (square > most) most = square;
      if (this.isArc(k)) bulge = Math.max(bulge, arcStray(points, 2 * k));
    }
    return Math.sqrt(most) + bulge;
  }

  #add(left: number, right: number, from: number, to: number, ring: number): number {
    const { nodes, boxes } = this, node = this.#size++, at = NODE * node;
    nodes[at + LEFT] = left;
    nodes[at + RIGHT] = right;
    nodes[at + FROM] = from;
    nodes[at + TO] = to;
    nodes[at + RING] = ring;
    for (let k = 0; left >= 0 && k < 2; k++) {
      boxes[4 * node + k] = Math.min(boxes[4 * left + k], boxes[4 * right + k]);
      boxes[4 * node + k + 2] = Math.max(boxes[4 * left + k + 2], boxes[4 * right + k + 2]);
    }
    return node;
  }

  #stretch(ring: number, from: number, to: number): number {
    if (to - from > LEAF_EDGES) {
      const middle = from + LEAF_EDGES * Math.ceil((to - from) / (2 * LEAF_EDGES));
      const left = this.#stretch(ring, from, middle);
      return this.#add(left, this.#stretch(ring, middle, to), from, to, ring);
    }
    const { points, vectors, boxes } = this, node = this.#add(-1, -1, from, to, ring);
    let west = points[2 * from], east = west, south = points[2 * from + 1], north = south;
    for (let k = from + 1; k <= to; k++) {
      const x = points[2 * k], y = points[2 * k + 1];
      if (x < west) west = x;
      if (x > east) east = x;
      if (y < south) south = y;
      if (y > north) north = y;
    }
    if (vectors) {
      for (let edge = from; edge < to; edge++) {
        if (points[2 * edge] === points[2 * edge + 2]) continue;
        const apex = apexLatitude(vectors, 3 * edge);
        if (apex < south) south = apex;
        if (apex > north) north = apex;
      }
      // Room for the rounding of the vectors, which decide a point's side.
      south -= 1e-11;
      north += 1e-11;
    }
    boxes[4 * node] = west;
    boxes[4 * node + 1] = south;
    boxes[4 * node + 2] = east;
    boxes[4 * node + 3] = north;
    return node;
  }

  /** Joins the nodes `members[from]` up to `members[to]`, which it parts at their mean centre. */
  #group(members: number[], from: number, to: number, axis: number): number {
    if (to - from === 1) return members[from];
    const { boxes } = this;
    let sum = 0, middle = from;
    for (let k = from; k < to; k++) {
      sum += boxes[4 * members[k] + axis] + boxes[4 * members[k] + axis + 2];
    }
    const mean = sum / (to - from);
    for (let k = from; k < to; k++) {
      const node = members[k];
      if (boxes[4 * node + axis] + boxes[4 * node + axis + 2] >= mean) continue;
      members[k] = members[middle];
      members[middle++] = node;
    }
    // Each side gets an eighth at least, which keeps the tree shallow.
    const least = Math.ceil((to - from) / 8);
    middle = Math.min(Math.max(middle, from + least), to - least);
    const left = this.#group(members, from, middle, 1 - axis);
    return this.#add(left, this.#group(members, middle, to, 1 - axis), 0, 0, -1);
  }
}
