// From the forms in which users give a region to a shape, with an error for anything else.
import { checkOptions, oneOf, show } from "../check.ts";
import { type Bounds, wrapLongitude } from "../cells/geometry.ts";
import { Circle } from "./circle.ts";
import { wktToGeoJSON } from "./deps.ts";
import { Polygons } from "./polygons.ts";
import { type EdgeRule, type Ring, toPlane } from "./rings.ts";
import { fromS2, isS2Region } from "./s2_region.ts";
import { NOTHING, type Shape } from "./shape.ts";

/** How a region's edges run between its vertices. */
export interface EdgeOptions {
  /** `"planar"` (default): straight in longitude and latitude. `"geodesic"`: great circles. */
  edges?: "planar" | "geodesic";
  /**
   * For planar edges that span more than 300° of longitude. `"short"` (default): they cross the
   * antimeridian. `"literal"`: they go the long way, as written.
   */
  longEdges?: "short" | "literal";
}

export const EDGE_OPTIONS: readonly string[] = ["edges", "longEdges"];

/** The rule that the options ask for. */
export function edgeRule({ edges = "planar", longEdges = "short" }: EdgeOptions): EdgeRule {
  oneOf("kind of edges", edges, ["planar", "geodesic"]);
  if (oneOf("longEdges rule", longEdges, ["short", "literal"]) === "short") return edges;
  if (edges === "planar") return "literal";
  throw new TypeError(`Great circles always go the short way: leave out longEdges: "literal".`);
}

const MAX_NESTING = 100;
const FORMS =
  "a GeoJSON Polygon, MultiPolygon, GeometryCollection, Feature or FeatureCollection, " +
  "WKT text, [west, south, east, north], { center: [lng, lat], radius } or an s2js region";

/** Files overshoot the antimeridian and the poles by rounding. This is a tenth of a millimetre. */
const SNAP = 1e-9;

function badPosition(position: unknown): Error {
  const [x, y] = Array.isArray(position) ? position : [];
  if (!Number.isFinite(x) || !Number.isFinite(y)) {
    const shown = typeof x === "number" ? `[${x}, ${show(y)}]` : show(position);
    return new TypeError(`a position must be [lng, lat] with finite numbers; got ${shown}`);
  }
  return new RangeError(
    Math.abs(x) <= 90 && Math.abs(y) <= 360
      ? `[${x}, ${y}] has a latitude beyond ±90, so longitude and latitude look swapped. ` +
        "Give positions as [lng, lat]"
      : `[${x}, ${y}] is not in degrees and looks projected. ` +
        "Convert it to WGS 84, for example with readRegions(path, { crs })",
  );
}

const isPosition = (x: unknown, y: unknown): boolean =>
  typeof x === "number" && typeof y === "number" && Math.abs(x) <= 540 && Math.abs(y) <= 90 + SNAP;

function arrayOf(what: string, value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new TypeError(`${what} must be an array; got ${show(value)}`);
  return value;
}

function readRing(ring: unknown, swap: boolean): Ring {
  const positions = arrayOf("a ring", ring) as number[][];
  const out = new Float64Array(2 * positions.length), first = swap ? 1 : 0;
  let n = 0;
  for (let k = 0; k < positions.length; k++) {
    const position = positions[k];
    let x = position?.[first], y = position?.[1 - first];
    if (!isPosition(x, y)) throw badPosition(position);
    if (Math.abs(Math.abs(x) - 180) < SNAP) x = Math.sign(x) * 180;
    if (Math.abs(y) > 90 - SNAP) y = Math.sign(y) * 90;
    if (n > 0 && out[n - 2] === x && out[n - 1] === y) continue;
    out[n++] = x;
    out[n++] = y;
  }
  if (positions.length === 1 || positions.length === 2) {
    throw new TypeError(`a ring needs at least three positions; got ${show(positions)}`);
  }
  if (n > 2 && out[0] === out[n - 2] && out[1] === out[n - 1]) n -= 2;
  return out.subarray(0, n);
}

/** Adds the polygons of a GeoJSON object to `out`. */
function readPolygons(value: unknown, swap: boolean, out: Ring[][], depth = 0): Ring[][] {
  if (value === null) return out;
  if (depth > MAX_NESTING) throw new RangeError(`collections are nested over ${MAX_NESTING} deep`);
  const object = (value ?? {}) as Record<string, unknown>;
  const add = (rings: unknown): void => {
    out.push(arrayOf("a polygon", rings).map((ring) => readRing(ring, swap)));
  };
  switch (object.type) {
    case "Polygon":
      add(object.coordinates);
      return out;
    case "MultiPolygon":
      arrayOf("coordinates", object.coordinates).forEach(add);
      return out;
    case "Feature":
      return readPolygons(object.geometry, swap, out, depth + 1);
    case "GeometryCollection":
      for (const member of arrayOf("geometries", object.geometries)) {
        readPolygons(member, swap, out, depth + 1);
      }
      return out;
    case "FeatureCollection":
      arrayOf("features", object.features).forEach((feature, index) => {
        try {
          readPolygons(feature, swap, out, depth + 1);
        } catch (error) {
          throw depth > 0 ? error : prefixed(error, `in ${describe(feature, index)}, `);
        }
      });
      return out;
    case "Point":
    case "MultiPoint":
    case "LineString":
    case "MultiLineString":
      if (Array.isArray(object.coordinates) && object.coordinates.length === 0) return out;
      throw new TypeError(
        `a ${object.type} has no area. Give a polygon, or { center: [lng, lat], radius } for a circle`,
      );
    default:
      throw new TypeError(
        `expected ${FORMS}; got ${show(value)}. For files and tables, use readRegions`,
      );
  }
}

function readWKT(text: string): unknown {
  try {
    // The parser stops at the end of a geometry, and would lose a second one in silence.
    let depth = 0, end = text.indexOf("(");
    for (; end >= 0 && end < text.length; end++) {
      depth += text[end] === "(" ? 1 : text[end] === ")" ? -1 : 0;
      if (depth > MAX_NESTING) throw new Error(`nested over ${MAX_NESTING} deep`);
      if (depth === 0) break;
    }
    if (end >= 0 && !/^[\s;]*$/.test(text.slice(end + 1))) throw new Error("text after its end");
    return wktToGeoJSON(text.trim().replace(/\s/g, " "));
  } catch (error) {
    throw new TypeError(
      `${show(text)} is not valid WKT (${(error as Error).message}). Expected text such as ` +
        `"POLYGON ((0 0, 1 0, 1 1, 0 0))"; to read a file, use readRegions(path)`,
    );
  }
}

/** Checks `[west, south, east, north]`, and returns it with both longitudes within ±180. */
export function readBounds(value: unknown): Bounds {
  if (!Array.isArray(value) || value.length !== 4 || value.some((v) => typeof v !== "number")) {
    throw new TypeError(`a box must be [west, south, east, north]; got ${show(value)}`);
  }
  const [west, south, east, north] = value as number[];
  if (!isPosition(west, south)) throw badPosition([west, south]);
  if (!isPosition(east, north)) throw badPosition([east, north]);
  if (south > north) {
    throw new RangeError(
      `a box is [west, south, east, north], but in ${show(value)} south > north`,
    );
  }
  if (east - west >= 360 || west - east === 360) return [-180, south, 180, north];
  const wrapped = wrapLongitude(west);
  return [wrapped, south, east === west ? wrapped : -wrapLongitude(-east), north];
}

/** A box is bounded by parallels and meridians, whatever the kind of edges. */
function boxShape([west, south, east, north]: Bounds): Shape {
  const spans = west <= east ? [[west, east]] : [[west, 180], [-180, east]];
  const parts = spans.map(([w, e]) => [Float64Array.of(w, south, e, south, e, north, w, north)]);
  return new Polygons(toPlane(parts, "literal"), false);
}

function circleShape(circle: { center?: unknown; radius?: unknown }, swap: boolean): Shape {
  checkOptions("circle", circle, ["center", "radius"]);
  const center = arrayOf("center", circle.center) as number[], { radius } = circle;
  const [x, y] = swap ? [center[1], center[0]] : center;
  if (!isPosition(x, y)) throw badPosition(center);
  if (typeof radius !== "number" || !(radius >= 0)) {
    throw new RangeError(`radius must be a number of metres, 0 or more; got ${show(radius)}`);
  }
  return new Circle(wrapLongitude(x), y, radius);
}

function readShape(region: unknown, rule: EdgeRule, swap: boolean): Shape {
  if (typeof region === "string") region = readWKT(region);
  if (isS2Region(region)) return swap ? NOTHING : fromS2(region);
  if (Array.isArray(region)) {
    if (
      region.length > 0 &&
      region.every((member) => typeof member === "object" && !Array.isArray(member))
    ) {
      throw new TypeError(
        "got a list of regions. Use aggregate for a row each, or a FeatureCollection for their union",
      );
    }
    return boxShape(readBounds(swap ? [region[1], region[0], region[3], region[2]] : region));
  }
  if (typeof region === "object" && region !== null && !("type" in region)) {
    if ("center" in region || "radius" in region) return circleShape(region, swap);
  }
  const rings = toPlane(readPolygons(region, swap, []), rule);
  return rings.length === 0 ? NOTHING : new Polygons(rings, rule === "geodesic");
}

function describe(region: unknown, index?: number): string {
  const { type, id, properties } = (region ?? {}) as Record<string, unknown>;
  const texts = Object.entries(properties ?? {}).filter(([, value]) => typeof value === "string");
  const name = texts.find(([key]) => /name/i.test(key))?.[1] ?? id ?? texts[0]?.[1];
  return (type === "Feature" ? "feature" : "region") + (index === undefined ? "" : ` ${index}`) +
    (name === undefined ? "" : ` (${show(name)})`);
}

function prefixed(error: unknown, before: string, after = ""): Error {
  const Kind = error instanceof RangeError ? RangeError : TypeError;
  return new Kind(before + (error as Error).message.replace(/\.$/, "") + after);
}

/** The shape of a region. `index` is its place in a collection, for errors. */
export function toShape(region: unknown, rule: EdgeRule, index?: number): Shape {
  try {
    return readShape(region, rule, false);
  } catch (error) {
    throw prefixed(error, `Cannot use ${describe(region, index)}: `, ".");
  }
}

/** The shape with longitude and latitude exchanged; empty if that is no shape. */
export function toSwappedShape(region: unknown, rule: EdgeRule): Shape {
  try {
    return readShape(region, rule, true);
  } catch {
    return NOTHING;
  }
}
