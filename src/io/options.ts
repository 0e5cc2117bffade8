import { oneOf, show } from "../check.ts";
import type { DataFrame, LazyDataFrame } from "../deps.ts";

/** Data to read: a frame, a path, a folder, a glob or a list of paths. */
export type Source = DataFrame | LazyDataFrame | string | URL | readonly (string | URL)[];

/** How to read a file, for `readRegions` and `extract`. Each overrides what would be detected. */
export interface ReadRegionsOptions {
  /** The column of geometries: WKT, WKB, GeoJSON, GeoArrow or, for points, `(lat, lng)` text. */
  geometry?: string;
  /**
   * The coordinate system, as an EPSG code (`2263`, `"EPSG:2263"`), a PROJ string or WKT.
   * Default: the one that the file declares, else WGS 84 degrees.
   */
  crs?: string | number;
  /** The object of a TopoJSON file, or the member of a zip (`*` is a wildcard), to read. */
  layer?: string;
  /** The text encoding, such as `"windows-1251"`. Default: UTF-8 or UTF-16, else Windows-1252. */
  encoding?: string;
  /** The character between the fields of a CSV file. */
  separator?: string;
  /** The line that holds a CSV file's column names, from 1; `false` names them `column_1` on. */
  header?: number | false;
  /** The decimal mark, for files in which `1,234` could be read both ways. */
  decimal?: "." | ",";
  /** The order of day, month and year, for files in which `01/02/2024` could be read both ways. */
  dateOrder?: "dmy" | "mdy" | "ymd";
  /** Values that mean "missing", such as `"-999"`, besides `NA` and its kin. */
  nullValues?: readonly string[];
  /** Types by column. A value that is not of its column's type becomes null, with a note. */
  types?: Readonly<Record<string, "number" | "date" | "text">>;
  /** Stops the work; the call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Where the points are in a source, and which columns to keep. */
export interface ReadOptions extends ReadRegionsOptions {
  /** The column of longitudes, or of x with `crs`. Default: found by its usual names. */
  lng?: string;
  /** The column of latitudes, or of y with `crs`. Default: found by its usual names. */
  lat?: string;
  /** The columns to keep besides the coordinates. Default: all. */
  columns?: readonly string[];
}

/** The options that points and regions share. */
export type FormatOptions = ReadRegionsOptions;

export const FORMAT_OPTIONS: readonly string[] = [
  "geometry",
  "crs",
  "layer",
  "encoding",
  "separator",
  "header",
  "decimal",
  "dateOrder",
  "nullValues",
  "types",
  "signal",
];

/** Every key of {@link ReadOptions}. */
export const READ_OPTIONS: readonly string[] = ["lng", "lat", "columns", ...FORMAT_OPTIONS];

/** What the layer above needs from a read, apart from the user's options. */
export interface ReadHooks {
  /** Columns to read besides `columns`, such as those of a filter. */
  alsoKeep?: readonly string[];
  /** Reports the bytes read of all files, or the rows of a frame. */
  onProgress?(done: number, total: number): void;
}

/** Checks the values of the options. Their keys are the caller's to check, as it has more. */
export function checkValues(options: ReadOptions): void {
  const isText = (value: unknown) => typeof value === "string";
  const isTexts = (value: unknown) => Array.isArray(value) && value.every(isText);
  const expect = (key: keyof ReadOptions, what: string, test: (value: never) => boolean) => {
    if (options[key] !== undefined && !test(options[key] as never)) {
      throw new TypeError(`The option ${key} must be ${what}; got ${show(options[key])}.`);
    }
  };
  for (const key of ["lng", "lat", "geometry"] as const) expect(key, "a column name", isText);
  expect("layer", "a name", isText);
  expect("columns", "an array of column names", isTexts);
  expect("nullValues", 'an array of strings, such as ["-999"]', isTexts);
  expect("crs", "an EPSG code, a PROJ string or WKT", (v) => isText(v) || Number.isInteger(v));
  expect("separator", "one ASCII character", (v) => isText(v) && /^(?!")[\t -~]$/.test(v));
  expect("header", "a line number or false", (v) => v === false || (Number.isInteger(v) && v > 0));
  expect("signal", "an AbortSignal", (v: unknown) => v instanceof AbortSignal);
  expect(
    "types",
    'an object such as { zip: "text" }',
    (v) => v && typeof v === "object" && !Array.isArray(v),
  );
  expect("encoding", 'the name of an encoding, such as "windows-1252" or "shift_jis"', (v) => {
    try {
      return Boolean(new TextDecoder(v));
    } catch {
      return false;
    }
  });
  if (options.decimal !== undefined) oneOf("decimal mark", options.decimal, [".", ","]);
  if (options.dateOrder !== undefined) oneOf("dateOrder", options.dateOrder, ["dmy", "mdy", "ymd"]);
  for (const type of Object.values(options.types ?? {})) {
    oneOf("type", type, ["number", "date", "text"]);
  }
  if (options.geometry !== undefined && (options.lng ?? options.lat) !== undefined) {
    throw new TypeError("Pass either geometry or lng and lat, not both.");
  }
}
