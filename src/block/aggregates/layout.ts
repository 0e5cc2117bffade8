// How a table holds its summaries: in full, or with one value for each slot of one point.
import { type Allocate, allocatePlainly } from "../../memory.ts";
import { crowdedBefore, type Crowding, crowdingOf, listCrowded, type Offsets } from "./crowding.ts";
import {
  addRange,
  addValues,
  countOf,
  emptySummaries,
  minOf,
  type Summaries,
  SUMMARY_BYTES,
} from "./summary.ts";

/** In a table this small the saving is not worth a second loop in each query. */
const FEWEST = 1 << 16;

/** The layout of all columns of some slots. It follows from their counts of points alone. */
export class Layout {
  readonly #length: number;
  readonly #allocate: Allocate;
  /** If two thirds of the slots have one point: which do not, as bits and as a list. */
  readonly #sparse: { crowding: Crowding; crowded: Uint32Array } | undefined;

  constructor(offsets: Offsets, allocate: Allocate = allocatePlainly) {
    const length = this.#length = offsets.length - 1;
    this.#allocate = allocate;
    if (length < FEWEST) return;
    const crowding = crowdingOf(offsets);
    if (3 * crowdedBefore(crowding, length) > length) return;
    this.#sparse = { crowding, crowded: listCrowded(crowding) };
  }

  /** Whether most slots have one point. */
  get isSparse(): boolean {
    return this.#sparse !== undefined;
  }

  /** Empty summaries for the slots that need one in full. */
  #full(): Summaries {
    const count = this.#sparse?.crowded.length ?? this.#length;
    return emptySummaries(count, this.#allocate(SUMMARY_BYTES * count));
  }

  /** The summary of each range of `values` between two `starts`. Neither may change later. */
  ofRanges(values: Float64Array, starts: Uint32Array): Summaries {
    const out = this.#full(), sparse = this.#sparse;
    for (let k = 0, count = sparse?.crowded.length ?? this.#length; k < count; k++) {
      const slot = sparse ? sparse.crowded[k] : k;
      addValues(out, k, values, undefined, starts[slot], starts[slot + 1]);
    }
    if (sparse) {
      out.lone = { values, crowding: sparse.crowding, shared: { starts, crowded: sparse.crowded } };
    }
    return out;
  }

  /** The same summaries in this layout. */
  of(summaries: Summaries): Summaries {
    if (!this.#sparse || summaries.lone) return summaries;
    const { crowding, crowded } = this.#sparse, out = this.#full();
    const values = new Float64Array(this.#allocate(8 * this.#length));
    for (let slot = 0; slot < values.length; slot++) {
      values[slot] = countOf(summaries, slot) === 0 ? NaN : minOf(summaries, slot);
    }
    crowded.forEach((slot, k) => {
      values[slot] = NaN;
      addRange(out, k, summaries, slot, slot + 1);
    });
    out.lone = { values, crowding, shared: undefined };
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
