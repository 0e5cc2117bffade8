// The WebAssembly behind fields.ts. It lists where the fields of a window of text end, and then
// reads them a column at a time, so that the processor soon learns what each column looks like.
import { bitsWhere, instantiate, locals } from "../wat.ts";
import { DECIMAL_LOCALS, readDecimal, TABLES_END, writeTables } from "./decimal_code.ts";

/** Bytes at a time. They and their list stay in the processor's cache. */
export const WINDOW = 1 << 17;

// Where the arrays start: the fields to copy, the text, the place of each field's end, and the
// results. Each has room for a loop to run over its end.
const PICKS = TABLES_END, TEXT = PICKS + WINDOW, ENDS = TEXT + WINDOW + 128;
const OUT = ENDS + 4 * WINDOW + 128, PAGES = Math.ceil((OUT + 4 * WINDOW + 128) / 65536);

/** Beside the bits of decimal_code.ts, the one for an empty field. */
export const EMPTY = 4;

/**
 * Sets `$from` and `$to` round the field whose end is listed at byte `$field`, less the CR of a
 * CRLF.
 */
const FIELD = `
  (local.set $from (i32.add (i32.load offset=${ENDS - 4} $field) (i32.const 1)))
  (local.set $to (i32.load offset=${ENDS} $field))
  (local.set $to (i32.sub $to (i32.eq (i32.load16_u offset=${TEXT - 1} $to) (i32.const 0x0a0d))))`;

const bitsOf = (lanes: string): string =>
  bitsWhere(TEXT, (load) => `(i8x16.eq ${load(0)} ${lanes})`);
const times = (count: number, code: (k: number) => string): string =>
  Array.from({ length: count }, (_, k) => code(k)).join("");

const findQuotes = (k: number): string => `
  (local.set $quotes
    (v128.or $quotes (i8x16.eq (v128.load offset=${TEXT + 16 * k} $base) $QUOTE)))`;
const listEnd = (k: number): string => `
  (i32.store offset=${ENDS + 4 * k} $next (i32.add $base (i32.wrap_i64 (i64.ctz $bits))))
  (local.set $bits (i64.and $bits (i64.sub $bits (i64.const 1))))`;

const SOURCE = `(module
  (memory (export "memory") ${PAGES})
  (func (export "rows") (param $end i32) (param $separator i32) (param $width i32) (result i32)
    ${locals("i32", "base listed next rows field from to")} ${locals("i64", "newlines bits")}
    ${locals("v128", "SEPARATOR NEWLINE QUOTE quotes")}
    (local.set $SEPARATOR (i8x16.splat $separator))
    (local.set $NEWLINE (i8x16.splat (i32.const 0x0a)))
    (local.set $QUOTE (i8x16.splat (i32.const 0x22)))
    (loop $step
      ${times(4, findQuotes)}
      (local.set $newlines ${bitsOf("$NEWLINE")})
      (local.set $bits (i64.or $newlines ${bitsOf("$SEPARATOR")}))
      (local.set $rows (i32.add $rows (i32.wrap_i64 (i64.popcnt $newlines))))
      (local.set $next $listed)
      (local.set $listed (i32.add $listed (i32.shl (i32.wrap_i64 (i64.popcnt $bits)) (i32.const 2))))
      ;; Writing too many costs less than a branch for each.
      (loop $some
        ${times(12, listEnd)}
        (br_if $some (i32.lt_u (local.tee $next (i32.add $next (i32.const 48))) $listed)))
      (br_if $step (i32.lt_u (local.tee $base (i32.add $base (i32.const 64))) $end)))
    (block $odd
      (br_if $odd (v128.any_true $quotes))
      (br_if $odd (i32.gt_u $rows (i32.div_u (i32.shr_u $listed (i32.const 2)) $width)))
      (local.set $next $rows)
      (local.set $field (i32.const -4))
      (local.set $base (i32.const 0))
      ;; If each row's last field ends a line, no line feed is left for any other field.
      (loop $row (if $next (then
        (local.set $field (i32.add $field (i32.shl $width (i32.const 2))))
        ${FIELD}
        ;; A row that is no longer than its separators is empty.
        (br_if $odd (i32.lt_u (i32.sub $to $base) $width))
        (local.set $base (i32.load offset=${ENDS} $field))
        (br_if $odd (i32.ne (i32.load8_u offset=${TEXT} $base) (i32.const 0x0a)))
        (local.set $base (i32.add $base (i32.const 1)))
        (local.set $next (i32.sub $next (i32.const 1)))
        (br $row))))
      (return $rows))
    (i32.const -1))

  (func (export "numbers") (param $field i32) (param $width i32) (param $row i32) (param $rows i32)
    (result i32 i32)
    ${locals("i32", "from to seen")}
    ${DECIMAL_LOCALS}
    (local.set $field (i32.shl (i32.add $field (i32.mul $row $width)) (i32.const 2)))
    (block $stop (loop $values
      (br_if $stop (i32.ge_u $row $rows))
      ${FIELD}
      (if (i32.eq $from $to)
        (then
          (local.set $value (f64.const nan))
          (local.set $seen (i32.or $seen (i32.const ${EMPTY}))))
        (else ${readDecimal(TEXT)}))
      (f64.store offset=${OUT} (i32.shl $row (i32.const 3)) $value)
      (local.set $field (i32.add $field (i32.shl $width (i32.const 2))))
      (local.set $row (i32.add $row (i32.const 1)))
      (br $values)))
    $row $seen)

  (func (export "copy") (param $picks i32) (param $width i32) (param $rows i32)
    (param $separator i32) (result i32)
    ${locals("i32", "first pick field from to out next")}
    (loop $row
      (local.set $pick (i32.const 0))
      (loop $fields
        (local.set $field (i32.load16_u offset=${PICKS} (i32.shl $pick (i32.const 1))))
        (local.set $field (i32.shl (i32.add $first $field) (i32.const 2)))
        ${FIELD}
        (local.set $next (i32.add $out (i32.sub $to $from)))
        (loop $bytes
          (v128.store offset=${OUT} $out (v128.load offset=${TEXT} $from))
          (local.set $out (i32.add $out (i32.const 16)))
          (br_if $bytes (i32.lt_u (local.tee $from (i32.add $from (i32.const 16))) $to)))
        ;; A separator, and a line feed that stays only after the last field.
        (i32.store16 offset=${OUT} $next (i32.or $separator (i32.const 0x0a00)))
        (local.set $out (i32.add $next (i32.const 1)))
        (br_if $fields (i32.lt_u (local.tee $pick (i32.add $pick (i32.const 1))) $picks)))
      (local.set $out (i32.add $out (i32.const 1)))
      (local.set $first (i32.add $first $width))
      (br_if $row (local.tee $rows (i32.sub $rows (i32.const 1)))))
    $out))`;

interface Calls {
  /**
   * Lists the fields of `text`, which has 64 zeros from `end`. Returns its whole rows, or -1 if it
   * has a quote, or a row that is empty or lacks just `width` fields.
   */
  rows(end: number, separator: number, width: number): number;
  /**
   * Writes a field's values from `row` on to `values`, with NaN where it is empty. Returns the row
   * at which it stopped, because that is no plain decimal or is hard to round, and what it saw.
   */
  numbers(field: number, width: number, row: number, rows: number): [number, number];
  /**
   * Writes rows of the first `picks` to `bytes`, each with an empty field more. Returns their
   * length.
   */
  copy(picks: number, width: number, rows: number, separator: number): number;
}

export interface FieldsKernel extends Calls {
  text: Uint8Array;
  /** From index 1, where each field ends in `text`. Index 0 has -1. */
  ends: Int32Array;
  picks: Uint16Array;
  /** The results. They share their memory. */
  values: Float64Array;
  bytes: Uint8Array;
}

async function compile(): Promise<FieldsKernel> {
  const exports = await instantiate(SOURCE), { buffer } = exports.memory as WebAssembly.Memory;
  writeTables(buffer);
  return {
    ...exports as unknown as Calls,
    text: new Uint8Array(buffer, TEXT, WINDOW + 64),
    ends: new Int32Array(buffer, ENDS - 4, WINDOW + 1).fill(-1, 0, 1),
    picks: new Uint16Array(buffer, PICKS, WINDOW / 2),
    values: new Float64Array(buffer, OUT, WINDOW / 2),
    bytes: new Uint8Array(buffer, OUT, 2 * WINDOW),
  };
}

let compiled: Promise<FieldsKernel> | undefined;
export const loadFieldsKernel = (): Promise<FieldsKernel> => compiled ??= compile();
