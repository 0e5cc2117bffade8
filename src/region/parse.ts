// From the forms in which users give a region to a shape, with an error for anything else.
import { show } from "../check.ts";
import { BOX } from "./box.ts";
import { CIRCLE } from "./circle.ts";
import { describeRegion, prefixed } from "./describe.ts";
import type { EdgeOptions, EdgeRule } from "./edges.ts";
import type { Kind, Parsed, RegionOptions, RegionReading } from "./kind.ts";
import { NEAR } from "./near.ts";
import type { PathPool } from "./positions.ts";
import { GEOJSON } from "./read_geojson.ts";
import { S2 } from "./s2_region.ts";
import { NOTHING, type Shape } from "./shape.ts";
import { WKT } from "./wkt.ts";

export { readBounds } from "./box.ts";
export { EDGE_OPTIONS, type EdgeOptions, edgeRule } from "./edges.ts";

/** The first that matches reads the region: an s2js CellUnion is an array, and `near` has a radius. */
const KINDS: readonly Kind[] = [GEOJSON, WKT, S2, BOX, NEAR, CIRCLE];

function readRegion(region: unknown, reading: RegionReading): Parsed {
  const kind = KINDS.find((kind) => kind.matches(region));
  if (kind) return kind.read(region as never, reading, readRegion);
  if ((region as { type?: unknown } | undefined)?.type === "PreparedRegion") {
    throw new TypeError(
      "a prepared region cannot be part of another, or be copied. Give the geometry itself",
    );
  }
  const forms = KINDS.map(({ form }) => form);
  throw new TypeError(
    `expected ${forms.slice(0, -1).join(", ")} or ${forms.at(-1)}; got ${show(region)}. ` +
      "For files and tables, use readRegions",
  );
}

/** Reads a region of any kind. `index` is its place in a collection, for errors. */
export function parseRegion(
  region: unknown,
  options: RegionOptions,
  index?: number,
  pool?: PathPool,
): Parsed {
  const { edges, longEdges, radius } = options;
  try {
    return readRegion(region, { edges, longEdges, radius, swap: false, pool });
  } catch (error) {
    throw prefixed(error, `Cannot use ${describeRegion(region, index)}: `, ".");
  }
}

/** The shape with longitude and latitude exchanged; empty if that is no shape. */
export function toSwappedShape(region: unknown, rule: EdgeRule, radius?: number): Shape {
  const options: EdgeOptions = rule === "planar" || rule === "geodesic"
    ? { edges: rule }
    : { edges: "planar", longEdges: rule };
  try {
    return readRegion(region, { ...options, radius, swap: true }).shape;
  } catch {
    return NOTHING;
  }
}
