import { checkOptions, checkValues } from "../check.ts";
import { type EdgeRule, edgeRule } from "./edges.ts";
import type { Geometry } from "./geojson.ts";
import { type Parsed, REGION_OPTIONS, type RegionOptions } from "./kind.ts";
import { parseRegion } from "./parse.ts";
import { type PathPool, RADIUS } from "./positions.ts";
import type { S2Region } from "./s2_region.ts";

/**
 * An area to query: GeoJSON (a collection stands for its union), WKT text,
 * `[west, south, east, north]`, a circle with its radius in metres, everything within `radius`
 * metres of the points, lines or polygons `near`, an s2js region, or a prepared region.
 */
export type Region =
  | Geometry
  | { type: string; geometry: Geometry | null; properties?: object | null; id?: string | number }
  | { type: string; features: readonly object[] }
  | string
  | readonly number[]
  | { center: readonly number[]; radius: number }
  | { near: Region | null; radius: number }
  | S2Region
  | PreparedRegion;

/** A region ready to be queried. */
export interface Resolved extends Parsed {
  rule: EdgeRule;
  /** The option `radius`, by which `shape` is wider than `source`. */
  radius: number | undefined;
  /** What the user gave. */
  source: unknown;
  /** Whether it lives long enough for its coverings to be worth keeping. */
  prepared: boolean;
}

const resolved = new WeakMap<object, Resolved>();

/** A region that keeps its coverings. Made by {@linkcode prepare}. */
export interface PreparedRegion {
  /** Always `"PreparedRegion"`. */
  readonly type: "PreparedRegion";
  /** The kind of edges that it was prepared with. */
  readonly edges: "planar" | "geodesic";
}

/** Throws if a query's options ask for another region than the one that was prepared. */
function checkAgrees(known: Resolved, { edges, longEdges, radius }: RegionOptions): void {
  const { rule } = known, geodesic = rule === "geodesic";
  const otherEdges = edges !== undefined && (edges === "geodesic") !== geodesic;
  const otherLongEdges = longEdges !== undefined && !geodesic && longEdges !== rule &&
    (longEdges === "literal" || rule === "literal" || known.hasLongEdges);
  if (otherEdges || otherLongEdges) {
    throw new TypeError(
      `The region was prepared with ${rule} edges, but the query asks for ` +
        `${otherEdges ? edges : longEdges} ones. ` +
        "Give edges and longEdges to prepare(region, options) instead.",
    );
  }
  if (radius !== undefined && radius !== known.radius) {
    throw new TypeError(
      `The region was not prepared with radius: ${radius}, which the query asks for. ` +
        "Give radius to prepare(region, options) instead.",
    );
  }
}

/**
 * Readies any region for a query. `index` is its place in a collection, for errors. With a `pool`, it
 * holds only until that is reused.
 */
export function resolve(
  region: unknown,
  options: RegionOptions,
  index?: number,
  pool?: PathPool,
): Resolved {
  const asked = edgeRule(options), { radius } = options, known = resolved.get(region as object);
  if (radius !== undefined) checkValues(options, { radius: RADIUS });
  if (known) {
    checkAgrees(known, options);
    return known;
  }
  const parsed = parseRegion(region, options, index, pool);
  const { shape, area, rule = asked === "short" ? "planar" : asked, hasLongEdges } = parsed;
  return { shape, area, rule, hasLongEdges, radius, source: region, prepared: false };
}

/**
 * Indexes a region once and lets it keep its covering for each block that it meets, so that later
 * queries only add up cells. Changing the coordinates afterwards does not change it.
 *
 * @example
 * ```ts
 * import { build, extract, pl, prepare } from "../../mod.ts";
 *
 * const points = await extract(pl.DataFrame({ lng: [13.4, 2.35], lat: [52.5, 48.85] }));
 * const berlin = prepare({ center: [13.4, 52.52], radius: 20_000 });
 * for (const level of [10, 17]) console.log(build(points, { level }).count(berlin)); // 1, 1
 * ```
 */
export function prepare(region: Region, options: RegionOptions = {}): PreparedRegion {
  checkOptions("prepare", options, REGION_OPTIONS);
  const known = resolve(region, options);
  if (known.prepared) return region as PreparedRegion;
  const edges = known.rule === "geodesic" ? "geodesic" : "planar";
  const handle = Object.freeze({ type: "PreparedRegion", edges } as const);
  resolved.set(handle, { ...known, prepared: true });
  return handle;
}
