// Turns a block of CSV text into rows that Polars reads as meant: each with the header's number
// of fields and strict quoting. A clean block comes back as it is, not copied.
import { Buffer } from "node:buffer";
import type { Dialect } from "./csv_dialect.ts";
import {
  mark,
  masks,
  NEWLINES,
  PADDING_ZEROS,
  QUOTES,
  SEPARATORS,
  WINDOW,
  WORDS,
} from "./csv_marks.ts";
import { isBlank, splitRecord } from "./csv_record.ts";
import type { Flaw } from "./table.ts";

const [NEWLINE, RETURN, QUOTE] = [0x0a, 0x0d, 0x22];

function countBits(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Runs over plain rows: one line, the right number of fields, strict quotes, not all empty. */
class PlainRows {
  /** The length of the last run. */
  count = 0;
  /** 1 for each column in which a value may start with a padding zero. */
  readonly zeros: Uint8Array;
  #window = -1;
  #bytes: Uint8Array;
  #separator: number;

  constructor(bytes: Uint8Array, { separator, width }: Dialect) {
    this.#bytes = bytes;
    this.#separator = separator.charCodeAt(0);
    this.zeros = new Uint8Array(width);
  }

  /** Returns the start of the first row, at or after `from`, that is not plain or not complete. */
  skip(from: number): number {
    const bytes = this.#bytes, separator = this.#separator, zeros = this.zeros;
    const last = zeros.length - 1;
    let start = from, column = 0, open = 0, closed = 0, live = -1 << (from & 31);
    this.count = 0;
    for (let base = from & ~31; base < bytes.length; base += 32, live = -1) {
      if ((base & -WINDOW) !== this.#window) mark(bytes, this.#window = base & -WINDOW, separator);
      const word = (base >>> 5) & (WORDS - 1);
      const newlines = masks[NEWLINES + word] & live, quotes = masks[QUOTES + word] & live;
      let separators = masks[SEPARATORS + word] & live;
      let events = newlines | (masks[PADDING_ZEROS + word] & live);
      let fault = 0;
      if ((quotes | open | closed) !== 0) {
        // A running XOR sets the bits from each opening quote up to its closing one.
        let inside = quotes ^ (quotes << 1);
        inside ^= inside << 2;
        inside ^= inside << 4;
        inside ^= inside << 8;
        inside ^= (inside << 16) ^ open;
        const edges = separators | newlines | quotes, closing = quotes & ~inside;
        const before = base <= from ? NEWLINE : bytes[base - 1];
        const afterEdge = (edges << 1) | (live & ~(live << 1) &
          (before === NEWLINE || before === separator || before === QUOTE ? -1 : 0));
        fault = (quotes & inside & ~afterEdge) | (newlines & inside);
        for (let odd = ((closing << 1) | closed) & ~edges; odd !== 0; odd &= odd - 1) {
          const at = base + 31 - Math.clz32(odd & -odd);
          if (bytes[at] !== RETURN || bytes[at + 1] !== NEWLINE) fault |= odd & -odd;
        }
        if (fault !== 0) events &= (fault & -fault) - 1;
        separators &= ~inside;
        open = inside >> 31;
        closed = closing >>> 31;
      }
      for (; events !== 0; events &= events - 1) {
        const bit = events & -events, earlier = ~-bit;
        column += countBits(separators & earlier);
        separators &= ~earlier;
        if ((bit & newlines) === 0) {
          if (column <= last) zeros[column] = 1;
          continue;
        }
        const at = base + 31 - Math.clz32(bit);
        if (column !== last || at - start <= last + (bytes[at - 1] === RETURN ? 1 : 0)) {
          return start;
        }
        this.count++;
        start = at + 1;
        column = 0;
      }
      if (fault !== 0) break;
      column += countBits(separators);
    }
    return start;
  }
}

export interface Rows {
  bytes: Buffer;
  count: number;
  /** How much of the block they stand for; the rest is an unfinished row. */
  used: number;
  nextLine: number;
  lineOf(row: number): number;
  malformed: Flaw[];
  zeros: Uint8Array;
}

/** The well-formed rows of `block`, which starts on `line`. */
export function soundRows(block: Buffer, line: number, dialect: Dialect, isLast: boolean): Rows {
  const { separator, width, named } = dialect;
  const plain = new PlainRows(block, dialect);
  const parts: Buffer[] = [];
  const malformed: Flaw[] = [];
  // From row runRows[i] on, rows are consecutive lines that start at runLines[i].
  const [runRows, runLines]: number[][] = [[], []];
  let [at, count, text] = [0, 0, ""];
  while (at < block.length) {
    const stop = plain.skip(at);
    if (stop > at) parts.push(block.subarray(at, stop));
    runRows.push(count);
    runLines.push(line);
    [at, count, line] = [stop, count + plain.count, line + plain.count];
    if (at === block.length || (!isLast && !block.includes(NEWLINE, at))) break;

    // Latin-1 maps bytes to characters one to one, whatever the encoding is. The text is the
    // block's tail from its first odd row on, so that a mere last row costs no decoding of the rest.
    text ||= block.toString("latin1", at);
    const offset = block.length - text.length;
    const record = splitRecord(text, at - offset, separator, isLast);
    if (!record) break;
    const { fields, unclosed } = record;
    const fits = fields.length === width ||
      (fields.length >= named && fields.length < width && fields.slice(named).every(isBlank));
    if (unclosed) malformed.push({ line, reason: "a quote is never closed" });
    else if (fields.every(isBlank)) { /* A blank line is no row. */ }
    else if (fits) {
      const cells = Array.from({ length: width }, (_, i) => {
        if (/^\s*0\d/.test(fields[i] ?? "")) plain.zeros[i] = 1;
        return fields[i] ? `"${fields[i].replaceAll('"', '""')}"` : "";
      });
      parts.push(Buffer.from(`${cells.join(separator)}\n`, "latin1"));
      count++;
    } else {
      const span = record.lines > 1 ? `, in a row quoted over ${record.lines} lines` : "";
      malformed.push({ line, reason: `expected ${width} fields, found ${fields.length}${span}` });
    }
    [at, line] = [Math.min(offset + record.end, block.length), line + record.lines];
  }
  return {
    bytes: parts.length === 1 ? parts[0] : Buffer.concat(parts),
    count,
    used: at,
    nextLine: line,
    lineOf(row) {
      let [low, high] = [0, runRows.length - 1];
      while (low < high) {
        const middle = (low + high + 1) >>> 1;
        if (runRows[middle] <= row) low = middle;
        else high = middle - 1;
      }
      return runLines[low] + row - runRows[low];
    },
    malformed,
    zeros: plain.zeros,
  };
}
