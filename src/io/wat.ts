// Shorthands for writing WebAssembly as text.
import { loadWat } from "./deps.ts";

/** Spells out the shorthand in which `$name` alone gets a local. */
export const withLocals = (source: string): string =>
  source.replace(/(?<!(?:local|local\.\w+|param|block|loop|br|br_if) )\$\w+/g, "(local.get $&)");

/** Declares the locals of one type, whose names have spaces between them. */
export const locals = (type: string, names: string): string =>
  names.split(" ").map((name) => `(local $${name} ${type})`).join(" ");

/**
 * One bit for each of the 64 bytes from `$base` on, in an array that starts at `offset`. `test` is
 * given a loader of shifted lanes.
 */
export const bitsWhere = (
  offset: number,
  test: (load: (shift: number) => string) => string,
): string =>
  [0, 16, 32, 48].map((first) => {
    const lanes = test((shift) => `(v128.load offset=${offset + first + shift} $base)`);
    return `(i64.shl (i64.extend_i32_u (i8x16.bitmask ${lanes})) (i64.const ${first}))`;
  }).reduce((low, high) => `(i64.or ${low} ${high})`);

/** The exports of a module that may use the shorthand of `withLocals`. */
export async function instantiate(source: string): Promise<WebAssembly.Exports> {
  const bytes = (await loadWat())(withLocals(source));
  return new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
}
