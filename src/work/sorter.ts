// The sort of cells/sort.ts, as a program for threads.
import { createRadixSorter } from "../cells/radix.ts";
import { SIMD_KEYER_SOURCE, simdKeyer } from "../cells/simd_keys.ts";
import { createSorter, type Sorter, type SortSteps } from "../cells/sort.ts";
import type { Program } from "./threads.ts";

/** Kept between calls so that it stays compiled. */
export const sorter: Sorter = createSorter(simdKeyer, createRadixSorter());

export const SORT: Program<SortSteps> = {
  steps: sorter,
  source: `(${createSorter})(${SIMD_KEYER_SOURCE}, (${createRadixSorter})())`,
};
