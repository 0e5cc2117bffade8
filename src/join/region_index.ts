// An index of regions for finding points in them, after the adaptive cell trie of Kipf et al.
// (EDBT 2020). Inner cells answer with no test. A cell is split only once the points that fell in it
// have cost about as much as splitting would, so the index follows the points, and few cost little.
import { type Allocate, allocatePlainly } from "../memory.ts";
import { NORTHMOST } from "../region/contains.ts";
import type { Shape } from "../region/shape.ts";
import { Growing } from "./growing.ts";
import { Leaves } from "./leaves.ts";
import { layout, listAt, NONE, slotOf, sortList, type Trie, unitsOf } from "./lookup.ts";

const { DEPTHS, ROOT_STEP, STEP, EDGES, SHAPES, ASKS, DEPTH, HITS } = layout;

/** What a leaf may cost before it is split. */
export interface Patience {
  /** Where shapes must be asked: the points that ask them. */
  asks: number;
  /** Elsewhere: the tests of a point against an edge or a circle. */
  tests: number;
}

const PATIENCE: Patience = { asks: 6, tests: 4096 };
/** A point's unit vector costs as much as this many tests. */
const VECTOR_TESTS = 12;
/** Patience grows with the square of the index's size in these units, which bounds its memory. */
const AMPLE_BYTES = 32 << 20;
/** `train` looks at one row in so many: at first, and once the index has seen a million. */
const FIRST_STRIDE = 16, LAST_STRIDE = 256;

const stepOf = (node: number): number => node === 0 ? ROOT_STEP : STEP;

/** The entry of a cell that is in no region. */
const NOWHERE = 2 * (NONE + 1);

/** Sets `side` × `side` entries from `first` on, in a node whose rows have `width`. */
function fillSquare(nodes: Int32Array, first: number, side: number, width: number, entry: number) {
  for (let at = first; at < first + side * width; at += width) {
    if (side > 4) nodes.fill(entry, at, at + side);
    else for (let k = at; k < at + side; k++) nodes[k] = entry;
  }
}

/** The square round `bounds`, which are those of `Leaves`. Its cells' sides are exact in doubles. */
function squareAround(bounds: Float64Array): Trie["square"] {
  let west = 180, south = 90, east = -180, north = -90;
  for (let at = 0; at < bounds.length; at += 4) {
    west = Math.min(west, bounds[at + 2] >= 180 ? -180 : bounds[at]);
    south = Math.min(south, Math.max(bounds[at + 1], -90));
    east = Math.max(east, Math.min(bounds[at + 2], 180));
    north = Math.max(north, Math.min(bounds[at + 3], 90));
  }
  const side = 2 ** Math.ceil(Math.log2(1.001 * Math.max(east - west, north - south, 1e-3)));
  const scale = 2 ** DEPTHS / side;
  [west, south] = [west, south].map((degrees) => Math.floor(degrees * scale) / scale);
  return Float64Array.of(
    west,
    south,
    Math.min(west + side, 180),
    Math.min(south + side, 90),
    scale,
  );
}

/** Gives for any point just the regions whose `contains` holds it. */
export class RegionIndex {
  /** Threads may read it between calls of `train` and `regionsAt`, which change it. */
  readonly trie: Trie;
  /** The answer of `regionsAt`. */
  readonly regions: Int32Array;
  readonly #shapes: readonly Shape[];
  readonly #leaves: Leaves;
  readonly #nodes: Growing<Int32Array>;
  readonly #patience: Patience;
  readonly #box = new Float64Array(4);
  #scarcity = 1;
  #seen = 0;

  constructor(shapes: readonly Shape[], allocate: Allocate = allocatePlainly, patience = PATIENCE) {
    this.regions = new Int32Array(shapes.length);
    this.#shapes = shapes;
    this.#patience = patience;
    this.#leaves = new Leaves(shapes, allocate);
    this.#nodes = new Growing(Int32Array, allocate);
    this.#nodes.add(4 ** ROOT_STEP);
    this.#nodes.array.fill(this.#leaves.root(), 0, 4 ** ROOT_STEP);
    const { bounds, words, edges, circles } = this.#leaves, square = squareAround(bounds);
    this.trie = {
      square,
      nodes: this.#nodes.array,
      leaves: words.array,
      edges: edges.array,
      circles,
    };
  }

  get bytes(): number {
    const { words, edges } = this.#leaves;
    return 4 * (this.#nodes.length + words.length) + 8 * edges.length;
  }

  /** Refines the index where a sample of the points falls. */
  train(lng: Float64Array, lat: Float64Array): void {
    const stride = Math.min(FIRST_STRIDE + Math.floor(this.#seen / 4096), LAST_STRIDE);
    this.#seen += lng.length;
    for (let from = 0; from + stride <= lng.length; from += stride) {
      // Golden-ratio steps do not fall in with any period of the data.
      const row = from + Math.floor((from * 0.6180339887498949 % 1) * stride);
      this.#visit(lng[row], lat[row], stride);
    }
  }

  /** Writes the point's regions to `regions`, in ascending order, and counts them. */
  regionsAt(lng: number, lat: number): number {
    const x = lng === 180 ? -180 : lng, y = lat === 90 ? NORTHMOST : lat;
    const entry = this.#visit(x, y, 0), { regions } = this;
    if ((entry & 1) === 0) {
      regions[0] = (entry >> 1) - 1;
      return +(entry !== NOWHERE);
    }
    let count = 0;
    for (let k = 0, listed = listAt(this.trie, entry >> 1, x, y, regions, 0); k < listed; k++) {
      const isSure = regions[k] >= 0, region = isSure ? regions[k] : ~regions[k];
      const mayHold = !isSure && this.#leaves.meets(region, x, y, x, y);
      if (isSure || (mayHold && this.#shapes[region].contains(lng, lat))) regions[count++] = region;
    }
    sortList(regions, 0, count);
    return count;
  }

  /**
   * The entry for a point, after any splits that are due. It stands for `weight` points, except in
   * a leaf that asks shapes, whose points all come here in the end.
   */
  #visit(x: number, y: number, weight: number): number {
    const square = this.trie.square, west = square[0], south = square[1], scale = square[4];
    if (!(x >= west && x < square[2] && y >= south && y < square[3])) return NOWHERE;
    const i = unitsOf(x, west, scale), j = unitsOf(y, south, scale);
    for (let node = 0, shift = DEPTHS - ROOT_STEP;;) {
      const entry = this.#nodes.array[node | slotOf(i, j, shift, stepOf(node))];
      if (entry < 0) {
        node = ~entry;
        shift -= STEP;
      } else if (entry & 1 && this.#isDue(entry >> 1, weight)) {
        this.#split(entry >> 1, node, shift, i, j);
      } else return entry;
    }
  }

  #isDue(leaf: number, weight: number): boolean {
    const words = this.trie.leaves, shapes = words[leaf + SHAPES];
    if (words[leaf + DEPTH] === DEPTHS) return false;
    if (words[leaf + ASKS] > 0) return ++words[leaf + HITS] >= this.#patience.asks * this.#scarcity;
    const tests = weight * (words[leaf + EDGES] + (shapes > 0 ? VECTOR_TESTS + shapes : 0));
    return tests > 0 && (words[leaf + HITS] += tests) >= this.#patience.tests * this.#scarcity;
  }

  /** Replaces a leaf, which `node` has for the position (i, j), by its quarters. */
  #split(leaf: number, node: number, shift: number, i: number, j: number): void {
    const half = 1 << (DEPTHS - this.#leaves.words.array[leaf + DEPTH] - 1);
    if (half < 1 << shift) {
      const below = this.#nodes.add(4 ** STEP);
      this.#nodes.array[node | slotOf(i, j, shift, stepOf(node))] = ~below;
      node = below;
      shift -= STEP;
    }
    const square = this.trie.square, east = square[2], north = square[3], scale = square[4];
    const box = this.#box;
    const nodes = this.#nodes.array, step = stepOf(node), slots = half >> shift;
    for (let quarter = 0; quarter < 4; quarter++) {
      const left = (i & (-2 * half)) + half * (quarter & 1);
      const bottom = (j & (-2 * half)) + half * (quarter >> 1);
      box[0] = square[0] + left / scale;
      box[1] = square[1] + bottom / scale;
      box[2] = Math.min(box[0] + half / scale, east);
      box[3] = Math.min(box[1] + half / scale, north);
      const entry = box[0] < east && box[1] < north ? this.#leaves.quarter(leaf, box) : NOWHERE;
      fillSquare(nodes, node | slotOf(left, bottom, shift, step), slots, 1 << step, entry);
    }
    this.trie.nodes = nodes;
    this.trie.leaves = this.#leaves.words.array;
    this.trie.edges = this.#leaves.edges.array;
    this.#scarcity = 1 + (this.bytes / AMPLE_BYTES) ** 2;
  }
}
