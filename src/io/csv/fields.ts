// Reads some fields of a block that has no quotes and no odd rows. Whatever is in doubt makes it
// give up, and leave the block to Polars.
import { Buffer } from "node:buffer";
import { withRoom } from "../../memory.ts";
import { type DataType, pl, type Series } from "../../deps.ts";
import { evaluateSeries, VALUE } from "../table.ts";
import type { CsvDialect } from "./dialect.ts";
import { FRACTION, PADDED_OR_HUGE } from "./decimal_code.ts";
import { EMPTY, type FieldsKernel, WINDOW } from "./fields_kernel.ts";
import type { Choices } from "./parse.ts";

export interface PlainFields {
  count: number;
  /** How much of the block the rows stand for; the rest is an unfinished row. */
  used: number;
  numbers: Map<number, Series>;
  /** Rows of just the fields of text, in the order of the choices, and of an empty one. */
  text: Buffer;
}

const DECIMAL = /^-?(\d+(\.\d+)?|\.\d+)([eE][-+]?\d+)?\r?$/;
/** What a value counts as that the kernel left to `Number`. It is not taken for an integer. */
const HARD = FRACTION | PADDED_OR_HUGE;

/** Reads blocks of one file, and keeps its memory between them. */
export class FieldReader {
  readonly #kernel: FieldsKernel;
  readonly #dialect: CsvDialect;
  readonly #values: Float64Array[] = [];
  #text = new Uint8Array(0);

  constructor(kernel: FieldsKernel, dialect: CsvDialect) {
    [this.#kernel, this.#dialect] = [kernel, dialect];
  }

  /**
   * Whether this one thread would read rows like the sample's sooner than Polars on all `cores`.
   * That takes few cores, and a small share of the fields. The prices are nanoseconds for a byte
   * or a value, fitted to bench/input.ts.
   */
  static pays(sample: readonly string[][], choices: Choices, cores: number): boolean {
    let saved = 0;
    for (const row of sample) {
      row.forEach(({ length }, field) => {
        const types = choices.get(field), bytes = length + 1;
        if (types?.length === 0) saved -= 0.45 * bytes;
        else saved += (1.4 / cores - 0.15) * bytes + (types ? 11 / cores - 16 : 0);
      });
    }
    return saved > 0;
  }

  /** Leaves a field's values in the kernel. Returns what it saw, unless one is no number. */
  #readNumbers(field: number, rows: number): number | undefined {
    const { numbers, ends, text, values } = this.#kernel, { width } = this.#dialect;
    for (let row = 0, seen = 0, hard = 0;; row++, seen |= HARD) {
      const [stop, more] = numbers(field, width, row, rows), at = stop * width + field;
      seen |= more;
      if ((row = stop) === rows) return seen;
      const spelled = Buffer.from(text.subarray(ends[at] + 1, ends[at + 1])).toString("latin1");
      // Where such values are many, Polars is faster.
      if (++hard > 4 + rows / 16 || !DECIMAL.test(spelled)) return undefined;
      values[row] = Number(spelled);
    }
  }

  /** The whole rows of `block`, unless it has anything but the plainest. */
  read(block: Buffer, choices: Choices): PlainFields | undefined {
    const kernel = this.#kernel, { width } = this.#dialect;
    const separator = this.#dialect.separator.charCodeAt(0);
    const columns = [...choices].filter(([, types]) => types.length > 0)
      .map(([field, types]) => ({ field, types, seen: 0 }));
    const texts = [...choices.keys()].filter((field) => choices.get(field)!.length === 0);
    kernel.picks.set(texts);
    const end = block.lastIndexOf(0x0a) + 1;
    let [used, count, length] = [0, 0, 0];
    while (used < end) {
      const size = Math.min(WINDOW, end - used);
      kernel.text.set(block.subarray(used, used + size));
      kernel.text.fill(0, size, size + 64);
      const rows = kernel.rows(size, separator, width);
      if (rows <= 0) return undefined;
      used += kernel.ends[rows * width] + 1;
      // The first rows tell how much room the whole block will need.
      const room = (had: number, more: number): number =>
        had + Math.ceil(had === 0 ? 1.1 * more * end / used : more);
      for (const [k, column] of columns.entries()) {
        const seen = this.#readNumbers(column.field, rows);
        if (seen === undefined || !typeFor(column.types, column.seen |= seen)) return undefined;
        this.#values[k] = withRoom(this.#values[k] ?? new Float64Array(0), room(count, rows));
        this.#values[k].set(kernel.values.subarray(0, rows), count);
      }
      count += rows;
      if (texts.length === 0) continue;
      const bytes = kernel.bytes.subarray(0, kernel.copy(texts.length, width, rows, separator));
      this.#text = withRoom(this.#text, room(length, bytes.length));
      this.#text.set(bytes, length);
      length += bytes.length;
    }
    if (count === 0) return undefined;
    const numbers = new Map(columns.map(({ field, types, seen }, k) => [
      field,
      seriesOf(this.#values[k].subarray(0, count), typeFor(types, seen)!, (seen & EMPTY) !== 0),
    ]));
    return { count, used, numbers, text: Buffer.from(this.#text.buffer, 0, length) };
  }
}

/** A series of Int64 or Float64, with null for NaN. It may overwrite the values. */
function seriesOf(values: Float64Array, type: DataType, hasNaN: boolean): Series {
  if (hasNaN) return evaluateSeries(pl.Series("", values), VALUE.fillNan(pl.lit(null)).cast(type));
  if (type.variant === "Float64") return pl.Series("", values);
  // A cast would leave a second copy to the garbage collector.
  const { buffer, length } = values, words = new Int32Array(buffer);
  for (let k = 0; k < length; k++) {
    const value = values[k];
    words[2 * k] = value;
    words[2 * k + 1] = Math.floor(value / 2 ** 32);
  }
  return pl.Series("", new BigInt64Array(buffer, 0, length));
}

/**
 * The first type that holds what was seen. Only Polars may judge what else was to be an integer.
 */
function typeFor(types: readonly DataType[], seen: number): DataType | undefined {
  if (types[0].variant !== "Int64") return types[0];
  return seen & PADDED_OR_HUGE ? undefined : types[seen & FRACTION ? 1 : 0];
}
