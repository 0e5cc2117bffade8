// The list of the kinds of state, and the work that is the same for all of them.
import { allocatePlainly } from "../../memory.ts";
import { bytesOf, type SectionReader } from "../sections.ts";
import { MOMENTS, type Moments } from "./moments.ts";
import { SampleFilling, type Samples } from "./sample.ts";
import { SKETCH, type Sketches } from "./sketch.ts";
import type { Filling, Picks, StateKind } from "./state.ts";
import type { Summaries } from "./summary.ts";
import { scatterColumns, SUMMARY, SummaryFilling } from "./summary_filling.ts";

/** The states of one column, in each of some slots. */
export interface States {
  summary?: Summaries;
  moments?: Moments;
  sketch?: Sketches;
  sample?: Samples;
}
export type StateName = keyof States;

/** The kinds that a block can keep, in the order of a file. */
const KEPT = { summary: SUMMARY, moments: MOMENTS, sketch: SKETCH };
export type KeptName = keyof typeof KEPT;
const KEPT_NAMES = Object.keys(KEPT) as KeptName[];
const kindOf = (name: KeptName): StateKind<unknown> => KEPT[name];

/** The kinds that a block keeps of a column. */
export function keptKinds(hasDistribution: boolean): KeptName[] {
  return hasDistribution ? KEPT_NAMES : ["summary"];
}

/** The kinds that `states` has. */
export function kindsIn(states: States): KeptName[] {
  return KEPT_NAMES.filter((name) => states[name]);
}

/** Fills some kinds of state of one column, with values or other states that come in any order. */
export class Collector {
  readonly #names: readonly StateName[];
  readonly #fillings: Filling<unknown>[];

  constructor(names: readonly StateName[], allocate = allocatePlainly) {
    this.#names = names;
    this.#fillings = names.map((name) =>
      name === "sample"
        ? new SampleFilling() as unknown as Filling<unknown>
        : kindOf(name).start(allocate)
    );
  }

  /** The memory that it holds. */
  get bytes(): number {
    return this.#fillings.reduce((sum, filling) => sum + filling.bytes, 0);
  }

  /** Makes room for the slots below `length`. Call it before adding to them. */
  reserve(length: number): void {
    for (const filling of this.#fillings) filling.reserve(length);
  }

  /** NaN stands for a missing value, and is skipped. */
  addValues(values: Float64Array, picks: Picks): void {
    for (const filling of this.#fillings) filling.addValues(values, picks);
  }

  /** `addValues` for each collector and its column, but faster where they have summaries. */
  static addColumns(
    collectors: readonly Collector[],
    columns: readonly Float64Array[],
    picks: Picks,
  ): void {
    const summaries: Float64Array[] = [], sources: Float64Array[] = [];
    collectors.forEach((collector, k) => {
      for (const filling of collector.#fillings) {
        if (filling instanceof SummaryFilling) {
          summaries.push(filling.full);
          sources.push(columns[k]);
        } else filling.addValues(columns[k], picks);
      }
    });
    scatterColumns(summaries, sources, picks);
  }

  /** `states` has every kind that is being filled. */
  addStates(states: States, picks: Picks): void {
    this.#fillings.forEach((filling, k) => filling.addStates(states[this.#names[k]], picks));
  }

  /** The states of the slots below `length`. They hold until `clear`. */
  finish(length: number): States {
    this.reserve(length);
    const states: Record<string, unknown> = {};
    this.#fillings.forEach((filling, k) => states[this.#names[k]] = filling.finish(length));
    return states;
  }

  /** Starts again with no slots, and keeps the memory. */
  clear(): void {
    for (const filling of this.#fillings) filling.clear();
  }
}

/**
 * The states of `length` slots, from others that each go to a place. It has the kinds that all
 * have.
 */
export function regroup(
  length: number,
  sources: readonly (readonly [states: States, places: Int32Array])[],
): States {
  const collector = new Collector(
    KEPT_NAMES.filter((name) => sources.every(([states]) => states[name])),
  );
  collector.reserve(length);
  for (const [states, places] of sources) {
    collector.addStates(states, { rows: undefined, places, count: places.length });
  }
  return collector.finish(length);
}

export function statesBytes(states: States): number {
  return kindsIn(states).reduce((bytes, name) => bytes + kindOf(name).bytes(states[name]), 0);
}

export function encodeStates(states: States): Uint8Array[] {
  return kindsIn(states).flatMap((name) => kindOf(name).encode(states[name]).map(bytesOf));
}

export function decodeStates(
  reader: SectionReader,
  names: readonly KeptName[],
  length: number,
): States {
  return Object.fromEntries(names.map((name) => [name, kindOf(name).decode(reader, length)]));
}
