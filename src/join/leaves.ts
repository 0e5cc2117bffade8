// The leaves of a `RegionIndex`: what is left to decide in a cell, and how a quarter of the cell
// takes over from it. lookup.ts has their layout.
import type { Allocate } from "../memory.ts";
import { toVector } from "../cells/geometry.ts";
import { Circle } from "../region/circle.ts";
import { Polygons } from "../region/polygons.ts";
import { BOUNDARY, INSIDE, type Shape } from "../region/shape.ts";
import { chordOf } from "../region/sphere.ts";
import { BoxView, flips, touches, withEnds } from "./crossings.ts";
import { Growing } from "./growing.ts";
import { layout, NONE } from "./lookup.ts";

const { WHOLE, WHOLES, BITS, EDGES, REGIONS, SHAPES, ASKS, DEPTH, FIELDS } = layout;

/** The most edges in a leaf. Regions with more to add stay shapes, as do those past 30 bits. */
const MAX_EDGES = 64, MAX_BITS = 30;
/** Among more shapes than this, those smaller than the cell are judged by their bounds alone. */
const CROWD = 16;
/** Degrees: more than the rounding of any shape's bounds. */
const MARGIN = 1e-5;

/** West, south, east and north of each shape, with a margin, and west within [-180, 180). */
function boundsOf(shapes: readonly Shape[]): Float64Array {
  const all = new Float64Array(4 * shapes.length);
  shapes.forEach(({ bounds: [west, south, east, north] }, k) => {
    const turn = west <= east ? 360 * Math.floor((west - MARGIN + 180) / 360) : 0;
    all[4 * k] = west - turn - MARGIN;
    all[4 * k + 1] = south - MARGIN;
    all[4 * k + 2] = east - turn + MARGIN;
    all[4 * k + 3] = north + MARGIN;
  });
  return all;
}

/** `Trie.circles`. */
function circlesOf(shapes: readonly Shape[], allocate: Allocate): Float64Array {
  const all = new Float64Array(allocate(32 * shapes.length)).fill(NaN);
  shapes.forEach((shape, k) => {
    if (!(shape instanceof Circle)) return;
    toVector(...shape.center, all, 4 * k);
    all[4 * k + 3] = chordOf(shape.metres);
  });
  return all;
}

/** All the leaves. None changes once made, but for its count of hits. */
export class Leaves {
  readonly words: Growing<Int32Array>;
  readonly edges: Growing<Float64Array>;
  readonly circles: Float64Array;
  /** See `boundsOf`. An east past 180 goes on from -180. */
  readonly bounds: Float64Array;
  readonly #shapes: readonly Shape[];
  readonly #view = new BoxView();

  // The leaf in the making. `#used` has the bits that its edges flip.
  #whole = NONE;
  #wholes = 0;
  #bits = 0;
  #used = 0;
  #edgeCount = 0;
  #shapeCount = 0;
  readonly #pairs = new Int32Array(2 * MAX_EDGES);
  readonly #regions = new Int32Array(MAX_BITS);
  readonly #near: Int32Array;

  constructor(shapes: readonly Shape[], allocate: Allocate) {
    this.#shapes = shapes;
    this.bounds = boundsOf(shapes);
    this.circles = circlesOf(shapes, allocate);
    this.#near = new Int32Array(shapes.length);
    this.words = new Growing(Int32Array, allocate);
    this.edges = new Growing(Float64Array, allocate);
  }

  /** The trie's entry for a cell that has every region as a shape. Call it first. */
  root(): number {
    this.#near.forEach((_, region) => this.#near[this.#shapeCount++] = region);
    return this.#finish(0);
  }

  /** The trie's entry for `box`, a quarter of the leaf's cell. */
  quarter(leaf: number, box: Float64Array): number {
    const words = this.words.array, shapeCount = words[leaf + SHAPES];
    const first = leaf + FIELDS + 2 * words[leaf + EDGES] + words[leaf + REGIONS];
    this.#inherit(leaf, box);
    this.#shapeCount = 0;
    for (let k = first; k < first + shapeCount; k++) {
      const region = words[k];
      if (!this.meets(region, box[0], box[1], box[2], box[3])) continue;
      const isDot = shapeCount > CROWD && this.#isSmaller(region, box);
      if (isDot || !this.#decide(region, box)) this.#near[this.#shapeCount++] = region;
    }
    return this.#finish(words[leaf + DEPTH] + 1);
  }

  /** Whether the region's bounds meet the box. */
  meets(region: number, west: number, south: number, east: number, north: number): boolean {
    const { bounds } = this, at = 4 * region;
    return bounds[at + 1] <= north && bounds[at + 3] >= south &&
      ((bounds[at] <= east && bounds[at + 2] >= west) || bounds[at + 2] - 360 >= west);
  }

  #isSmaller(region: number, box: Float64Array): boolean {
    const { bounds } = this, at = 4 * region;
    return bounds[at + 2] - bounds[at] < box[2] - box[0] &&
      bounds[at + 3] - bounds[at + 1] < box[3] - box[1];
  }

  /** Starts a leaf with those edges of `leaf` that touch the box. */
  #inherit(leaf: number, box: Float64Array): void {
    const words = this.words.array, edges = this.edges.array, pairs = this.#pairs;
    const end = leaf + FIELDS + 2 * words[leaf + EDGES];
    let bits = words[leaf + BITS], used = 0, count = 0;
    for (let k = leaf + FIELDS; k < end; k += 2) {
      const before = words[k], mask = words[k + 1];
      if (!touches(edges, before & ~3, box)) {
        bits ^= mask & -flips(edges, before, box);
        continue;
      }
      const edge = withEnds(edges, before & ~3, box);
      if (edge !== before) bits ^= mask & -(flips(edges, before, box) ^ flips(edges, edge, box));
      used |= mask;
      pairs[2 * count] = edge;
      pairs[2 * count++ + 1] = mask;
    }
    this.#whole = words[leaf + WHOLE];
    this.#wholes = words[leaf + WHOLES];
    for (let bit = 0; bit < words[leaf + REGIONS]; bit++) {
      this.#regions[bit] = words[end + bit];
      if (((bits & ~used) >> bit) & 1) this.#addWhole(words[end + bit]);
    }
    this.#bits = bits & used;
    this.#used = used;
    this.#edgeCount = count;
  }

  /** Settles the region for all of the box, or leaves it to edges. Returns false if neither works. */
  #decide(region: number, box: Float64Array): boolean {
    const shape = this.#shapes[region];
    const isPlanar = shape instanceof Polygons && !shape.tree.vectors;
    const side = isPlanar
      ? this.#view.look(shape.tree, box)
      : shape.classifyBox?.(box, 0, 0) ?? BOUNDARY;
    if (side === INSIDE) this.#addWhole(region);
    return side !== BOUNDARY || (isPlanar && this.#addView(region, box));
  }

  /** Links lead to earlier ones, so the leaves under a cell share its list. */
  #addWhole(region: number): void {
    if (this.#wholes++ === 0) return void (this.#whole = region);
    const link = this.words.add(2), words = this.words.array;
    words[link] = region;
    words[link + 1] = this.#whole;
    this.#whole = link;
  }

  /** Gives the region a bit that the edges in view flip, if there is room. */
  #addView(region: number, box: Float64Array): boolean {
    const { edges, count, holdsCorner } = this.#view, mask = ~this.#used & (this.#used + 1);
    if (count === 0 || this.#edgeCount + count > MAX_EDGES || mask === 1 << MAX_BITS) return false;
    let odd = +holdsCorner;
    for (let at = 0; at < 4 * count; at += 4) {
      odd ^= flips(edges, withEnds(edges, at, box), box);
      this.#pairs[this.#pairOf(edges, at, box) + 1] ^= mask;
    }
    this.#regions[31 - Math.clz32(mask)] = region;
    this.#used |= mask;
    this.#bits |= mask & -odd;
    return true;
  }

  /** Where the edge is in `#pairs`. A border between two regions is there, and tested, only once. */
  #pairOf(edges: Float64Array, at: number, box: Float64Array): number {
    const pairs = this.#pairs, known = this.edges.array, end = 2 * this.#edgeCount;
    for (let pair = 0; pair < end; pair += 2) {
      let same = 0;
      while (same < 4 && known[(pairs[pair] & ~3) + same] === edges[at + same]) same++;
      if (same === 4) return pair;
    }
    const added = this.edges.add(4);
    for (let k = 0; k < 4; k++) this.edges.array[added + k] = edges[at + k];
    pairs[end] = withEnds(this.edges.array, added, box);
    pairs[end + 1] = 0;
    this.#edgeCount++;
    return end;
  }

  /** Stores the leaf in the making, unless the entry can say it all. */
  #finish(depth: number): number {
    const whole = this.#whole, used = this.#used, shapeCount = this.#shapeCount;
    if (used === 0 && shapeCount === 0 && this.#wholes < 2) return 2 * (whole + 1);
    const edgeCount = this.#edgeCount, bitCount = 32 - Math.clz32(used);
    const leaf = this.words.add(FIELDS + 2 * edgeCount + bitCount + shapeCount);
    const words = this.words.array;
    words[leaf + WHOLE] = whole;
    words[leaf + WHOLES] = this.#wholes;
    words[leaf + BITS] = this.#bits;
    words[leaf + EDGES] = edgeCount;
    words[leaf + REGIONS] = bitCount;
    words[leaf + SHAPES] = shapeCount;
    words[leaf + DEPTH] = depth;
    let at = leaf + FIELDS;
    for (let k = 0; k < 2 * edgeCount; k++) words[at++] = this.#pairs[k];
    for (let bit = 0; bit < bitCount; bit++) {
      words[at++] = (used >> bit) & 1 ? this.#regions[bit] : NONE;
    }
    for (let k = 0; k < shapeCount; k++) {
      const region = words[at++] = this.#near[k];
      if (Number.isNaN(this.circles[4 * region])) words[leaf + ASKS]++;
    }
    return 2 * leaf + 1;
  }
}
