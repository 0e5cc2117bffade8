import { globSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { unknownName } from "../check.ts";
import { type DataFrame, type LazyDataFrame, pl } from "../deps.ts";
import type { FeatureCollection } from "../region/geojson.ts";

/** Points to read: a frame, a path, a glob or a list of paths. */
export type Source = DataFrame | LazyDataFrame | string | URL | readonly (string | URL)[];
/** How to find the points in a source. */
export interface ReadOptions {
  /** The longitude column. */
  lng?: string;
  /** The latitude column. */
  lat?: string;
  /** The geometry column. */
  geometry?: string;
  /** The coordinate system. */
  crs?: string | number;
  /** The columns to keep. */
  columns?: readonly string[];
  /** Stops the read. */
  signal?: AbortSignal;
}
/** How to read regions. */
export type ReadRegionsOptions = Record<string, never>;
export const READ_OPTIONS: readonly string[] = [
  "lng",
  "lat",
  "geometry",
  "crs",
  "columns",
  "signal",
];
export interface ReadHooks {
  alsoKeep?: readonly string[];
  onProgress?(done: number, total: number): void;
}
export interface PointTable {
  frame: DataFrame;
  lng: string;
  lat: string;
  malformed: { count: number; rows: { file: string; line: number; reason: string }[] };
  notes: string[];
}

const pathOf = (path: string | URL) => path instanceof URL ? fileURLToPath(path) : path;

function readFile(path: string): DataFrame {
  if (path.endsWith(".parquet")) return pl.readParquet(path);
  const bytes = path.endsWith(".gz") ? gunzipSync(readFileSync(path)) : readFileSync(path);
  return pl.readCSV(bytes, { inferSchemaLength: 10000, tryParseDates: true });
}

export async function readPoints(
  source: Source,
  options: ReadOptions,
  hooks: ReadHooks = {},
): Promise<PointTable> {
  let frame: DataFrame;
  if (typeof source === "string" || source instanceof URL || Array.isArray(source)) {
    frame = pl.concat(
      [source].flat().flatMap((path) => globSync(pathOf(path)).sort()).map(readFile),
    );
  } else frame = "collect" in source ? await source.collect() : source as DataFrame;
  const names = frame.columns;
  const lng = options.lng ?? names.find((name) => /^(lng|lon|longitude)$/i.test(name)) ?? "lng";
  const lat = options.lat ?? names.find((name) => /^(lat|latitude)$/i.test(name)) ?? "lat";
  const kept = [...new Set([...options.columns ?? names, ...hooks.alsoKeep ?? [], lng, lat])];
  for (const name of kept) if (!names.includes(name)) throw unknownName("column", name, names);
  return { frame: frame.select(...kept), lng, lat, malformed: { count: 0, rows: [] }, notes: [] };
}

export async function* readBatches(
  source: Source,
  options: ReadOptions,
  hooks: ReadHooks & { batchRows?: number } = {},
): AsyncIterable<PointTable> {
  yield await readPoints(source, options, hooks);
}

/** Reads a GeoJSON file. */
export async function readRegions(
  source: string | URL,
  _options: ReadRegionsOptions = {},
): Promise<FeatureCollection> {
  return JSON.parse(await Deno.readTextFile(source));
}

export function diagnoseCoordinates(
  table: PointTable,
  counts: { read: number; outOfRange: number },
): void {
  if (counts.outOfRange > counts.read / 2) {
    throw new RangeError(
      `Most of ${table.lng} and ${table.lat} are not degrees: swap them or pass crs.`,
    );
  }
}
