// The state behind exact quantiles and distinct: the values themselves. It lasts for one answer.
import { addDouble, PairIndex } from "../pairs.ts";
import { withRoom } from "../../memory.ts";
import type { Filling, Picks } from "./state.ts";

/** For each slot, from `starts[slot]`, its values in no order. Reading them reorders them. */
export interface Samples {
  starts: Uint32Array;
  values: Float64Array;
}

/**
 * Moves the value that belongs at `target` there, with none greater before it (Floyd and Rivest).
 */
function select(values: Float64Array, left: number, right: number, target: number): void {
  while (left < right) {
    const size = right - left + 1;
    if (size > 600) {
      // The target's value in a small window is a pivot that very nearly hits.
      const window = Math.ceil(size ** (2 / 3) / 2), share = (target - left) / size;
      const from = Math.max(left, Math.floor(target - share * window));
      const to = Math.min(right, from + window);
      // Neighbours are alike, so the window is drawn from all over.
      for (let k = from, step = size / (to - from + 1); k <= to; k++) {
        const other = left + Math.floor((k - from) * step), value = values[k];
        values[k] = values[other];
        values[other] = value;
      }
      select(values, from, to, target);
    }
    const pivot = values[target], below = partition(values, left, right + 1, pivot, false);
    if (target < below) right = below - 1;
    else if (below > left) left = below;
    else if ((left = partition(values, left, right + 1, pivot, true)) > target) return;
  }
}

/** Brings the values below (or up to) `pivot` to the front, with no branch; returns their end. */
function partition(
  values: Float64Array,
  from: number,
  to: number,
  pivot: number,
  orEqual: boolean,
): number {
  let end = from;
  for (let k = from; k < to; k++) {
    const value = values[k];
    values[k] = values[end];
    values[end] = value;
    end += orEqual ? +(value <= pivot) : +(value < pivot);
  }
  return end;
}

export function sampleSize({ starts }: Samples, slot: number): number {
  return starts[slot + 1] - starts[slot];
}

/** The slot's values at `rank`, from 0, and at the next rank if there is one. */
export function sampleAtRank(
  { starts, values }: Samples,
  slot: number,
  rank: number,
): [number, number] {
  const at = starts[slot] + rank, end = starts[slot + 1];
  select(values, starts[slot], end - 1, at);
  let next = values[end - 1];
  for (let k = at + 1; k < end && next > values[at]; k++) if (values[k] < next) next = values[k];
  return [values[at], next];
}

/** How many different values the slot has. */
export function distinctOf({ starts, values }: Samples, slot: number): number {
  const seen = new PairIndex();
  for (let k = starts[slot]; k < starts[slot + 1]; k++) addDouble(seen, values[k]);
  return seen.length;
}

/** Writes the picked values that are not missing to `out` from `next`; returns their end. */
function listValues(source: Float64Array, picks: Picks, out: Float64Array, next: number): number {
  const { rows, places, count } = picks;
  for (let k = 0; k < count; k++) {
    const value = out[next] = source[rows === undefined ? k : rows[k]];
    if (value === value && places[k] >= 0) next++;
  }
  return next;
}

/** The same for their slots. */
function listSlots(source: Float64Array, picks: Picks, out: Int32Array, next: number): void {
  const { rows, places, count } = picks;
  for (let k = 0; k < count; k++) {
    const value = source[rows === undefined ? k : rows[k]];
    if (value === value && places[k] >= 0) out[next++] = places[k];
  }
}

/** Samples are never saved or merged, so this is all that their kind needs. */
export class SampleFilling implements Omit<Filling<Samples>, "addStates"> {
  #values = new Float64Array(0);
  #slots = new Int32Array(0);
  #bySlot = new Float64Array(0);
  #count = 0;
  /** How many values have an entry in `#slots`. The others are of slot 0. */
  #slotted = 0;

  get bytes(): number {
    return this.#values.byteLength + this.#slots.byteLength + this.#bySlot.byteLength;
  }

  reserve(): void {}

  addValues(source: Float64Array, picks: Picks): void {
    const from = this.#count, most = from + picks.count;
    // Pages that are never written cost nothing, and copying into fresh ones costs a lot.
    if (most > this.#values.length) {
      this.#values = withRoom(this.#values.subarray(0, from), 8 * most);
    }
    this.#count = listValues(source, picks, this.#values, from);
    if (this.#slotted === 0 && picks.window?.[1] === 1) return;
    this.#slotUpTo(from);
    listSlots(source, picks, this.#slots, from);
    this.#slotted = this.#count;
  }

  /** Gives the values before `end` their entry in `#slots`, and makes room for the others'. */
  #slotUpTo(end: number): void {
    this.#slots = this.#slots.length >= this.#values.length
      ? this.#slots
      : withRoom(this.#slots.subarray(0, this.#slotted), this.#values.length);
    this.#slots.fill(0, this.#slotted, end);
  }

  finish(length: number): Samples {
    const count = this.#count, values = this.#values;
    if (length === 1) return { starts: Uint32Array.of(0, count), values };
    this.#slotUpTo(count);
    const slots = this.#slots;
    const starts = new Uint32Array(length + 1), out = this.#bySlot = withRoom(this.#bySlot, count);
    for (let k = 0; k < count; k++) starts[slots[k] + 1]++;
    for (let slot = 0; slot < length; slot++) starts[slot + 1] += starts[slot];
    for (let k = 0, next = starts.slice(); k < count; k++) out[next[slots[k]]++] = values[k];
    return { starts, values: out };
  }

  clear(): void {
    this.#count = this.#slotted = 0;
  }
}
