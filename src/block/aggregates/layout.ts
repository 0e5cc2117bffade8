// How a table holds its summaries: in full, or with one value for each slot of one point.
import { type Allocate, allocatePlainly } from "../../memory.ts";
import {
  addRange,
  addValues,
  countOf,
  emptySummaries,
  type Lone,
  minOf,
  type Summaries,
  SUMMARY_BYTES,
} from "./summary.ts";

/** In a table this small the saving is not worth a second loop in each query. */
const FEWEST = 1 << 16;

/** The points before each slot, and at the end all of them. Doubles count past 2^32. */
export type Offsets = Float64Array | Uint32Array;

function countCrowded(offsets: Offsets): number {
  let count = 0;
  for (let slot = 1; slot < offsets.length; slot++) {
    count += +(offsets[slot] - offsets[slot - 1] > 1);
  }
  return count;
}

/** The layout of all columns of some slots. It follows from their counts of points alone. */
export class Layout {
  readonly #length: number;
  readonly #allocate: Allocate;
  /** As in `Summaries.lone`, if two thirds of the slots have one point. */
  readonly #before: Uint32Array | undefined;

  /** Made with `#before`: the slots that have more than one point. */
  #crowded = new Uint32Array(0);

  constructor(offsets: Offsets, allocate: Allocate = allocatePlainly) {
    const length = this.#length = offsets.length - 1;
    this.#allocate = allocate;
    if (length < FEWEST) return;
    const count = countCrowded(offsets);
    if (3 * count > length) return;
    const before = this.#before = new Uint32Array(allocate(4 * (length + 1)));
    const crowded = this.#crowded = new Uint32Array(count);
    for (let slot = 0, next = 0; slot < length; before[++slot] = next) {
      if (offsets[slot + 1] - offsets[slot] > 1) crowded[next++] = slot;
    }
  }

  /** Empty summaries for the slots that need one in full. */
  #full(): Summaries {
    const count = this.#before ? this.#crowded.length : this.#length;
    return emptySummaries(count, this.#allocate(SUMMARY_BYTES * count));
  }

  #ownValues(): Lone {
    const values = new Float64Array(this.#allocate(8 * this.#length));
    return { values, before: this.#before!, shared: undefined };
  }

  /** The summary of each range of `values` between two `starts`. Neither may change later. */
  ofRanges(values: Float64Array, starts: Uint32Array): Summaries {
    const out = this.#full(), before = this.#before, crowded = this.#crowded;
    for (let k = 0, count = before ? crowded.length : this.#length; k < count; k++) {
      const slot = before ? crowded[k] : k;
      addValues(out, k, values, undefined, starts[slot], starts[slot + 1]);
    }
    if (before) out.lone = { values, before, shared: { starts, crowded } };
    return out;
  }

  /** Whether most slots have one point. */
  get isSparse(): boolean {
    return this.#before !== undefined;
  }

  /** The same summaries in this layout. */
  of(summaries: Summaries): Summaries {
    if (!this.#before || summaries.lone) return summaries;
    const out = this.#full(), { values, before } = out.lone = this.#ownValues();
    for (let slot = 0; slot < this.#length; slot++) {
      const isCrowded = before[slot + 1] > before[slot];
      values[slot] = isCrowded || countOf(summaries, slot) === 0 ? NaN : minOf(summaries, slot);
      if (isCrowded) addRange(out, before[slot], summaries, slot, slot + 1);
    }
    return out;
  }

  /** The summary of each range of `summaries` between two `starts`. */
  joining(summaries: Summaries, starts: Uint32Array): Summaries {
    const out = emptySummaries(this.#length);
    for (let slot = 0; slot < this.#length; slot++) {
      addRange(out, slot, summaries, starts[slot], starts[slot + 1]);
    }
    return this.of(out);
  }
}
