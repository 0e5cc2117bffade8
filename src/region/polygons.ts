import type { Cursor } from "../cells/cursor.ts";
import type { Bounds } from "../cells/geometry.ts";
import { contains } from "./contains.ts";
import { EdgeTree } from "./edge_tree.ts";
import {
  containsRun,
  enterPatch,
  holdsCenter,
  MOST_DEPTH,
  someNear,
  surelyEnters,
} from "./near_outline.ts";
import { CellOutline, outlineSlack } from "./outline.ts";
import { patchOfBox, patchOfCell } from "./patch.ts";
import { rasterize } from "./raster.ts";
import type { PlaneRing } from "./rings.ts";
import { BOUNDARY, INSIDE, OUTSIDE, type Shape, type Side } from "./shape.ts";
import { sideDespite } from "./union.ts";

const WORLD = Float64Array.of(-180, -90, 180, 90);
const cell = new CellOutline();

/**
 * The most edges of a cell among which shared borders are looked for: above the final level, and at
 * it.
 */
const FEW = 12, MANY = 2 ** 29;
/** Finer than any level. */
const NEVER = 31;
/** The cosine of 84°. */
const POLAR = 0.1;

function boundsOf(rings: readonly PlaneRing[]): Bounds {
  let west = Infinity, south = Infinity, east = -Infinity, north = -Infinity;
  for (const { bounds } of rings) {
    west = Math.min(west, bounds[0]);
    south = Math.min(south, bounds[1]);
    east = Math.max(east, bounds[2]);
    north = Math.max(north, bounds[3]);
  }
  return [west, south, east, north];
}

/**
 * The union of polygons. Each cell or box hands its children only the stretches of outline near it,
 * and a stretch is opened only when they get small beside it. So the cost follows the cells
 * visited, and no vertex is ever projected.
 */
export class Polygons implements Shape {
  readonly bounds: Bounds;
  readonly #rings: readonly PlaneRing[];
  readonly #geodesic: boolean;
  #tree: EdgeTree | undefined;
  /** The level from which the cells on the cursor's path are near one ring at most. */
  #aloneFrom = 0;
  /** Cells coarser than this level are larger than the shape, so a close look at them is wasted. */
  readonly #sizeLevel: number;

  /** `rings` is not empty, and nothing changes them later. */
  constructor(rings: readonly PlaneRing[], geodesic: boolean) {
    this.#rings = rings;
    this.#geodesic = geodesic;
    const [west, south, east, north] = this.bounds = geodesic ? this.tree.bounds : boundsOf(rings);
    this.#sizeLevel = Math.log2(64 / Math.max(east - west, north - south));
  }

  /** Made when first needed, since a raster seldom does. */
  get tree(): EdgeTree {
    return this.#tree ??= new EdgeTree(this.#rings, this.#geodesic);
  }

  rasterize(level: number, isDense: () => boolean): Shape | undefined {
    return this.#geodesic ? undefined : rasterize(this, this.#rings, level, isDense);
  }

  contains(lng: number, lat: number): boolean {
    return contains(this.tree, lng, lat);
  }

  containsRun(
    lng: Float64Array,
    lat: Float64Array,
    from: number,
    to: number,
    depth: number,
  ): number {
    return containsRun(this.tree, lng, lat, from, to, depth);
  }

  classifyBox(boxes: Float64Array, at: number, depth: number): Side {
    if (depth >= MOST_DEPTH) return BOUNDARY;
    patchOfBox(boxes, at);
    if (enterPatch(this.tree, depth)) return BOUNDARY;
    return holdsCenter(this.tree, depth) ? INSIDE : OUTSIDE;
  }

  slack(cursor: Cursor): number {
    return outlineSlack(cursor);
  }

  classify(cursor: Cursor, final: boolean): Side {
    const { tree } = this, { level } = cursor;
    if (level === 0) {
      this.#aloneFrom = tree.rings.length === 1 ? 0 : NEVER;
      this.classifyBox(WORLD, 0, 0);
      return BOUNDARY;
    }
    if (level <= this.#aloneFrom) this.#aloneFrom = NEVER;
    // Near a pole a degree of longitude is short, so segments are too blunt and only edges will do.
    const polar = cursor.cosine[level] < POLAR;
    patchOfCell(cursor);
    const near = enterPatch(tree, level, !polar);
    if (!polar) {
      // With no outline in the cell, any point of it speaks for all.
      if (!near) return holdsCenter(tree, level) ? INSIDE : OUTSIDE;
      if (level >= this.#aloneFrom && (!final || surelyEnters(tree, level))) return BOUNDARY;
    }
    if (near && !final && level < this.#sizeLevel) return BOUNDARY;
    // One ring that touches makes a boundary. Among several, edges may cancel or be covered.
    cell.set(cursor, tree.vectors !== undefined);
    if (level < this.#aloneFrom && tree.countRings(cell.box, 2) < 2) this.#aloneFrom = level;
    if (!polar && !final && level === this.#aloneFrom) return BOUNDARY;
    const side = this.#sideByEdges(cursor, final);
    if (side === BOUNDARY || !cell.crossAntimeridian()) return side;
    return cell.findEdges(tree, tree.root, 1) ? BOUNDARY : side;
  }

  /** The side of the cursor's cell, by a test of each edge that is near it. */
  #sideByEdges({ level, corners, at }: Cursor, final: boolean): Side {
    const { tree } = this, x = corners[at], y = corners[at + 1];
    const enough = level >= this.#aloneFrom ? 1 : final ? MANY : FEW + 1;
    if (someNear(level, (item) => cell.findEdges(tree, item, enough))) return BOUNDARY;
    if (cell.found > 0) return sideDespite(tree, cell.edges(), cell.box, x, y);
    return contains(tree, x, y) ? INSIDE : OUTSIDE;
  }
}
