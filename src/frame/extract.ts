import { checkOptions, checkValues, FLAG, type Rule } from "../check.ts";
import { bare, type Expr, pl } from "../deps.ts";
import {
  type PointTable,
  READ_OPTIONS,
  type ReadHooks,
  type ReadOptions,
  readPoints,
  releaseNativeMemory,
  type Source,
} from "../io/mod.ts";
import { readBounds } from "../region/parse.ts";
import { checkCondition, evaluate } from "../polars/condition.ts";
import { columnsIn } from "../polars/expression.ts";
import { frameOf, gather } from "../polars/frames.ts";
import { columnsOf, type PointData, type Points, wrapPoints } from "./points.ts";
import { reportOf, warnOfLosses } from "./report.ts";
import { returnFreedMemory } from "../work/system_memory.ts";
import { Progress, type WorkOptions } from "../work/progress.ts";
import { conditionOf } from "../saved/recipe.ts";
import { sortRows } from "./sort_rows.ts";

/** How to read and clean points. Every option is optional. */
export interface ExtractOptions extends ReadOptions, WorkOptions {
  /** Drops rows outside `[west, south, east, north]`. Its edges are inside. */
  bounds?: readonly number[];
  /** Drops rows for which this Polars expression is not true. */
  where?: Expr;
  /** Keeps rows at exactly (0, 0), which usually means that the position is unknown. */
  keepNullIsland?: boolean;
  /** The threads to sort with. By default one for small inputs, and otherwise one per core, to 8. */
  threads?: number;
}

export const EXTRACT_OPTIONS: readonly string[] = [
  ...new Set([
    ...READ_OPTIONS,
    "bounds",
    "where",
    "keepNullIsland",
    "threads",
    "progress",
    "signal",
  ]),
];

export const THREADS: Rule = {
  wanted: "a whole number from 1 to 64",
  holds: (count: number) => Number.isInteger(count) && count >= 1 && count <= 64,
  error: RangeError,
};

/** Checks the options that need no data, and splits off those for the reader. */
export function readerArguments(options: ExtractOptions): [ReadOptions, ReadHooks] {
  const { bounds, where, keepNullIsland: _, threads: __, progress: ___, ...reading } = options;
  if (bounds !== undefined) readBounds(bounds);
  checkCondition("where", where);
  checkValues(options, { keepNullIsland: FLAG, threads: THREADS });
  const alsoKeep = columnsIn(where);
  return alsoKeep ? [reading, { alsoKeep }] : [{ ...reading, columns: undefined }, {}];
}

/** Cleans and sorts rows that are already read, with no warnings. `progress` goes on from `start`. */
export async function extractTable(
  table: PointTable,
  options: ExtractOptions,
  progress: Progress,
  start: number,
): Promise<PointData> {
  const { where, threads, progress: _, signal: __, ...rest } = options;
  const coordinates = [table.lng, table.lat];
  const all = new Map(bare(table.frame).getColumns().map((one) => [one.name, one]));
  const names = [...new Set([...options.columns ?? all.keys(), ...coordinates])];
  const series = names.map((name) => all.get(name) ?? bare(table.frame).getColumn(name));
  const typed = columnsOf(series, table.position);
  const [lng, lat] = coordinates.map((name) => typed.find((column) => column.name === name)!);
  const columns = typed.filter((column) => column !== lng && column !== lat);
  let frame = frameOf(series);

  const sorted = await sortRows(
    {
      series: new Map(names.map((name, k) => [name, series[k]])),
      lng,
      lat,
      columns,
      wanted: where && evaluate("where", where, table.frame),
      bounds: readBounds(options.bounds ?? [-180, -90, 180, 90]),
      keepNullIsland: options.keepNullIsland ?? false,
      threads,
    },
    progress,
    start,
  );

  const report = reportOf(table, sorted.dropped);

  // The frame is shared with the caller and costs nothing, unless most of it was dropped.
  let order = sorted.order;
  if (2 * report.kept < frame.height) {
    const rows = order.slice().sort(), place = new Uint32Array(frame.height);
    rows.forEach((row, k) => place[row] = k);
    [frame, order] = [gather(frame, rows), order.map((row) => place[row])];
  }
  const values = new Map<string, Float64Array>([[lng.name, sorted.lng], [lat.name, sorted.lat]]);
  columns.forEach((column, k) => values.set(column.name, sorted.values[k]));
  const recipe = { options: structuredClone(rest), where: conditionOf(where) };
  const { keys } = sorted;
  return {
    keys,
    lng: sorted.lng,
    lat: sorted.lat,
    coordinates,
    frame,
    order,
    columns: typed,
    values,
    report,
    recipe,
  };
}

/** The values that were extracted since the last collection, and how many call for one. */
let uncollected = 0;
const WORTH_COLLECTING = 1 << 23;

/**
 * Points live in Polars' memory and in shared buffers, which weigh nothing in V8's eyes. Running a
 * notebook's cell again and again would pile up all its earlier results.
 */
async function collectEarlierPoints(): Promise<void> {
  if (uncollected < WORTH_COLLECTING) return;
  uncollected = 0;
  await releaseNativeMemory();
  returnFreedMemory();
}

/** `extract` without the wrapper. */
export function extractData(
  source: Source,
  options: ExtractOptions,
  label: string,
): Promise<PointData> {
  const [reading, hooks] = readerArguments(options);
  return Progress.run(label, options, async (progress) => {
    // Reading files takes most of the time; a frame takes none.
    const share = pl.DataFrame.isDataFrame(source) ? 0 : 0.7;
    const onProgress = (done: number, total: number): void =>
      progress.report(share * done / total || 0);
    await collectEarlierPoints();
    const table = await readPoints(source, { ...reading, signal: progress.signal }, {
      ...hooks,
      onProgress,
    });
    const data = await extractTable(table, options, progress, share);
    warnOfLosses(data.report);
    uncollected += data.order.length * (data.columns.length + 2);
    return data;
  });
}

/**
 * Reads points, drops the unusable ones and sorts the rest by S2 leaf key. Do it once per data
 * set; any number of blocks can then be built without sorting again.
 *
 * @param source A DataFrame, a LazyFrame, a path, a glob or a list of paths.
 *
 * @example
 * ```ts
 * import { extract, pl } from "../../mod.ts";
 *
 * const frame = pl.DataFrame({ lng: [13.4, 2.35, 0], lat: [52.5, 48.85, 0], fare: [12, 30, 7] });
 * const points = await extract(frame);
 * console.log(points.size, points.report.dropped.null_island); // 2 1
 * ```
 */
export async function extract(source: Source, options: ExtractOptions = {}): Promise<Points> {
  checkOptions("extract", options, EXTRACT_OPTIONS);
  return wrapPoints(await extractData(source, options, "Extracting"));
}
