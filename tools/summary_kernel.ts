// The WebAssembly SIMD kernel behind src/block/aggregates/scatter_simd.ts. After a change here,
// run:
//
//   deno run --allow-read --allow-write tools/summary_kernel.ts
//
// It adds the values of two columns to the summaries of their slots, one column in each lane. The
// arithmetic is that of summary.ts, but with no branch: in a slot of few values, the processor
// guesses wrong about every new least or greatest.
import { PARTS, SUMMARY_BYTES } from "../src/block/aggregates/summary.ts";
import { assembleText, exportedConstants, writeKernel } from "./kernels.ts";

const { COUNT, MAX, MIN, REST, SUM } = PARTS;

/** The most values in a call, and the most slots. */
const BLOCK = 1024, SLOTS = 1024;
/** The arrays that the caller fills. Those of a second column follow the first's. */
const VALUES = 0, PLACES = 16 * BLOCK, SUMMARIES = PLACES + 4 * BLOCK;
const OTHER_VALUES = VALUES + 8 * BLOCK, OTHER_SUMMARIES = SUMMARIES + SUMMARY_BYTES * SLOTS;
/** The summaries of both columns, number by number in turn, and a spare slot. */
const PAIRS = OTHER_SUMMARIES + SUMMARY_BYTES * SLOTS;

const both = (first: number, second: number, at: string): string =>
  `(v128.load64_lane offset=${second} 1 ${at} (v128.load64_zero offset=${first} ${at}))`;
const part = (index: number): string => `(v128.load offset=${PAIRS + 16 * index} $at)`;
const set = (index: number, value: string): string =>
  `(v128.store offset=${PAIRS + 16 * index} $at ${value})`;

/**
 * A function that runs `body` with `$at` at each number of so many summaries, and `$twice` at its
 * pair.
 */
const forNumbers = (name: string, body: string): string =>
  `(func (export "${name}") (param $slots i32) (local $at i32) (local $twice i32)
    (loop (local.set $twice (i32.shl $at (i32.const 1))) ${body}
      (br_if 0 (i32.lt_u (local.tee $at (i32.add $at (i32.const 8)))
        (i32.mul $slots (i32.const ${SUMMARY_BYTES}))))))`;
const JOIN = `(v128.store offset=${PAIRS} $twice ${both(SUMMARIES, OTHER_SUMMARIES, "$at")})`;
const PART = `(i64.store offset=${SUMMARIES} $at (i64.load offset=${PAIRS} $twice))
  (i64.store offset=${OTHER_SUMMARIES} $at (i64.load offset=${PAIRS + 8} $twice))`;
const LOST = "(f64x2.add (f64x2.sub $sum (f64x2.sub $next $added)) (f64x2.sub $value $added))";

// A place outside the window goes to the spare slot. With NaN, `pmin` and `pmax` keep what they
// had.
const SOURCE = `(module
  (memory (export "memory") 3)
  ${forNumbers("join", JOIN)}
  ${forNumbers("part", PART)}
  (func (export "scatter") (param $count i32) (param $first i32) (param $slots i32)
    (local $k i32) (local $at i32) (local $value v128) (local $known v128) (local $one v128)
    (local $sum v128) (local $next v128) (local $added v128)
    (local.set $one (f64x2.splat (f64.const 1)))
    (loop
      (local.set $at (i32.sub (i32.load offset=${PLACES} (i32.shl $k (i32.const 2))) $first))
      (local.set $at
        (i32.mul (select $at $slots (i32.lt_u $at $slots)) (i32.const ${2 * SUMMARY_BYTES})))
      (local.set $value ${both(VALUES, OTHER_VALUES, "(i32.shl $k (i32.const 3))")})
      ${set(MIN, `(f64x2.pmin ${part(MIN)} $value)`)}
      ${set(MAX, `(f64x2.pmax ${part(MAX)} $value)`)}
      (local.set $known (f64x2.eq $value $value))
      ${set(COUNT, `(f64x2.add ${part(COUNT)} (v128.and $known $one))`)}
      (local.set $value (v128.and $known $value))
      (local.set $sum ${part(SUM)})
      ${set(SUM, "(local.tee $next (f64x2.add $sum $value))")}
      (local.set $added (f64x2.sub $next $sum))
      ${set(REST, `(f64x2.add ${part(REST)} ${LOST})`)}
      (br_if 0 (i32.lt_u (local.tee $k (i32.add $k (i32.const 1))) $count))))
  ${exportedConstants({ BLOCK, SLOTS, VALUES, PLACES, SUMMARIES })})`;

/** The kernel's bytes, in base 64. */
export const assemble = (): Promise<string> => assembleText(SOURCE);

if (import.meta.main) {
  writeKernel("block/aggregates/summary_kernel.ts", "SUMMARY_KERNEL", await assemble());
}
