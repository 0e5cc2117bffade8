// `count`, `select` and `aggregate`: checks and warnings round the block's query core.
import type { Aggregates } from "../block/aggregates/request.ts";
import { type Block, QUERY_OPTIONS, type QueryOptions, type Row } from "../block/block.ts";
import type { Answer } from "../block/question.ts";
import { checkValues, FLAG, show } from "../check.ts";
import type { DataFrame } from "../deps.ts";
import { formatCount } from "../format.ts";
import { answerTable } from "../polars/answer_table.ts";
import { type ColumnSpec, toNamed } from "../polars/derived.ts";
import { areaOf } from "../region/area.ts";
import { PathPool, RADIUS } from "../region/positions.ts";
import { type Region, resolve, type Resolved } from "../region/prepare.ts";
import { isS2Region } from "../region/s2_region.ts";
import { throwIfStopped } from "../stop.ts";
import type { BlockData } from "./block_data.ts";
import { toQuestion } from "./question.ts";

/** What a table of regions has besides their aggregates. */
export interface RegionTableOptions {
  /**
   * Gives a row for each region and each group of these that has points in it: a name, an aliased
   * Polars expression, or a list of them.
   */
  by?: ColumnSpec | readonly ColumnSpec[];
  /** Adds a first column `region`, the region's position from 0. `by` implies it. */
  index?: boolean;
  /** Adds `area_km2`, on the WGS 84 ellipsoid, and `density`, the count per km². */
  area?: boolean;
}

/** The options of `aggregate`. */
export interface AggregateOptions extends QueryOptions, RegionTableOptions {}

const AGGREGATE_OPTIONS = [...QUERY_OPTIONS, "by", "index", "area"];

/** Several regions: a FeatureCollection's features, or the members of a list. */
export type Regions = { type: string; features: readonly object[] } | readonly (Region | null)[];

/** The regions one by one. A lone region stands for a list of one. */
export function membersOf(regions: Regions): readonly unknown[] {
  if (Array.isArray(regions)) {
    // A box and an s2js CellUnion are arrays too.
    return typeof regions[0] === "number" || isS2Region(regions) ? [regions] : regions;
  }
  const { type, features } = (regions ?? {}) as { type?: string; features?: unknown };
  if (type === "FeatureCollection" && Array.isArray(features)) return features;
  if (type !== "FeatureCollection" && regions) return [regions];
  throw new TypeError(
    `Regions must be a FeatureCollection or a list of regions; got ${show(regions)}.`,
  );
}

/** A loop over many empty regions should not flood the console. */
const MAX_WARNINGS = 10;
const warnings = new WeakMap<Block, number>();
const examined = new WeakMap<Resolved, WeakSet<Block>>();

/** A warning and not an error: New York swapped is in Antarctica, and one may well ask about that. */
export function warnIfSwapped(core: Block, regions: readonly Resolved[]): void {
  const given = warnings.get(core) ?? 0;
  const swapped = (region: Resolved): boolean => {
    if (!region.prepared) return core.looksSwapped(region);
    if (examined.get(region)?.has(core)) return false;
    examined.set(region, (examined.get(region) ?? new WeakSet()).add(core));
    return core.looksSwapped(region);
  };
  if (given === MAX_WARNINGS || !regions.some(swapped)) return;
  warnings.set(core, given + 1);
  console.warn(
    "geoblocks: the region holds no points, but would with longitude and latitude swapped. " +
      "Positions are [lng, lat]: check the region, and the lng and lat given to extract.",
  );
}

const advised = new WeakSet<object>();

/** Says once for a block, and those filtered from it, that its default estimate is a loose one. */
function adviseExact(core: Block, { counts }: Answer): void {
  let lower = 0, upper = 0;
  for (const row of counts) {
    lower += row.count_lower;
    upper += row.count_upper;
  }
  if (upper <= 1.1 * lower || advised.has(core.whole)) return;
  advised.add(core.whole);
  console.warn(
    `geoblocks: these counts are estimates. They add up to ${formatCount(upper)}, and the true ` +
      `total may be as low as ${
        formatCount(lower)
      }. For exact numbers, pass { mode: "exact" } to ` +
      'this call or to build. Naming any mode, such as "cover", turns this note off.',
  );
}

/** The row for one region. `call` names the method in errors. */
export function selectRow(
  data: BlockData,
  call: string,
  region: Region,
  aggregates: Aggregates,
  options: QueryOptions,
): Row {
  throwIfStopped();
  const mode = data.core.modeOf(call, options), [core, question] = toQuestion(data, aggregates);
  const resolved = resolve(region, options), row = core.select(resolved, mode, question);
  if (row.count_upper === 0) warnIfSwapped(core, [resolved]);
  return row;
}

/** Regions that all miss the data are tried the other way round, up to this many. */
const MOST_SWAPPED = 1000;

/** The table for many regions. */
export function aggregateTable(
  data: BlockData,
  regions: Regions,
  aggregates: Aggregates,
  options: AggregateOptions,
): DataFrame {
  const mode = data.core.modeOf("aggregate", options, AGGREGATE_OPTIONS);
  checkValues(options, { index: FLAG, area: FLAG, radius: RADIUS });
  const members = membersOf(regions);
  const [core, question] = toQuestion(data, aggregates, toNamed("by", options.by));
  const features: unknown[] = [], areas = options.area ? [] as number[] : undefined;
  // With a pool, each region holds only until the next is asked for.
  function* resolveEach(count: number, pool?: PathPool): Generator<Resolved> {
    for (let k = 0; k < count; k++) {
      throwIfStopped();
      const resolved = resolve(members[k], options, k, pool?.reuse());
      features[k] = resolved.source;
      if (areas) areas[k] ??= areaOf(resolved);
      yield resolved;
    }
  }
  const answer = core.answer(resolveEach(members.length, new PathPool()), mode, question);
  if (answer.counts.every((row) => row.count_upper === 0)) {
    warnIfSwapped(core, [...resolveEach(Math.min(members.length, MOST_SWAPPED))]);
  }
  if (data.batches && !(options.mode ?? core.whole.mode)) adviseExact(data.core, answer);
  const { request, grouping } = question;
  return answerTable(features, answer, request.fields, {
    groups: grouping?.groups,
    index: options.index,
    areas,
  });
}
