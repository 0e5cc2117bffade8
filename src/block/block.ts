import { checkOptions, oneOf } from "../check.ts";
import type { Bounds } from "../cells/geometry.ts";
import { type Mode, MODES } from "../region/cover.ts";
import { EDGE_OPTIONS, type EdgeOptions, edgeRule, toSwappedShape } from "../region/parse.ts";
import type { Resolved } from "../region/prepare.ts";
import { addRange, addRuns, clear, SLOTS } from "./aggregate.ts";
import { type CacheOptions, QueryCache, type Route } from "./cache.ts";
import { type Column, type Request, type Value, valueOf } from "./column.ts";
import { addBoundaryPoints } from "./exact.ts";
import { type Plan, planQuery } from "./plan.ts";
import type { Segment } from "./segment.ts";
import { type CellTable, totalsOf } from "./table.ts";

/** How a region is matched to cells. */
export interface QueryOptions extends EdgeOptions {
  /**
   * `"cover"` (default): every cell that touches the region. `"inner"`: cells wholly inside.
   * `"center"`: cells whose centre is inside. `"exact"`: the points inside.
   */
  mode?: Mode;
}

export const QUERY_OPTIONS: readonly string[] = ["mode", ...EDGE_OPTIONS];

/** Checks the options of a query and returns its mode. */
export function queryMode(call: string, options: QueryOptions, known = QUERY_OPTIONS): Mode {
  checkOptions(call, options, known);
  edgeRule(options);
  return oneOf("mode", options.mode ?? "cover", MODES);
}

/** The counts that every answer has. The true count is within the bounds. */
export interface Counts {
  /** The points that the mode takes. */
  count: number;
  /** The points in cells wholly inside the region; in exact mode, `count`. */
  count_lower: number;
  /** The points in cells that touch the region; in exact mode, `count`. */
  count_upper: number;
}

/** The answer for one region: its counts, then `<column>_<function>` for each aggregate. */
export type Row = Counts & Record<string, Value>;

/** What a block is made of. */
export interface BlockParts {
  table: CellTable;
  columns: readonly Column[];
  /** The box round the points, if there are any. */
  bounds: Bounds | undefined;
  /** All the block's points, or how to get them. */
  segments: readonly Segment[] | string;
  settings: Required<CacheOptions>;
}

/** A prepared region's covering of one block. */
type Kept = Partial<Record<Mode, { plan: Plan; route?: Route }>>;

/** The query core of a `GeoBlock`. It needs neither Polars nor Deno. */
export class Block {
  readonly parts: BlockParts;
  readonly cache: QueryCache;
  #totals: Float64Array | undefined;
  #scratch: Float64Array | undefined;
  readonly #kept = new WeakMap<Resolved, Kept>();

  constructor(parts: BlockParts) {
    this.parts = parts;
    this.cache = new QueryCache(parts.table, parts.settings);
  }

  /** The number of points. */
  get size(): number {
    return this.parts.table.offsets[this.parts.table.length];
  }

  /** The global header: each column's aggregate over the whole block. */
  get totals(): Float64Array {
    return this.#totals ??= totalsOf(this.parts.table);
  }

  /** Writes the aggregates of `columns` over the region to `out` from `at`; returns its counts. */
  query(
    region: Resolved,
    mode: Mode,
    columns: readonly number[],
    out: Float64Array,
    at: number,
  ): Counts {
    const { table, segments } = this.parts;
    if (mode === "exact" && typeof segments === "string") {
      throw new Error(`Exact mode needs the points, and ${segments}`);
    }
    let kept = this.#kept.get(region);
    if (!kept) {
      kept = {};
      if (region.prepared) this.#kept.set(region, kept);
    }
    const covering = kept[mode] ??= { plan: planQuery(table, region.shape, mode) },
      { plan } = covering;

    for (let slot = 0; slot < columns.length; slot++) clear(out, at + SLOTS * slot);
    if (columns.length > 0 && plan.count === this.size) {
      this.cache.hitRoot();
      columns.forEach((column, k) =>
        addRange(out, at + SLOTS * k, this.totals, column, column + 1)
      );
    } else if (columns.length > 0) {
      const { runs, cached, trie } = covering.route = this.cache.route(plan, covering.route);
      for (let slot = 0; slot < columns.length; slot++) {
        addRuns(out, at + SLOTS * slot, table.aggregates[columns[slot]], runs, 0);
        addRuns(out, at + SLOTS * slot, trie.aggregates, cached, columns[slot]);
      }
    }
    if (mode !== "exact") {
      return { count: plan.count, count_lower: plan.lower, count_upper: plan.upper };
    }
    const count = plan.count +
      addBoundaryPoints(
        table,
        segments as Segment[],
        region.shape,
        plan.boundary,
        columns,
        out,
        at,
      );
    return { count, count_lower: count, count_upper: count };
  }

  /** The answer for one region. */
  select(region: Resolved, mode: Mode, { columns, fields }: Request): Row {
    const out = this.#scratch ??= new Float64Array(SLOTS * this.parts.columns.length);
    const row = this.query(region, mode, columns, out, 0) as Row;
    for (const field of fields) row[field.name] = valueOf(field, out, SLOTS * field.slot);
    return row;
  }

  /** Whether the region touches no data, but would with longitude and latitude exchanged. */
  looksSwapped({ shape, source, rule }: Resolved): boolean {
    const { table, bounds } = this.parts, [west, south, east, north] = shape.bounds;
    if (!bounds || south > bounds[2] || north < bounds[0] || west > bounds[3] || east < bounds[1]) {
      return false;
    }
    return planQuery(table, toSwappedShape(source, rule), "center").upper > 0 &&
      planQuery(table, shape, "inner").upper === 0;
  }
}
