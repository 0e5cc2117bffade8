import { checkOptions } from "../check.ts";
import type { Geometry } from "./geojson.ts";
import { EDGE_OPTIONS, type EdgeOptions, edgeRule, toShape } from "./parse.ts";
import type { EdgeRule } from "./rings.ts";
import type { S2Region } from "./s2_region.ts";
import type { Shape } from "./shape.ts";

/**
 * An area to query: GeoJSON (a collection stands for its union), WKT text,
 * `[west, south, east, north]`, a circle with its radius in metres, an s2js region, or a prepared
 * region.
 */
export type Region =
  | Geometry
  | { type: string; geometry: Geometry | null; properties?: object | null; id?: string | number }
  | { type: string; features: readonly object[] }
  | string
  | readonly number[]
  | { center: readonly number[]; radius: number }
  | S2Region
  | PreparedRegion;

/** A region ready to be queried. */
export interface Resolved {
  shape: Shape;
  rule: EdgeRule;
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

/** Readies any region for a query. `index` is its place in a collection, for errors. */
export function resolve(region: unknown, options: EdgeOptions, index?: number): Resolved {
  const known = resolved.get(region as object);
  if (!known) {
    const rule = edgeRule(options);
    return { shape: toShape(region, rule, index), rule, source: region, prepared: false };
  }
  if ((options.edges ?? options.longEdges) !== undefined && edgeRule(options) !== known.rule) {
    throw new TypeError(
      `The region was prepared with ${known.rule} edges, but the query asks for ` +
        `${edgeRule(options)} ones. Give edges and longEdges to prepare(region, options) instead.`,
    );
  }
  return known;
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
export function prepare(region: Region, options: EdgeOptions = {}): PreparedRegion {
  checkOptions("prepare", options, EDGE_OPTIONS);
  const known = resolve(region, options);
  if (known.prepared) return region as PreparedRegion;
  const edges = known.rule === "geodesic" ? "geodesic" : "planar";
  const handle = Object.freeze({ type: "PreparedRegion", edges } as const);
  resolved.set(handle, { ...known, prepared: true });
  return handle;
}
