// Summaries as a kind of state: filled with values or other summaries that come in any order.
import { type Allocate, withRoom } from "../../memory.ts";
import { crowdedBefore, isCrowded } from "./crowding.ts";
import { scatterWithSimd } from "./scatter_simd.ts";
import type { Filling, Picks, StateKind } from "./state.ts";
import {
  clearSummaries,
  emptySummaries,
  inFull,
  type Lone,
  PARTS,
  type Summaries,
} from "./summary.ts";

const { COUNT, MAX, MIN, REST, SUM, WIDTH } = PARTS;

/** Adds each picked value to its slot. `scatterWithSimd` does the same where it can. */
export function scatterValues(full: Float64Array, values: Float64Array, picks: Picks): void {
  const { rows, places, count } = picks;
  for (let k = 0; k < count; k++) {
    const at = WIDTH * places[k], value = values[rows === undefined ? k : rows[k]];
    if (at < 0 || value !== value) continue;
    const sum = full[at + SUM], next = sum + value, added = next - sum;
    full[at + COUNT]++;
    full[at + SUM] = next;
    full[at + REST] += sum - (next - added) + (value - added);
    if (value < full[at + MIN]) full[at + MIN] = value;
    if (value > full[at + MAX]) full[at + MAX] = value;
  }
}

/** `scatterValues` for several columns and their summaries. */
export function scatterColumns(
  summaries: readonly Float64Array[],
  columns: readonly Float64Array[],
  picks: Picks,
): void {
  if (scatterWithSimd(summaries, columns, picks)) return;
  summaries.forEach((full, k) => scatterValues(full, columns[k], picks));
}

/** The picks of slots as picks of `lone.values`. */
function lonePicks({ crowding, shared }: Lone, picks: Picks): Picks {
  if (!shared) return picks;
  const { count } = picks, rows = new Uint32Array(count), places = new Int32Array(count);
  for (let k = 0; k < count; k++) {
    const slot = picks.rows?.[k] ?? k;
    rows[k] = shared.starts[slot];
    places[k] = isCrowded(crowding, slot) ? -1 : picks.places[k];
  }
  return { rows, places, count };
}

function scatterSummaries(
  full: Float64Array,
  { full: source, lone }: Summaries,
  picks: Picks,
): void {
  if (lone !== undefined) scatterValues(full, lone.values, lonePicks(lone, picks));
  const { rows, places, count } = picks;
  for (let k = 0; k < count; k++) {
    const at = WIDTH * places[k], row = rows === undefined ? k : rows[k];
    if (at < 0 || (lone !== undefined && !isCrowded(lone.crowding, row))) continue;
    const from = WIDTH * (lone === undefined ? row : crowdedBefore(lone.crowding, row)),
      value = source[from + SUM];
    const sum = full[at + SUM], next = sum + value, added = next - sum;
    full[at + COUNT] += source[from + COUNT];
    full[at + SUM] = next;
    full[at + REST] += sum - (next - added) + (value - added) + source[from + REST];
    if (source[from + MIN] < full[at + MIN]) full[at + MIN] = source[from + MIN];
    if (source[from + MAX] > full[at + MAX]) full[at + MAX] = source[from + MAX];
  }
}

export class SummaryFilling implements Filling<Summaries> {
  readonly #out = emptySummaries(0);
  readonly #allocate: Allocate;
  #length = 0;

  constructor(allocate: Allocate) {
    this.#allocate = allocate;
  }

  /** The summaries so far. `reserve` may replace the array. */
  get full(): Float64Array {
    return this.#out.full;
  }

  get bytes(): number {
    return this.#out.full.byteLength;
  }

  reserve(length: number): void {
    if (length <= this.#length) return;
    this.#out.full = withRoom(this.#out.full, WIDTH * length, this.#allocate);
    clearSummaries(this.#out, this.#length, length);
    this.#length = length;
  }

  addValues(values: Float64Array, picks: Picks): void {
    scatterColumns([this.full], [values], picks);
  }

  addStates(states: Summaries, picks: Picks): void {
    scatterSummaries(this.#out.full, states, picks);
  }

  finish(length: number): Summaries {
    return { full: this.#out.full.subarray(0, WIDTH * length), lone: undefined };
  }

  clear(): void {
    this.#length = 0;
  }
}

export const SUMMARY: StateKind<Summaries> = {
  start: (allocate) => new SummaryFilling(allocate),
  bytes: ({ full, lone }) => full.byteLength + 8 * (lone?.crowding.length ?? 0),
  encode: (summaries) => [inFull(summaries)],
  decode: (reader, length) => ({
    full: reader.doubles(WIDTH * length, "a column"),
    lone: undefined,
  }),
};
