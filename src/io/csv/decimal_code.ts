// WebAssembly text that reads a plain decimal, such as -73.97 or .5, into the nearest double. It
// has no loop and few branches, and leaves by `$stop` at anything else.
import { locals } from "../wat.ts";

/** What it saw besides whole numbers of up to 15 digits, as bits of `$seen`. */
export const FRACTION = 1, PADDED_OR_HUGE = 2;

/** Where its tables start in the memory, and where they end. */
const TENS = 0, DOUBLE_TENS = 256, LAST_LANES = 512, WITHOUT_LANE = 1024, SPLATS = 1536;
export const TABLES_END = 2048;

/** Words that fill a vector each. V8 loads them faster than it builds a `v128.const`. */
const WORDS = [0x30303030, 0xfefefefe, 0x09090909, 0x0a010a01, 0x00010064, 0x00012710];
const [ZEROS, POINTS, NINES, BY_10, BY_100, BY_10000] = WORDS.map((_, k) =>
  `(v128.load offset=${SPLATS + 16 * k} (i32.const 0))`
);

export function writeTables(buffer: ArrayBufferLike): void {
  const list = <T>(length: number, item: (k: number) => T): T[] =>
    Array.from({ length }, (_, k) => item(k));
  new BigInt64Array(buffer, TENS).set(list(19, (k) => 10n ** BigInt(k)));
  // The first is for numbers with no point. Doubles hold the powers up to 22 exactly.
  new Float64Array(buffer, DOUBLE_TENS).set([1, ...list(23, (k) => Number(`1e${k}`))]);
  const lanes = (at: number, item: (entry: number, lane: number) => number): void =>
    new Int8Array(buffer, at).set(list(17 * 16, (k) => item(k >> 4, k & 15)));
  lanes(LAST_LANES, (length, lane) => lane < 16 - length ? 0 : -1);
  lanes(WITHOUT_LANE, (point, lane) => point < 16 && lane <= point ? lane - 1 : lane);
  new Uint32Array(buffer, SPLATS).set(WORDS.flatMap((word) => [word, word, word, word]));
}

const tenTo = (power: string): string =>
  `(i64.load offset=${TENS} (i32.shl ${power} (i32.const 3)))`;

/**
 * Sets `$whole` to the number in the last `$count` of the 16 bytes from `start` past `$to`, as if
 * it had no decimal point. Sets `$point` to the lane of that, or else to 16.
 */
const digits = (start: number): string => `
  (local.set $lanes (v128.and (v128.load offset=${LAST_LANES} (i32.shl $count (i32.const 4)))
    (i8x16.sub (v128.load offset=${start} $to) ${ZEROS})))
  (local.set $point
    (i32.ctz (i32.or (i8x16.bitmask (i8x16.eq $lanes ${POINTS})) (i32.const 0x10000))))
  (local.set $lanes
    (i8x16.relaxed_swizzle $lanes (v128.load offset=${WITHOUT_LANE} (i32.shl $point (i32.const 4)))))
  (br_if $stop (v128.any_true (i8x16.sub_sat_u $lanes ${NINES})))
  (local.set $lanes
    (i32x4.dot_i16x8_s (i16x8.shr_u (i16x8.mul $lanes ${BY_10}) (i32.const 8)) ${BY_100}))
  (local.set $lanes (i32x4.dot_i16x8_s (i16x8.narrow_i32x4_s $lanes $lanes) ${BY_10000}))
  (local.set $whole (i64.add (i64.extend_i32_u (i32x4.extract_lane 1 $lanes))
    (i64.mul (i64.extend_i32_u (i32x4.extract_lane 0 $lanes)) (i64.const 100000000))))`;

/** Splits a double into halves whose products are exact (Dekker). */
const split = (name: string): string => `
  (local.set $spare (f64.mul ${name} (f64.const ${2 ** 27 + 1})))
  (local.set ${name}Top (f64.sub $spare (f64.sub $spare ${name})))
  (local.set ${name}Rest (f64.sub ${name} ${name}Top))`;

/**
 * Past 2^53, `$whole` was rounded before it was divided. This finds what `$value` lacks to within
 * 2^-51 of that, and stops if a change of 2^-40 in it would round their sum another way.
 */
const CORRECT = `${split("$value")} ${split("$ten")}
  (local.set $product (f64.mul $value $ten))
  (local.set $spare (f64.add (f64.add (f64.add (f64.sub (f64.mul $valueTop $tenTop) $product)
    (f64.mul $valueTop $tenRest)) (f64.mul $valueRest $tenTop)) (f64.mul $valueRest $tenRest)))
  (local.set $spare (f64.div (f64.add (f64.sub (f64.sub $rounded $product) $spare)
    (f64.convert_i64_s (i64.sub $whole (i64.trunc_f64_s $rounded)))) $ten))
  (br_if $stop (f64.ne (f64.add $value (f64.mul $spare (f64.const ${1 - 2 ** -40})))
    (f64.add $value (f64.mul $spare (f64.const ${1 + 2 ** -40})))))
  (local.set $value (f64.add $value $spare))`;

/** The locals that it needs besides `$from`, `$to` and `$seen`. */
export const DECIMAL_LOCALS: string = locals("i32", "sign length count point places") +
  locals("i64", "whole tail") + locals("v128", "lanes") +
  locals("f64", "value valueTop valueRest ten tenTop tenRest rounded product spare");

/**
 * Sets `$value` from the bytes between `$from` and `$to` of an array that starts at `text`. It
 * reads the last 16, and then any others. `$places` is -1 until it has met the point.
 */
export const readDecimal = (text: number): string => `
  (local.set $sign (i32.eq (i32.load8_u offset=${text} $from) (i32.const 0x2d)))
  (local.set $length (i32.sub $to (local.tee $from (i32.add $from $sign))))
  (local.set $count (select $length (i32.const 16) (i32.lt_u $length (i32.const 16))))
  ${digits(text - 16)}
  (local.set $places (i32.sub (i32.const 15) $point))
  (br_if $stop (i32.or (i32.eqz $length) (i32.eqz $places)))
  (if (i32.gt_u $length (i32.const 15)) (then
    (br_if $stop (i32.gt_u $length (i32.const 24)))
    (local.set $tail $whole)
    (local.set $count (i32.sub $length (i32.const 16)))
    ${digits(text - 32)}
    ;; From here it counts the digits of the tail.
    (local.set $count (i32.sub (i32.const 16) (i32.gt_s $places (i32.const 0))))
    (if (i32.lt_u $point (i32.const 16)) (then
      (br_if $stop (i32.gt_s $places (i32.const 0)))
      (br_if $stop (i32.gt_u (local.tee $places (i32.sub (i32.const 31) $point)) (i32.const 22)))))
    (br_if $stop (i64.ge_u $whole ${tenTo("(i32.sub (i32.const 18) $count)")}))
    (local.set $whole (i64.add $tail (i64.mul $whole ${tenTo("$count")})))
    (if (i32.lt_s $places (i32.const 0))
      (then (local.set $seen (i32.or $seen (i32.const ${PADDED_OR_HUGE})))))))
  ;; A comparison that holds gives 1, which is FRACTION.
  (local.set $seen (i32.or $seen (i32.gt_s $places (i32.const 0))))
  ;; A zero with a digit after it.
  (if (i32.and (i32.gt_u $length (i32.const 1))
      (i32.eq (i32.and (i32.load16_u offset=${text} $from) (i32.const 0xf0ff)) (i32.const 0x3030)))
    (then (local.set $seen (i32.or $seen (i32.const ${PADDED_OR_HUGE})))))
  (local.set $ten
    (f64.load offset=${DOUBLE_TENS} (i32.shl (i32.add $places (i32.const 1)) (i32.const 3))))
  (local.set $value (f64.div (local.tee $rounded (f64.convert_i64_s $whole)) $ten))
  (if (i64.gt_u $whole (i64.const ${2 ** 53})) (then ${CORRECT}))
  (local.set $value (f64.reinterpret_i64
    (i64.or (i64.reinterpret_f64 $value) (i64.shl (i64.extend_i32_u $sign) (i64.const 63)))))`;
