// The aggregates of each region, or of each region and group, as the batches of a scan come in.
import { totalmem } from "node:os";
import {
  type Aggregates,
  kindsFor,
  readField,
  type Request,
  toRequest,
} from "../block/aggregates/request.ts";
import type { Picks } from "../block/aggregates/state.ts";
import { Collector } from "../block/aggregates/states.ts";
import { checkGrouped, type Groups } from "../block/groups/groups.ts";
import { withRoom } from "../memory.ts";
import { PairIndex } from "../block/pairs.ts";
import { type Answer, emptyAnswer } from "../block/question.ts";
import { formatCount } from "../format.ts";
import { checkDistributions } from "../frame/design.ts";
import { GroupCoder } from "../polars/group_coder.ts";
import { readValues, toCodes } from "../polars/values.ts";
import type { Batch, Sink } from "../stream/scan.ts";
import type { Matcher } from "./matcher.ts";

/** What to add up. */
export interface TotalsRequest {
  aggregates: Aggregates;
  regionCount: number;
  /**
   * Gives the matcher, which is started once the first batch tells about how many rows there are.
   */
  matcherFor(rows: number): Matcher;
  /** The bytes past which a long table gives an error, before the system ends the process. */
  memory?: number | undefined;
}

/** About what a row of a long table takes at the peak: by itself, and for each field. */
const ROW_BYTES = 200, FIELD_BYTES = 100;

/** Makes the matcher pass over the rows that are dropped, and counts the others. */
function hideDropped({ lng, dropped }: Batch): number {
  let kept = dropped.length;
  for (let row = 0; row < dropped.length; row++) {
    if (dropped[row] >= 0) continue;
    lng[row] = NaN;
    kept--;
  }
  return kept;
}

function countPlaces(counts: Float64Array, { places, count }: Picks): void {
  for (let k = 0; k < count; k++) if (places[k] >= 0) counts[places[k]]++;
}

/** A slot is a region, or with `by` the number of a pair of a region and a group's code. */
export class RegionTotals implements Sink {
  readonly #wanted: TotalsRequest;
  /** Types only widen, and values mean the same in each, so the last batch's request counts. */
  #request!: Request;
  #collectors: Collector[] | undefined;
  #counts: Float64Array;
  #points = 0;
  #grouped: { coder: GroupCoder; slots: PairIndex } | undefined;
  /** Room for the regions of this batch, and of the one before. */
  readonly #found: Int32Array[] = [new Int32Array(0), new Int32Array(0)];
  /** The batch whose values are still to be added to its rows' first slots. */
  #waiting: { batch: Batch; places: Int32Array } | undefined;
  /** Room for a batch's values of each input. All are copied only where regions overlap. */
  readonly #values: Float64Array[] = [];

  constructor(wanted: TotalsRequest) {
    this.#wanted = wanted;
    this.#counts = new Float64Array(wanted.regionCount);
  }

  async add(batch: Batch): Promise<void> {
    const { lng, lat, dropped: codes } = batch, { length } = codes;
    const matcher = this.#wanted.matcherFor(length / (batch.share || 1));
    this.#begin(batch);
    this.#points += hideDropped(batch);
    this.#found[0] = withRoom(this.#found.reverse()[0], length, matcher.memory);
    const found = this.#found[0].subarray(0, length);
    let values: Float64Array[] | undefined;
    await matcher.match({ lng, lat, found }, {
      // Only this thread can use Polars, so it does that while the workers look.
      meanwhile: () => {
        this.#addWaiting();
        this.#grouped?.coder.add(batch.by, codes);
      },
      further: ({ rows, regions, length: count }) => {
        const picks = { rows: rows.array, places: regions.array, count };
        this.#count(picks, codes);
        values ??= this.#collectors!.map((_, input) => this.#copyInput(batch, input, input));
        Collector.addColumns(this.#collectors!, values, picks);
      },
      between: (share) => batch.pause(share),
    });
    this.#count({ rows: undefined, places: found, count: length }, codes);
    this.#waiting = { batch, places: found };
  }

  #addWaiting(): void {
    if (!this.#waiting) return;
    const { batch, places } = this.#waiting;
    this.#waiting = undefined;
    const window = [0, this.#slotCount] as const, collectors = this.#collectors!;
    // Two columns are added as fast as one, so every other waits for the next to come out of
    // Polars.
    for (let input = 0; input < collectors.length; input += 2) {
      const pair = collectors.slice(input, input + 2);
      const held = pair.length === 2 ? [this.#copyInput(batch, input, 0)] : [];
      this.#readInput(batch, input + held.length, (chunk, from) => {
        const picks = { places: places.subarray(from), count: chunk.length, window };
        Collector.addColumns(pair, [...held.map((values) => values.subarray(from)), chunk], picks);
      });
    }
  }

  /** Checks the aggregates against the batch's types. */
  #begin({ columns, by }: Batch): void {
    const { fields } = this.#request = toRequest(this.#wanted.aggregates, columns);
    const sketched = fields.filter(({ definition }) => definition.fromCells!.includes("sketch"));
    checkDistributions(sketched.map(({ column }) => column.name), columns);
    this.#collectors ??= this.#request.columns.map((_, input) =>
      new Collector(kindsFor(fields, input, false))
    );
    if (by.length > 0) this.#grouped ??= { coder: new GroupCoder(), slots: new PairIndex() };
  }

  /** `readValues` for one input. Text can only be counted, so any number stands for it. */
  #readInput(
    { columns, values }: Batch,
    input: number,
    use: Parameters<typeof readValues>[2],
  ): void {
    const k = this.#request.columns[input];
    if (columns[k].kind !== "text") readValues(values[k], columns[k], use);
    else readValues(toCodes(values[k]), { ...columns[k], kind: "integer" }, use);
  }

  /** An input's values, in the array `#values[room]`. */
  #copyInput(batch: Batch, input: number, room: number): Float64Array {
    const out = withRoom(this.#values[room] ?? new Float64Array(0), batch.dropped.length);
    this.#readInput(batch, input, (chunk, from) => out.set(chunk, from));
    return this.#values[room] = out;
  }

  /** Replaces the regions in `picks.places` by slots, makes room for those, and counts the rows. */
  #count(picks: Picks, codes: Int32Array): void {
    if (this.#grouped) this.#toSlots(this.#grouped.slots, picks, codes);
    for (const collector of this.#collectors!) collector.reserve(this.#slotCount);
    countPlaces(this.#counts, picks);
  }

  get #slotCount(): number {
    return this.#grouped?.slots.length ?? this.#wanted.regionCount;
  }

  #toSlots(slots: PairIndex, { rows, places, count }: Picks, codes: Int32Array): void {
    for (let k = 0; k < count; k++) {
      if (places[k] >= 0) places[k] = slots.add(places[k], codes[rows === undefined ? k : rows[k]]);
    }
    this.#counts = withRoom(this.#counts, slots.length);
    const { memory = 0.8 * totalmem() } = this.#wanted;
    if (slots.length * (ROW_BYTES + FIELD_BYTES * this.#request.fields.length) <= memory) return;
    throw new RangeError(
      `The regions and groups so far make a table of ${formatCount(slots.length)} rows, more ` +
        "than this machine has memory for. Use fewer regions, or coarser groups in by.",
    );
  }

  /** The rows by region, and then by group. */
  finish(): { answer: Answer; fields: Request["fields"]; groups: Groups | undefined } {
    this.#addWaiting();
    const { fields } = this.#request, answer = emptyAnswer(this.#request);
    const states = this.#collectors!.map((collector) => collector.finish(this.#slotCount));
    const addRow = (slot: number, region: number, group: number): void => {
      const count = this.#counts[slot];
      answer.regions.push(region);
      answer.groups.push(group);
      answer.counts.push({ count, count_lower: count, count_upper: count });
      fields.forEach((field, k) =>
        answer.readings[k].push(readField(field, states[field.input], slot))
      );
    };
    if (!this.#grouped) {
      for (let region = 0; region < this.#slotCount; region++) addRow(region, region, 0);
      return { answer, fields, groups: undefined };
    }
    const { groups, places } = this.#grouped.coder.finish(), { pairs } = this.#grouped.slots;
    checkGrouped(groups, this.#points);
    const regionOf = (slot: number): number => pairs[2 * slot];
    const groupOf = (slot: number): number => places[pairs[2 * slot + 1]];
    const order = new Uint32Array(this.#slotCount).map((_, slot) => slot)
      .sort((a, b) => regionOf(a) - regionOf(b) || groupOf(a) - groupOf(b));
    for (const slot of order) addRow(slot, regionOf(slot), groupOf(slot));
    return { answer, fields, groups };
  }
}
