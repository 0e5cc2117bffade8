// What every kind of state offers. A state describes the values of one column in one slot, and a
// slot is a cell, a cell's entry for one group, or a row of an answer.
import type { Allocate } from "../../memory.ts";
import type { SectionReader } from "../sections.ts";

/**
 * Which items go to which slots: item `rows[k]` (or `k`) goes to `places[k]`, unless that is
 * negative.
 */
export interface Picks {
  rows?: Uint32Array | undefined;
  places: Int32Array;
  count: number;
  /** If it is known, a range that holds all the places. A narrow one allows a faster loop. */
  window?: readonly [from: number, to: number];
}

/** States that are being filled, in any order. */
export interface Filling<S> {
  /** The memory that it holds. */
  readonly bytes: number;
  /** Makes room for the slots below `length`. */
  reserve(length: number): void;
  /** NaN stands for a missing value, and is skipped. */
  addValues(values: Float64Array, picks: Picks): void;
  addStates(states: S, picks: Picks): void;
  /** The states of the slots below `length`. They hold until `clear`. */
  finish(length: number): S;
  /** Starts again with no slots, and keeps the memory. */
  clear(): void;
}

/** A kind of state. `S` holds the states of many slots in flat arrays. */
export interface StateKind<S> {
  /** `allocate` may serve its large arrays. */
  start(allocate: Allocate): Filling<S>;
  bytes(states: S): number;
  /** The arrays of a file, as docs/format.md lists them. */
  encode(states: S): ArrayBufferView[];
  decode(reader: SectionReader, length: number): S;
}
