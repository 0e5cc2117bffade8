// The general way to answer a question: by group, and with any kind of state. It adds up entries
// where they hold what is asked, and otherwise points.
import { kindsFor, readField } from "./aggregates/request.ts";
import type { Picks } from "./aggregates/state.ts";
import { Collector, type States } from "./aggregates/states.ts";
import { regroupPoints } from "./groups/narrow.ts";
import type { BlockParts } from "./parts.ts";
import type { Plan } from "./plan.ts";
import { pointsOfCells, splitByCells } from "./point_runs.ts";
import { type Answer, type Question, valuesOf } from "./question.ts";
import { pushRun, type Runs } from "./runs.ts";
import { type Codes, type PointGroups, rowsOf } from "./segment.ts";

/**
 * What points are to a region: surely inside, in a boundary cell that is taken, or in one that is
 * not.
 */
const INNER = 0, TAKEN = 1, SKIPPED = 2, ROLES = 3;

/** Items are listed this many at a time, so that the lists never leave the cache. */
const BATCH = 4096;
const rows = new Uint32Array(BATCH), places = new Int32Array(BATCH);

/** What a code stands for while it has no slot: one not met yet, or one whose points are left out. */
const UNMET = -1, LEFT_OUT = -2;

/** The points that are listed so far. */
const listed = { count: 0 };

/**
 * Lists the points [k, to) with their slots, and tallies them. It stops at a code that is `UNMET`, and
 * returns where. It calls nothing, so that V8 keeps its arrays in registers.
 */
function listPoints(
  codes: Codes,
  selected: Uint32Array | undefined,
  slotOf: Int32Array,
  tallies: Float64Array,
  role: number,
  k: number,
  to: number,
): number {
  let { count } = listed;
  for (; k < to; k++) {
    const row = selected === undefined ? k : selected[k], slot = slotOf[codes[row]];
    if (slot < 0) {
      if (slot === UNMET) break;
      continue;
    }
    rows[count] = row;
    places[count++] = slot;
    tallies[ROLES * slot + role]++;
  }
  listed.count = count;
  return k;
}

/** Lists the points [from, to), all of which go to slot 0. */
function listAll(selected: Uint32Array | undefined, from: number, to: number): void {
  let { count } = listed;
  for (let k = from; k < to; k++) {
    rows[count] = selected === undefined ? k : selected[k];
    places[count++] = 0;
  }
  listed.count = count;
}

/** The runs of a plan's cells in each role. */
function rolesOf({ cells, boundary }: Plan): number[][] {
  const runs: number[][] = [[], [], []];
  let next = 0;
  const skipUntil = (end: number): void => {
    for (; boundary[next] < end; next++) pushRun(runs[SKIPPED], boundary[next], boundary[next] + 1);
  };
  for (let k = 0; k < cells.length; k += 3) {
    let from = cells[k];
    skipUntil(from);
    for (; next < boundary.length && boundary[next] < cells[k + 1]; next++) {
      pushRun(runs[INNER], from, boundary[next]);
      pushRun(runs[TAKEN], boundary[next], from = boundary[next] + 1);
    }
    pushRun(runs[INNER], from, cells[k + 1]);
  }
  skipUntil(Infinity);
  return runs;
}

/**
 * What a region holds of each group that it touches. Any coarser grouping or filter follows from
 * it.
 */
export interface Digest {
  groups: number[];
  /** For each of those, its points in each role. */
  tallies: Float64Array;
  /** For each column of the request. */
  states: States[];
}

/** Answers one question for one region after another. */
export class Gatherer {
  readonly #parts: BlockParts;
  readonly #question: Question;
  readonly #usesEntries: boolean;
  /**
   * The answer's group for each of the block's, and for each segment's points. With none it is 0.
   */
  readonly #ofGroup: Int32Array | undefined;
  #ofPoints: readonly PointGroups[] | undefined;
  readonly #collectors: Collector[];
  /** The groups that the region has touched, by slot, and the slot of each group or -1. */
  readonly #touched: number[] = [];
  readonly #slots: Int32Array;
  /** For the codes of one segment's points. Between calls all are `UNMET`. */
  #slotOfCode = new Int32Array(0);
  /** By slot: the points in each role. */
  readonly #tallies: Float64Array;

  /** `keep` has 0 for the block's groups that are to be left out. */
  constructor(parts: BlockParts, question: Question, keep: Uint8Array | undefined) {
    const { request, extra, grouping } = question, { segments, table } = parts;
    this.#parts = parts;
    this.#question = question;
    this.#usesEntries = !segments ||
      (table.entries !== undefined && request.isPlain && !extra?.length && !grouping?.ofPoints);
    this.#ofGroup = keep
      ? new Int32Array(keep.length).map((_, k) => keep[k] ? grouping?.ofGroup?.[k] ?? 0 : -1)
      : grouping?.ofGroup;
    this.#ofPoints = grouping?.ofPoints;
    this.#collectors = request.columns.map((_, input) =>
      new Collector(kindsFor(request.fields, input, !this.#usesEntries))
    );
    this.#slots = new Int32Array(grouping?.groups.count ?? 1).fill(-1);
    this.#tallies = new Float64Array(ROLES * this.#slots.length);
  }

  /** Whether it adds up summaries by the block's own groups, so that a digest can stand in. */
  get takesDigests(): boolean {
    return this.#usesEntries && this.#question.request.isPlain;
  }

  /** What was added, from a gatherer by all the block's groups. That is the end of it. */
  toDigest(): Digest {
    const { length } = this.#touched;
    return {
      groups: this.#touched,
      tallies: this.#tallies.slice(0, ROLES * length),
      states: this.#collectors.map((collector) => collector.finish(length)),
    };
  }

  addDigest({ groups, tallies, states }: Digest): void {
    const places = new Int32Array(groups.length).fill(-1);
    for (let k = 0; k < groups.length; k++) {
      const own = this.#ofGroup?.[groups[k]] ?? 0;
      if (own < 0) continue;
      const slot = places[k] = this.#slotOf(own);
      for (let role = 0; role < ROLES; role++) {
        this.#tallies[ROLES * slot + role] += tallies[ROLES * k + role];
      }
    }
    this.#collectors.forEach((collector, input) => {
      collector.reserve(this.#touched.length);
      collector.addStates(states[input], { rows: undefined, places, count: places.length });
    });
  }

  /** Adds the cells of a covering. */
  addPlan(plan: Plan): void {
    rolesOf(plan).forEach((cells, role) => this.addCells(cells, role));
  }

  addCells(cells: Runs, role = INNER): void {
    if (this.#usesEntries) return this.#addEntries(cells, role);
    const { table, segments } = this.#parts;
    segments!.forEach((segment, k) =>
      this.#addPoints(k, pointsOfCells(table, segment, segments!.length === 1, cells), role)
    );
  }

  /** Adds the points of one segment that are inside the region. */
  addInside(segment: number, points: Runs): void {
    if (!this.#usesEntries || this.#parts.segments!.length > 1) {
      return this.#addPoints(segment, points, INNER);
    }
    const [cells, rest] = splitByCells(this.#parts.table, points);
    this.#addEntries(cells, INNER);
    this.#addPoints(segment, rest, INNER);
  }

  #slotOf(group: number): number {
    const slot = this.#slots[group];
    return slot < 0 ? this.#slots[group] = this.#touched.push(group) - 1 : slot;
  }

  /** The first `count` listed items, with room for their slots in every collector. */
  #picks(count: number): Picks {
    for (const collector of this.#collectors) collector.reserve(this.#touched.length);
    return { rows, places, count, window: [0, this.#touched.length] };
  }

  #addEntries(cells: Runs, role: number): void {
    const { starts, group, offsets, states } = this.#parts.table.entries!;
    const ofGroup = this.#ofGroup, tallies = this.#tallies;
    const flush = (count: number): void => {
      if (role === SKIPPED) return;
      const picks = this.#picks(count), { columns } = this.#question.request;
      this.#collectors.forEach((collector, k) => collector.addStates(states[columns[k]], picks));
    };
    let count = 0;
    for (let r = 0; r < cells.length; r += 2) {
      for (let k = starts[cells[r]], end = starts[cells[r + 1]]; k < end; k++) {
        const own = ofGroup === undefined ? 0 : ofGroup[group[k]];
        if (own < 0) continue;
        const slot = places[count] = this.#slotOf(own);
        tallies[ROLES * slot + role] += offsets[k + 1] - offsets[k];
        rows[count] = k;
        if (++count < BATCH) continue;
        flush(count);
        count = 0;
      }
    }
    if (count > 0) flush(count);
  }

  #groupsOf(segment: number): PointGroups | undefined {
    const ofGroup = this.#ofGroup;
    this.#ofPoints ??= ofGroup &&
      this.#parts.segments!.map(({ groups }) => regroupPoints(groups!, ofGroup));
    return this.#ofPoints?.[segment];
  }

  #addPoints(index: number, points: Runs, role: number): void {
    const segment = this.#parts.segments![index], selected = rowsOf(segment);
    const groups = this.#groupsOf(index), question = this.#question, tallies = this.#tallies;
    if (groups && this.#slotOfCode.length < groups.places.length) {
      this.#slotOfCode = new Int32Array(groups.places.length).fill(UNMET);
    }
    const slotOfCode = this.#slotOfCode, met: number[] = [];
    const flush = (): void => {
      const picks = this.#picks(listed.count), { columns } = question.request;
      listed.count = 0;
      if (role === SKIPPED || picks.count === 0) return;
      const values = columns.map((column) => valuesOf(question, column, segment.values, index));
      Collector.addColumns(this.#collectors, values, picks);
    };
    listed.count = 0;
    for (let r = 0; r < points.length; r += 2) {
      for (let from = points[r] | 0, end = points[r + 1] | 0; from < end;) {
        const to = Math.min(end, from + BATCH - listed.count);
        if (!groups) {
          tallies[ROLES * this.#slotOf(0) + role] += to - from;
          listAll(selected, from, to);
          from = to;
        } else if (
          (from = listPoints(groups.codes, selected, slotOfCode, tallies, role, from, to)) < to
        ) {
          const code = groups.codes[selected?.[from] ?? from], group = groups.places[code];
          slotOfCode[code] = group < 0 ? LEFT_OUT : this.#slotOf(group);
          met.push(code);
        }
        if (listed.count === BATCH) flush();
      }
    }
    flush();
    for (const code of met) slotOfCode[code] = UNMET;
  }

  /** Appends the rows of what was added, and makes ready for the next region. */
  finish(region: number, answer: Answer): void {
    const { request: { fields }, grouping } = this.#question;
    const touched = this.#touched, slots = this.#slots, tallies = this.#tallies;
    if (!grouping && touched.length === 0) this.#slotOf(0);
    const states = this.#collectors.map((collector) => collector.finish(touched.length));
    for (const group of touched.sort((a, b) => a - b)) {
      const slot = slots[group],
        at = ROLES * slot,
        count = tallies[at + INNER] + tallies[at + TAKEN];
      answer.regions.push(region);
      answer.groups.push(group);
      answer.counts.push({
        count,
        count_lower: tallies[at + INNER],
        count_upper: count + tallies[at + SKIPPED],
      });
      fields.forEach((field, k) =>
        answer.readings[k].push(readField(field, states[field.input], slot))
      );
      slots[group] = -1;
    }
    tallies.fill(0, 0, ROLES * touched.length);
    touched.length = 0;
    for (const collector of this.#collectors) collector.clear();
  }
}
