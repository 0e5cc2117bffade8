// A region as GeoJSON.
import { oneOf, show } from "../check.ts";
import { describeRegion, prefixed } from "./describe.ts";
import { type EdgeOptions, edgeRule } from "./edges.ts";
import { fromSkeleton } from "./from_skeleton.ts";
import type { Kind, RegionReading } from "./kind.ts";
import { hasLongEdges, warnOfLongEdges } from "./long_edges.ts";
import { arrayOf, readPath } from "./positions.ts";
import type { Ring } from "./rings.ts";
import type { Skeleton } from "./skeleton.ts";

export const MAX_COLLECTION_DEPTH = 100;

const TYPES: readonly unknown[] = [
  "Polygon",
  "MultiPolygon",
  "Feature",
  "FeatureCollection",
  "GeometryCollection",
  "Point",
  "MultiPoint",
  "LineString",
  "MultiLineString",
];

type Edges = EdgeOptions["edges"];
type Members = Record<string, unknown>;

/** Gathers the coordinates of a GeoJSON object, and the kind of edges that it declares. */
class SkeletonReader implements Skeleton {
  readonly polygons: Ring[][] = [];
  readonly lines: Float64Array[] = [];
  /** Of the geometries so far that have edges. */
  edges: Edges;
  /** Why the last geometry without an area is no region by itself. */
  #complaint: string | undefined;

  constructor(readonly reading: RegionReading) {}

  /** Adds a feature's geometry. Pieces without an area are passed over if another has one. */
  addWhole(value: unknown, edges: Edges, depth: number): void {
    const before = this.polygons.length;
    this.#add(value, edges, depth);
    const complaint = this.#complaint;
    this.#complaint = undefined;
    if (complaint && this.polygons.length === before) throw new TypeError(complaint);
  }

  #add(value: unknown, inherited: Edges, depth: number): void {
    if (value === null) return;
    if (depth > MAX_COLLECTION_DEPTH) {
      throw new RangeError(`collections are nested over ${MAX_COLLECTION_DEPTH} deep`);
    }
    const object = (value ?? {}) as Members, { type, coordinates } = object;
    const edges = typeof object.edges === "string" && this.reading.edges === undefined
      ? oneOf("kind of edges", object.edges, ["planar", "geodesic"] as const)
      : inherited;
    switch (type) {
      case "Polygon":
        return this.#addPolygon(coordinates, edges);
      case "MultiPolygon":
        return arrayOf("coordinates", coordinates).forEach((part) => this.#addPolygon(part, edges));
      case "Point":
        return this.#addLine(type, arrayOf("coordinates", coordinates).length ? [coordinates] : []);
      case "MultiPoint":
        return arrayOf("coordinates", coordinates).forEach((point) => this.#addLine(type, [point]));
      case "LineString":
        return this.#addLine(type, coordinates, edges);
      case "MultiLineString":
        return arrayOf("coordinates", coordinates).forEach((line) =>
          this.#addLine(type, line, edges)
        );
      case "GeometryCollection":
        return arrayOf("geometries", object.geometries)
          .forEach((member) => this.#add(member, edges, depth + 1));
      case "Feature":
        return this.addWhole(object.geometry, edges, depth + 1);
      case "FeatureCollection":
        return arrayOf("features", object.features).forEach((feature, index) => {
          try {
            this.addWhole(feature, edges, depth + 1);
          } catch (error) {
            throw depth > 0 ? error : prefixed(error, `in ${describeRegion(feature, index)}, `);
          }
        });
      default:
        throw new TypeError(`expected a GeoJSON geometry or null; got ${show(value)}`);
    }
  }

  #addPolygon(coordinates: unknown, edges: Edges): void {
    const given = arrayOf("a polygon", coordinates) as unknown[][];
    const [shell, ...holes] = given.map((ring) => this.#readRing(ring));
    if (!shell?.length) return;
    if (given[0].length < 3 && this.reading.radius === undefined) {
      this.#complaint = `a ring needs at least three positions; got ${show(given[0])}`;
      return;
    }
    this.#declare(edges);
    this.polygons.push([shell, ...holes.filter((hole) => hole.length >= 6)]);
  }

  #readRing(ring: unknown): Ring {
    const path = readPath(arrayOf("a ring", ring), this.reading.swap, this.reading.pool),
      n = path.length;
    const closed = n > 2 && path[0] === path[n - 2] && path[1] === path[n - 1];
    return closed ? path.subarray(0, n - 2) : path;
  }

  #addLine(type: string, coordinates: unknown, edges?: Edges): void {
    const positions = arrayOf("a line", coordinates);
    if (positions.length === 0) return;
    if (this.reading.radius === undefined) {
      this.#complaint = `a ${type} has no area. For everything within a distance of it, give ` +
        "{ near: geometry, radius } in metres, or the option radius for each of many features";
      return;
    }
    const line = readPath(positions, this.reading.swap);
    if (line.length > 2) this.#declare(edges);
    this.lines.push(line);
  }

  #declare(edges: Edges = "planar"): void {
    if ((this.edges ??= edges) === edges) return;
    throw new TypeError(
      "geometries with geodesic and with planar edges cannot form one region. Choose for all " +
        'with the option edges: "geodesic" or "planar", or use aggregate for a row each',
    );
  }
}

export const GEOJSON: Kind = {
  form: "a GeoJSON Polygon, MultiPolygon, GeometryCollection, Feature or FeatureCollection",
  matches: (region) => region === null || TYPES.includes((region as Members | undefined)?.type),
  read(region: unknown, reading) {
    const skeleton = new SkeletonReader(reading);
    skeleton.addWhole(region, undefined, 0);
    const rule = edgeRule(reading, skeleton.edges),
      parsed = fromSkeleton(skeleton, rule, reading.radius);
    if (rule !== "planar" && rule !== "short") return { ...parsed, rule };
    // The bounds spare nearly every region a second pass over its edges.
    const [west, , east] = parsed.shape.bounds;
    if (east - west <= 180 || !hasLongEdges(skeleton)) return { ...parsed, rule: "planar" };
    if (rule === "planar" && !reading.swap) warnOfLongEdges(region as object, skeleton);
    return { ...parsed, rule, hasLongEdges: true };
  },
};
