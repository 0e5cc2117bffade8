// Runs over the plain rows of CSV text, 64 bytes at a time, with WebAssembly SIMD. A plain row is
// one line with the right number of fields and strict quoting, and is not all empty.
//
// Polars pads a short row, ignores the excess of a long one when it reads only some columns, and
// reads "007" as 7, all in silence. So every row is checked first, and in JavaScript that would
// take as long as Polars needs to parse the file.
import { bitsWhere, instantiate, locals } from "../wat.ts";

/** Bytes scanned at a time; few enough to stay in the processor's cache. */
const WINDOW = 1 << 18;
/** The memory has a flag for each column, and then the window. */
const TEXT = 1 << 15;

const bitsOf = (lanes: string) => bitsWhere(TEXT, (load) => `(i8x16.eq ${load(0)} ${lanes})`);
const byteAt = (at: string, shift: number) => `(i32.load8_u offset=${TEXT + shift} ${at})`;
const placeOf = (bits: string) => `(i32.add $base (i32.wrap_i64 (i64.ctz ${bits})))`;
const lowest = (bits: string) => `(i64.and ${bits} (i64.sub (i64.const 0) ${bits}))`;
const below = (bits: string) => `(i64.sub ${lowest(bits)} (i64.const 1))`;
const except = (bits: string, others: string) =>
  `(i64.and ${bits} (i64.xor ${others} (i64.const -1)))`;
const any = (bits: string) => `(i64.ne ${bits} (i64.const 0))`;
const count = (bits: string) => `(i32.wrap_i64 (i64.popcnt ${bits}))`;

const SOURCE = `(module
  (memory (export "memory") 5)
  ;; Returns the start of the first row that is not plain or not complete, and the rows before it.
  (func (export "skip") (param $start i32) (param $end i32) (param $separator i32) (param $last i32)
    (param $findZeros i32) (result i32 i32)
    ${locals("i32", "base column rows at")}
    ${
  locals("i64", "separators newlines quotes events inside open closing closed edges edge odd fault")
}
    ${locals("v128", "SEPARATOR NEWLINE QUOTE ZERO TEN")}
    (local.set $SEPARATOR (i8x16.splat $separator))
    (local.set $NEWLINE (i8x16.splat (i32.const 0x0a)))
    (local.set $QUOTE (i8x16.splat (i32.const 0x22)))
    (local.set $ZERO (i8x16.splat (i32.const 0x30)))
    (local.set $TEN (i8x16.splat (i32.const 10)))
    (local.set $base $start)
    (local.set $edge (i64.const 1))
    (block $stop (loop $step
      (local.set $separators ${bitsOf("$SEPARATOR")})
      (local.set $newlines ${bitsOf("$NEWLINE")})
      (local.set $quotes ${bitsOf("$QUOTE")})
      (local.set $edges (i64.or $separators (i64.or $newlines $quotes)))
      (local.set $events $newlines)

      ;; A padding zero has a digit after it, and a separator, a quote or white space before it.
      (if $findZeros (then (local.set $events (i64.or $events ${
  bitsWhere(TEXT, (load) =>
    `(v128.and (i8x16.eq ${load(0)} $ZERO) (v128.and
        (i8x16.lt_u (i8x16.sub ${load(1)} $ZERO) $TEN)
        (v128.or (i8x16.eq ${load(-1)} $SEPARATOR) (i8x16.le_u ${load(-1)} $QUOTE))))`)
}))))

      (if ${any("(i64.or $quotes (i64.or $open $closed))")} (then
        ;; A running XOR sets the bits from each opening quote up to its closing one.
        (local.set $inside $quotes)
        ${
  [1, 2, 4, 8, 16, 32].map((by) =>
    `(local.set $inside (i64.xor $inside (i64.shl $inside (i64.const ${by}))))`
  ).join(" ")
}
        (local.set $inside (i64.xor $inside $open))
        (local.set $closing ${except("$quotes", "$inside")})
        ;; Quotes must open after an edge, hold no line feed, and close before an edge or CRLF.
        (local.set $fault (i64.and $inside (i64.or $newlines
          ${except("$quotes", "(i64.or (i64.shl $edges (i64.const 1)) $edge)")})))
        (local.set $odd ${except("(i64.or (i64.shl $closing (i64.const 1)) $closed)", "$edges")})
        (loop $next (if ${any("$odd")} (then
          (if (i32.ne (i32.load16_u offset=${TEXT} ${placeOf("$odd")}) (i32.const 0x0a0d))
            (then (local.set $fault (i64.or $fault ${lowest("$odd")}))))
          (local.set $odd (i64.xor $odd ${lowest("$odd")}))
          (br $next))))
        (local.set $events (i64.and $events ${below("$fault")}))
        (local.set $separators ${except("$separators", "$inside")})
        (local.set $open (i64.shr_s $inside (i64.const 63)))
        (local.set $closed (i64.shr_u $closing (i64.const 63)))))

      (loop $next (if ${any("$events")} (then
        (local.set $column (i32.add $column ${count(`(i64.and $separators ${below("$events")})`)}))
        (local.set $separators ${except("$separators", below("$events"))})
        (br_if $stop (i32.gt_u $column $last))
        (if ${any(`(i64.and $newlines ${lowest("$events")})`)}
          (then
            (local.set $at ${placeOf("$events")})
            (br_if $stop (i32.ne $column $last))
            ;; A row that is no longer than its separators is empty.
            (br_if $stop (i32.le_u (i32.sub $at $start)
              (i32.add $last (i32.eq ${byteAt("$at", -1)} (i32.const 0x0d)))))
            (local.set $rows (i32.add $rows (i32.const 1)))
            (local.set $start (i32.add $at (i32.const 1)))
            (local.set $column (i32.const 0)))
          (else (i32.store8 $column (i32.const 1))))
        (local.set $events (i64.xor $events ${lowest("$events")}))
        (br $next))))

      (br_if $stop ${any("$fault")})
      (local.set $column (i32.add $column ${count("$separators")}))
      (local.set $edge (i64.shr_u $edges (i64.const 63)))
      (br_if $step (i32.lt_u (local.tee $base (i32.add $base (i32.const 64))) $end))))
    $start $rows))`;

export interface RowScanner {
  /** From the start of a row: where the run of plain rows stops, and how many it has. */
  skip(from: number): { stop: number; rows: number };
  /** Is 1 for each column in which a value of those rows may start with a padding zero. */
  zeros(): Uint8Array;
}

/** Starts the scan of one block. Scans share memory, so each must end before the next starts. */
export type Scanner = (
  bytes: Uint8Array,
  separator: string,
  width: number,
  findZeros: boolean,
) => RowScanner;

async function compileScanner(): Promise<Scanner> {
  const exports = await instantiate(SOURCE);
  const skip = exports.skip as (...args: number[]) => [number, number];
  const memory = new Uint8Array((exports.memory as WebAssembly.Memory).buffer);
  return (bytes, separator, width, findZeros) => {
    let [first, end] = [0, 0];
    memory.fill(0, 0, width);
    return {
      skip(from) {
        for (let rows = 0;;) {
          if (from >= end) {
            [first, end] = [from, Math.min(from + WINDOW, bytes.length)];
            memory.set(bytes.subarray(first, end), TEXT);
            memory.fill(0, TEXT + end - first, TEXT + end - first + 65);
          }
          const [stop, count] = skip(
            from - first,
            end - first,
            separator.charCodeAt(0),
            width - 1,
            Number(findZeros),
          );
          [from, rows] = [first + stop, rows + count];
          // A row that the window cuts starts the next one, unless it is longer than a window.
          const isCut = stop > 0 && end < bytes.length && !bytes.subarray(from, end).includes(0x0a);
          if (!isCut) return { stop: from, rows };
          end = from;
        }
      },
      zeros: () => memory.slice(0, width),
    };
  };
}

let compiled: Promise<Scanner> | undefined;
export const loadScanner = (): Promise<Scanner> => compiled ??= compileScanner();
