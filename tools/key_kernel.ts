// The WebAssembly SIMD kernel behind src/cells/simd_keys.ts. After a change here, run:
//
//   deno run --allow-read --allow-write tools/key_kernel.ts
//
// It does what `leafKeys` of src/cells/key.ts does, on several points at a time, in
// three short loops over a block, so that the processor overlaps many points.
import { locals } from "../src/io/wat.ts";
import { assembleText, exportedConstants, writeKernel } from "./kernels.ts";

/** The points in a block. All its arrays fit the first-level cache. */
const BLOCK = 512;
/** Where the arrays of a double for each point start. The constants lie before them. */
const [LNG, LAT, Z, DOUBTS, KEYS] = [0, 1, 2, 3, 4].map((k) => 1024 + (8 * BLOCK + 64) * k);
/** Each loop overwrites what it has read. */
const [X, Y] = [LNG, LAT], [I, J, FACE] = [X, Y, Z], [HI, LO] = [KEYS, KEYS + 4 * BLOCK];

const constants: string[] = [];

/** Sixteen bytes. V8 loads them faster than it builds a `v128.const`. */
function constant({ buffer }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer).toHex().replace(/../g, "\\$&");
  if (!constants.includes(bytes)) constants.push(bytes);
  return `(v128.load offset=${16 * constants.indexOf(bytes)} (i32.const 0))`;
}
const both = (value: number) => constant(Float64Array.of(value, value));
const words = (value: number) => constant(new Uint32Array(4).fill(value));

const op = (name: string) => (...terms: string[]) => `(${name} ${terms.join(" ")})`;
const [add, sub, mul, div, abs, neg, sqrt, gt, lt, mulAdd, subMul] =
  "add sub mul div abs neg sqrt gt lt relaxed_madd relaxed_nmadd".split(" ")
    .map((name) => op(`f64x2.${name}`));
const [and, andNot, or, xor, not] = "and andnot or xor not".split(" ")
  .map((name) => op(`v128.${name}`));
const down = (value: string, bits: number) => `(i32x4.shr_u ${value} (i32.const ${bits}))`;
const pick = (test: string, yes: string, no: string) =>
  `(i64x2.relaxed_laneselect ${yes} ${no} ${test})`;
const set = (name: string, value: string) => `(local.set ${name} ${value})`;
const load = (array: number) => `(v128.load offset=${array} $at)`;
const store = (array: number, value: string) => `(v128.store offset=${array} $at ${value})`;

/** Runs `body` with `$at` at every `step`th byte of an array, up to `$end`. */
const loop = (step: number, ...body: string[]) =>
  `${set("$at", "(i32.const 0)")} (loop ${body.join("\n")}
    (br_if 0 (i32.lt_u (local.tee $at (i32.add $at (i32.const ${step}))) $end)))`;

const factorial = (n: number): number => n < 2 ? 1 : n * factorial(n - 1);

/** The Taylor series of cos (from power 0) or of sin over its angle (from 1), in `$square`. */
function series(power: number, last: number): string {
  const term = both((power & 2 ? -1 : 1) / factorial(power));
  return power + 2 > last ? term : mulAdd(series(power + 2, last), "$square", term);
}

/**
 * Sets `$sin` and `$cos` of an array's degrees. The angle is halved until it is at most 45°, where
 * the series is off by under 1e-16, and doubled back. That leaves an error under 2e-15.
 */
const sinCos = (array: number, halvings: number) =>
  [
    set("$angle", mul(load(array), both(Math.PI / 180 / 2 ** halvings))),
    set("$square", mul("$angle", "$angle")),
    set("$sin", mul("$angle", series(1, 15))),
    set("$cos", series(0, 16)),
    ...Array(halvings).fill(
      set("$angle", add("$sin", "$sin")) + set("$square", subMul("$angle", "$sin", both(1))) +
        set("$sin", mul("$angle", "$cos")) + set("$cos", "$square"),
    ),
  ].join("\n");

const vectors = loop(
  16,
  sinCos(LAT, 1),
  store(Z, "$sin"),
  set("$z", "$cos"),
  sinCos(LNG, 2),
  store(X, mul("$cos", "$z")),
  store(Y, mul("$sin", "$z")),
);

/** Adding this rounds a double to a whole number, which is then its low word. */
const ROUNDER = 1.5 * 2 ** 52;

/** Turns u or v into its leaf coordinate, and marks `$doubt` within 1e-4 of a leaf's edge. */
const toLeaf = (w: string) =>
  [
    set("$root", mulAdd(sqrt(mulAdd(abs(w), both(3), both(1))), both(2 ** 29), both(-(2 ** 29)))),
    set("$root", add(xor("$root", xor(w, abs(w))), both(2 ** 29 - 0.5))),
    set(w, add("$root", both(ROUNDER))),
    set("$doubt", or("$doubt", gt(abs(sub(sub(w, both(ROUNDER)), "$root")), both(0.4999)))),
  ].join("\n");

const project = loop(
  16,
  set("$x", load(X)) + set("$y", load(Y)) + set("$z", load(Z)),
  set("$onY", gt(abs("$y"), abs("$z"))),
  set("$major", pick("$onY", "$y", "$z")),
  set("$onX", gt(abs("$x"), abs("$major"))),
  set("$major", pick("$onX", "$x", "$major")),
  set("$face", pick("$onX", words(0), pick("$onY", words(1), words(2)))),
  store(FACE, `(i32x4.add $face ${and(lt("$major", both(0)), words(3))})`),
  set("$major", div(both(1), "$major")),
  // The curve of an odd face is that of an even one with i and j swapped, so u and v are swapped
  // there. Opposite faces then have the same formulas.
  set("$u", mul(pick("$onX", "$y", pick("$onY", "$z", neg("$x"))), "$major")),
  set("$v", mul(pick("$onX", "$z", neg(pick("$onY", "$x", "$y"))), "$major")),
  set("$doubt", both(0)) + toLeaf("$u") + toLeaf("$v"),
  store(I, "$u") + store(J, "$v"),
  `(if (v128.any_true $doubt) (then
    (i32.store offset=${DOUBTS} (i32.shl $doubts (i32.const 2)) (i32.shr_u $at (i32.const 3)))
    ${set("$doubts", "(i32.add $doubts (i32.const 1))")}))`,
);

/** Of each word of two vectors, the bytes that `from` names; 16 and up are the second's. */
const shuffle = (from: (word: number) => number[], first: string, second: string) =>
  `(i8x16.shuffle ${[0, 1, 2, 3].flatMap(from).join(" ")} ${first} ${second})`;
const lowWords = (array: number) =>
  shuffle((word) => [0, 1, 2, 3].map((byte) => 8 * word + byte), load(array), load(array + 16));

/**
 * Each level of the Hilbert curve turns the levels below it by an affine map on two bits, whose
 * matrix is in that level's bit of `$a` and `$b`, and whose shift in that of `$c` and `$d`. This
 * joins the maps of `span` levels with those of as many above, for all levels at once.
 */
const joinTurns = (span: number) =>
  [
    set("$x", down("$c", span)) + set("$y", down("$d", span)) + set("$z", xor("$a", "$b")),
    set("$c", xor("$c", xor(and("$a", "$x"), and("$b", "$y")))),
    set("$d", xor("$d", xor(and("$b", "$x"), and("$z", "$y")))),
    set("$x", down("$a", span)) + set("$y", down("$b", span)),
    set("$u", xor(and("$a", "$x"), and("$b", "$y"))),
    set("$b", xor(and("$b", "$x"), and("$z", "$y"))) + set("$a", "$u"),
  ].join("\n");

/** Each byte's low four bits, moved to its even bits (from bit 0) or its odd ones (from 1). */
const spread = (value: string, bit: number) =>
  `(i8x16.relaxed_swizzle
    ${constant(Uint8Array.from({ length: 16 }, (_, k) => parseInt(k.toString(2), 4) << bit))}
    ${and(value, words(0x0f0f0f0f))})`;
/** Two bytes of each word, from `byte` on, of `$x` and `$y` in turn. */
const weave = (byte: number) =>
  shuffle((word) => [0, 16, 1, 17].map((k) => 4 * word + byte + k), "$x", "$y");

const curve = loop(
  32,
  // The two zero levels above bit 29 swap the axes twice, which changes nothing.
  set("$x", lowWords(I)) + set("$y", lowWords(J)) + set("$odd", xor("$x", "$y")),
  set("$u", not(or("$x", "$y"))) + set("$v", andNot("$x", "$y")),
  set("$a", or("$odd", down(not("$odd"), 1))) + set("$b", xor("$odd", down("$odd", 1))),
  set("$c", xor(xor("$u", down("$u", 1)), andNot(down("$v", 1), "$odd"))),
  set("$d", xor(xor("$v", down("$v", 1)), and(down("$u", 1), "$odd"))),
  ...[2, 4, 8, 16].map(joinTurns),
  // `$odd` has the low bit of each level's position, and `$u` gets the high one.
  set("$u", or(xor("$d", down("$d", 1)), not(or("$odd", xor("$c", down("$c", 1)))))),
  set("$x", or(spread("$odd", 0), spread("$u", 1))),
  set("$y", or(spread(down("$odd", 4), 0), spread(down("$u", 4), 1))),
  set("$face", `(i32x4.shl ${lowWords(FACE)} (i32.const 28))`),
  set("$out", "(i32.shr_u $at (i32.const 1))"),
  `(v128.store offset=${HI} $out ${or("$face", and(weave(2), words(0x0fffffff)))})`,
  `(v128.store offset=${LO} $out ${weave(0)})`,
);

const BODY = [vectors, project, curve, "$doubts"].join("\n");

const SOURCE = `(module
  (memory (export "memory") 1)
  ${exportedConstants({ BLOCK, LNG, LAT, HI, LO, DOUBTS })}
  (data (i32.const 0) "${constants.join("")}")
  (func (export "keys") (param $end i32) (result i32)
    ${locals("i32", "at out doubts")}
    ${locals("v128", "angle square sin cos x y z u v major onX onY face root doubt odd a b c d")}
    (local.set $end (i32.shl (local.get $end) (i32.const 3)))
    ${BODY}))`;

/** The kernel's bytes, in base 64. */
export const assemble = (): Promise<string> => assembleText(SOURCE);

if (import.meta.main) writeKernel("cells/key_kernel.ts", "KEY_KERNEL", await assemble());
