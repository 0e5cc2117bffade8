import { checkOptions, oneOf } from "../check.ts";
import { type Mode, MODES } from "../region/cover.ts";
import { REGION_OPTIONS, type RegionOptions } from "../region/kind.ts";
import { edgeRule, toSwappedShape } from "../region/parse.ts";
import type { Resolved } from "../region/prepare.ts";
import { addCut, cutRuns } from "./aggregates/pyramid.ts";
import { fieldOf, fieldValue, readField } from "./aggregates/request.ts";
import {
  addRange,
  addRuns,
  clearSummaries,
  emptySummaries,
  type Summaries,
} from "./aggregates/summary.ts";
import { QueryCache, type Route } from "./cache.ts";
import { toValue, type Value } from "./column.ts";
import { type Digest, Gatherer } from "./gather.ts";
import { groupSizes } from "./groups/entries.ts";
import { narrowParts } from "./groups/narrow.ts";
import { type BlockParts, needsPoints } from "./parts.ts";
import { type Plan, planQuery } from "./plan.ts";
import { pointsInside, splitByCells } from "./point_runs.ts";
import { type Answer, type Counts, emptyAnswer, type Question, valuesOf } from "./question.ts";
import { type Runs, runsLength } from "./runs.ts";
import { rowsOf } from "./segment.ts";
import { totalsOf } from "./table.ts";

/** How a region is matched to cells. */
export interface QueryOptions extends RegionOptions {
  /**
   * `"cover"`: every cell that touches the region. `"inner"`: cells wholly inside. `"center"`: cells
   * whose centre is inside. `"exact"`: the points inside. Default: the block's, or else `"cover"`.
   */
  mode?: Mode;
}

export const QUERY_OPTIONS: readonly string[] = ["mode", ...REGION_OPTIONS];

/** Returns `mode` if it is absent or a mode, and throws otherwise. */
export function checkMode(mode: unknown): Mode | undefined {
  return mode === undefined || mode === null ? undefined : oneOf("mode", mode, MODES);
}

/** The answer for one region: its counts, then `<column>_<function>` for each aggregate. */
export type Row = Counts & Record<string, Value>;

/** From this many points a cell, adding up cells is quicker than adding up stretches of points. */
const CROWDED = 256;

/** What a prepared region keeps of one block: its coverings, and its points in each segment. */
interface Kept extends Partial<Record<Mode, { plan: Plan; route?: Route }>> {
  inside?: Runs[];
  /** By group, for the mode and columns that `asked` names, which were the last asked for. */
  digest?: Digest;
  asked?: string;
}

/** The query core of a `GeoBlock`. It needs neither Polars nor Deno. */
export class Block {
  /** What queries read. Where `keep` is set, it also holds groups that are not this block's. */
  readonly whole: BlockParts;
  /** 1 for each group of `whole` that the block has, unless it has all. */
  readonly keep: Uint8Array | undefined;
  /** The number of points. */
  readonly size: number;
  readonly cache: QueryCache;
  readonly #kept: WeakMap<Resolved, Kept>;
  #alone: Block | undefined;
  #totals: Summaries | undefined;
  /** A summary for each column of a plain question. */
  readonly #scratch = { summary: emptySummaries(0) };
  #scratchLength = 0;

  /** With `keep`, `from` is the block whose cells and coverings this one shares. */
  constructor(parts: BlockParts, keep?: Uint8Array, from?: Block) {
    const { table } = this.whole = parts;
    this.keep = keep;
    this.size = keep
      ? groupSizes(table.entries!).reduce((size, points, k) => size + keep[k] * points, 0)
      : table.offsets[table.length];
    this.cache = from?.cache ?? new QueryCache(table, parts.settings);
    this.#kept = from ? from.#kept : new WeakMap();
  }

  /** The block of those groups of `whole` for which `keep` has 1. It copies no cell. */
  narrow(keep: Uint8Array): Block {
    const before = this.keep;
    return new Block(this.whole, before ? keep.map((flag, k) => flag & before[k]) : keep, this);
  }

  /** The same block with cells of its own, which a narrowed one makes when first asked. */
  get alone(): Block {
    if (!this.keep) return this;
    return this.#alone ??= new Block(narrowParts(this.whole, this.keep, this.size));
  }

  /** The parts of just this block's points. */
  get parts(): BlockParts {
    return this.alone.whole;
  }

  /** The global header: each column's summary over all of `whole`. */
  get totals(): Summaries {
    return this.#totals ??= totalsOf(this.whole.table);
  }

  /** Checks the options of a query and returns its mode. */
  modeOf(call: string, options: QueryOptions, known = QUERY_OPTIONS): Mode {
    checkOptions(call, options, known);
    edgeRule(options);
    return checkMode(options.mode) ?? this.whole.mode ?? "cover";
  }

  #keptFor(region: Resolved): Kept {
    let kept = this.#kept.get(region);
    if (!kept) {
      kept = {};
      if (region.prepared) this.#kept.set(region, kept);
    }
    return kept;
  }

  #covering(region: Resolved, mode: Mode): { plan: Plan; route?: Route } {
    return this.#keptFor(region)[mode] ??= {
      plan: planQuery(this.whole.table, region.shape, mode),
    };
  }

  /** Hands `use` the points inside the region, for each segment of `whole`. */
  forInside(region: Resolved, use: (points: Runs, segment: number) => void): void {
    const { segments } = this.whole;
    if (!segments) throw needsPoints(this.whole, "Exact mode", 'use mode: "center"');
    if (!region.prepared) {
      return segments.forEach((one, k) => use(pointsInside(one, region.shape), k));
    }
    const inside = this.#keptFor(region).inside ??= segments.map((one) =>
      Uint32Array.from(pointsInside(one, region.shape))
    );
    inside.forEach(use);
  }

  /** Whether one summary for each column answers the question, with no need of a `Gatherer`. */
  #isPlain({ request, extra, grouping }: Question, mode: Mode): boolean {
    return request.isPlain && !grouping && !this.keep && (mode === "exact" || !extra?.length);
  }

  #clearScratch(columns: number): Summaries {
    const scratch = this.#scratch;
    if (this.#scratchLength < columns) {
      scratch.summary = emptySummaries(this.#scratchLength = columns);
    } else clearSummaries(scratch.summary, 0, columns);
    return scratch.summary;
  }

  /** Leaves the summaries of a plain question in the scratch, and returns the region's counts. */
  #summarize(region: Resolved, mode: Mode, question: Question): Counts {
    const { columns } = question.request, out = this.#clearScratch(columns.length);
    if (mode === "exact") return this.#summarizeInside(region, question, out);
    const covering = this.#covering(region, mode), { plan } = covering;
    if (columns.length > 0 && plan.count === this.size) {
      this.cache.hitRoot();
      columns.forEach((column, input) => addRange(out, input, this.totals, column, column + 1));
    } else if (columns.length > 0) {
      const { runs, cached, trie } = covering.route = this.cache.route(plan, covering.route);
      for (let input = 0; input < columns.length; input++) {
        addRuns(out, input, this.whole.table.aggregates[columns[input]], runs);
        addRuns(out, input, trie.aggregates, cached, columns[input]);
      }
    }
    return { count: plan.count, count_lower: plan.lower, count_upper: plan.upper };
  }

  #summarizeInside(region: Resolved, question: Question, out: Summaries): Counts {
    const { columns } = question.request;
    let count = 0;
    this.forInside(region, (points, k) => {
      count += runsLength(points);
      if (columns.length === 0) return;
      const { segments, table } = this.whole, segment = segments![k];
      // A crowded cell's summary is as good as a long stretch's, and is there already.
      const [cells, rest] = segments!.length === 1 && !question.extra?.length
        ? splitByCells(table, points, CROWDED)
        : [[], points];
      const cut = cutRuns(rest);
      columns.forEach((column, input) => {
        if (cells.length > 0) addRuns(out, input, table.aggregates[column], cells);
        addCut(out, input, valuesOf(question, column, segment.values, k), rowsOf(segment), cut);
      });
    });
    return { count, count_lower: count, count_upper: count };
  }

  #gather(gatherer: Gatherer, region: Resolved, mode: Mode): void {
    if (mode === "exact") this.forInside(region, (points, k) => gatherer.addInside(k, points));
    else gatherer.addPlan(this.#covering(region, mode).plan);
  }

  /** With this, another filter or grouping of a prepared region costs a step for each group. */
  #digest(region: Resolved, mode: Mode, { request }: Question): Digest {
    const kept = this.#keptFor(region), asked = `${mode} ${request.columns}`;
    if (kept.asked !== asked) {
      const { groups } = this.whole.table.entries!;
      const ofGroup = new Int32Array(groups.count).map((_, group) => group);
      // Every column gets a summary, even one that no field reads now.
      const fields = request.columns.map((column, k) =>
        fieldOf(this.whole.columns[column], "count", k)
      );
      const question = { request: { ...request, fields }, grouping: { groups, ofGroup } };
      const gatherer = new Gatherer(this.whole, question, undefined);
      this.#gather(gatherer, region, mode);
      [kept.digest, kept.asked] = [gatherer.toDigest(), asked];
    }
    return kept.digest!;
  }

  /** The rows for some regions. It is done with each before it asks for the next. */
  answer(regions: Iterable<Resolved>, mode: Mode, question: Question): Answer {
    const answer = emptyAnswer(question.request), { fields } = question.request;
    const gatherer = this.#isPlain(question, mode)
      ? undefined
      : new Gatherer(this.whole, question, this.keep);
    let index = 0;
    for (const region of regions) {
      if (gatherer) {
        if (region.prepared && gatherer.takesDigests) {
          gatherer.addDigest(this.#digest(region, mode, question));
        } else this.#gather(gatherer, region, mode);
        gatherer.finish(index++, answer);
        continue;
      }
      answer.regions.push(index++);
      answer.counts.push(this.#summarize(region, mode, question));
      fields.forEach((field, k) =>
        answer.readings[k].push(readField(field, this.#scratch, field.input))
      );
    }
    return answer;
  }

  /** The one row of a question with no grouping. */
  select(region: Resolved, mode: Mode, question: Question): Row {
    const { fields } = question.request;
    if (this.#isPlain(question, mode)) {
      const row = this.#summarize(region, mode, question) as Row;
      for (const field of fields) row[field.name] = fieldValue(field, this.#scratch, field.input);
      return row;
    }
    const { counts, readings } = this.answer([region], mode, question), row = counts[0] as Row;
    fields.forEach((field, k) => row[field.name] = toValue(readings[k][0], field.result));
    return row;
  }

  /** The rows for ranges of the cells of `whole`, as if each range were a region. */
  answerRanges(from: ArrayLike<number>, to: ArrayLike<number>, question: Question): Answer {
    const { columns, fields } = question.request, answer = emptyAnswer(question.request);
    const { offsets, aggregates } = this.whole.table;
    const gatherer = this.#isPlain(question, "cover")
      ? undefined
      : new Gatherer(this.whole, question, this.keep);
    for (let range = 0; range < from.length; range++) {
      if (gatherer) {
        gatherer.addCells([from[range], to[range]]);
        gatherer.finish(range, answer);
        continue;
      }
      const out = this.#clearScratch(columns.length),
        count = offsets[to[range]] - offsets[from[range]];
      columns.forEach((column, k) => addRange(out, k, aggregates[column], from[range], to[range]));
      answer.regions.push(range);
      answer.counts.push({ count, count_lower: count, count_upper: count });
      fields.forEach((field, k) =>
        answer.readings[k].push(readField(field, this.#scratch, field.input))
      );
    }
    return answer;
  }

  /** Whether the region touches no data, but would with longitude and latitude exchanged. */
  looksSwapped({ shape, source, rule, radius }: Resolved): boolean {
    const { table, bounds } = this.whole, [west, south, east, north] = shape.bounds;
    if (!bounds || south > bounds[2] || north < bounds[0] || west > bounds[3] || east < bounds[1]) {
      return false;
    }
    return planQuery(table, toSwappedShape(source, rule, radius), "center").upper > 0 &&
      planQuery(table, shape, "inner").upper === 0;
  }
}
