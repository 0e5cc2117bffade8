import { Buffer } from "node:buffer";
import { type DataType, pl } from "../deps.ts";
import { blocksOf, fill, type Reader } from "./bytes.ts";
import { findLayout, type Layout } from "./csv_dialect.ts";
import { type Rows, soundRows } from "./csv_rows.ts";
import { asUtf8, CODE_PAGE_NOTE } from "./encoding.ts";
import { MIB } from "./limits.ts";
import type { ReadOptions } from "./options.ts";
import { evaluate, type Piece, type Table, VALUE } from "./table.ts";

const BLOCK_BYTES = 16 * MIB;

async function readLayout(reader: Reader, options: ReadOptions): Promise<Layout> {
  for await (const { bytes, isLast } of blocksOf(reader, 1 << 16)) {
    const layout = findLayout(bytes, isLast, options);
    if (layout) return layout;
  }
  throw new Error("The last block always has a layout.");
}

/** Parses the fields that `types` lists, as text where Polars fails on one as a number. */
function parse(
  bytes: Buffer,
  rows: Rows,
  layout: Layout,
  types: Map<number, DataType>,
  options: ReadOptions,
) {
  // Polars would take a leading "x^" for a zlib stream, and would drop a leading U+FEFF.
  const hasHeader = bytes[0] === 0x78 || bytes[0] === 0xef;
  const fields = layout.names.map((_, i) => `f${i}`);
  if (hasHeader) bytes = Buffer.concat([Buffer.from(`${fields.join(layout.separator)}\n`), bytes]);
  for (;;) {
    try {
      const frame = pl.readCSV(bytes, {
        hasHeader,
        sep: layout.separator,
        schema: Object.fromEntries(fields.map((field, i) => [field, types.get(i) ?? pl.String])),
        columns: [...types.keys()].map((i) => fields[i]),
        nullValues: options.nullValues?.length ? [...options.nullValues] : undefined,
      });
      if (frame.height === rows.count) return frame;
      throw new Error(`Polars found ${frame.height} rows where ${rows.count} were counted.`);
    } catch (error) {
      const failed = Number(/at column 'f(\d+)'/.exec((error as Error).message)?.[1]);
      if ((types.get(failed)?.variant ?? "String") === "String") throw error;
      types.set(failed, pl.String);
    }
  }
}

export async function openCsv(
  open: () => Reader,
  size: number | undefined,
  options: ReadOptions,
): Promise<Table> {
  const layout = await readLayout(open(), options);
  const columns = layout.names.filter((name) => name !== undefined);
  const fieldOf = new Map(layout.names.map((name, i) => [name, i]));
  const notes = layout.skipped > 0
    ? [`The text above the header, up to line ${layout.line - 2}, was skipped.`]
    : [];
  return {
    columns,
    separator: layout.separator,
    sample: new Map(
      columns.map((name) => [name, layout.sample.map((row) => row[fieldOf.get(name)!])]),
    ),
    async *pieces(names, parseAs): AsyncGenerator<Piece> {
      // Columns that Polars has failed on, with the type tried; it is not tried twice.
      const failed = new Map<string, string>();
      let line = layout.line;
      const reader = open();
      let skip: Promise<number> | undefined;
      const read = (into: Uint8Array) =>
        (skip ??= fill(reader, new Uint8Array(layout.start))).then(() => reader.read(into));
      for await (
        const block of blocksOf({ ...reader, read }, Math.min(BLOCK_BYTES, (size ?? Infinity) + 1))
      ) {
        const rows = soundRows(block.bytes, line, layout, block.isLast);
        [block.used, line] = [rows.used, rows.nextLine];
        const tried = names.map((name) => {
          const type = parseAs?.(name) ?? pl.String;
          const mayBeCode = type.variant === "Int64" && rows.zeros[fieldOf.get(name)!] === 1;
          return mayBeCode || failed.get(name) === type.variant ? pl.String : type;
        });
        const types = new Map(names.map((name, i) => [fieldOf.get(name)!, tried[i]]));
        const bytes = asUtf8(rows.bytes);
        const frame = rows.count > 0 ? parse(bytes, rows, layout, types, options) : undefined;
        const series = names.map((name, i) => {
          const field = fieldOf.get(name)!;
          if (types.get(field) !== tried[i]) failed.set(name, tried[i].variant);
          const values = frame?.getColumn(`f${field}`) ?? pl.Series(name, [], pl.String);
          if (types.get(field)!.variant !== "String" || !layout.padded) return values;
          const trimmed = VALUE.str.strip();
          return evaluate(
            values,
            pl.when(trimmed.neq(pl.lit(""))).then(trimmed).otherwise(pl.lit(null)),
          );
        });
        const { lineOf, malformed } = rows;
        yield {
          series,
          lineOf,
          malformed,
          done: block.done,
          notes: bytes === rows.bytes ? notes : [...notes, CODE_PAGE_NOTE],
        };
      }
    },
  };
}
