// What a kind of region has to supply. `parse.ts` lists the kinds.
import { EDGE_OPTIONS, type EdgeOptions, type EdgeRule } from "./edges.ts";
import type { PathPool } from "./positions.ts";
import type { Shape } from "./shape.ts";

/** How a call asks for its regions to be read. */
export interface RegionOptions extends EdgeOptions {
  /** Widens each region to everything within this many metres, so points and lines serve too. */
  radius?: number;
}

export const REGION_OPTIONS: readonly string[] = [...EDGE_OPTIONS, "radius"];

/** The options of one reading, which have been checked. */
export interface RegionReading extends RegionOptions {
  /** Reads each position as `[lat, lng]`, to learn whether the user has swapped them. */
  swap: boolean;
  /** Where its rings go, if the region will not outlive that. */
  pool?: PathPool;
}

/** A region that has been read. Later changes to the given coordinates do not reach it. */
export interface Parsed {
  shape: Shape;
  /** Works out its km² on the WGS 84 ellipsoid. */
  area(): number;
  /** How its edges run, where the geometry has a say in that. */
  rule?: EdgeRule;
  /** Whether `longEdges: "short"` would make it another region. */
  hasLongEdges?: boolean;
}

/** One of the forms in which users give a region. */
export interface Kind {
  /** The form in words, for the error that lists them all. */
  form: string;
  matches(region: unknown): boolean;
  /** `read` reads a region of any kind, for a kind that wraps another. */
  read(
    region: never,
    reading: RegionReading,
    read: (region: unknown, reading: RegionReading) => Parsed,
  ): Parsed;
}

/** Whether the value is an object with one of the keys, and is not GeoJSON. */
export function isObjectWith(value: unknown, ...keys: string[]): boolean {
  return typeof value === "object" && value !== null && !("type" in value) &&
    keys.some((key) => key in value);
}
