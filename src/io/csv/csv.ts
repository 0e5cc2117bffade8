import { type DataType, pl, type Series } from "../../deps.ts";
import { blocksOf, type Reader, skipping, type TextBlock } from "../bytes/bytes.ts";
import type { TextFile } from "../bytes/encoding.ts";
import { MIB } from "../limits.ts";
import type { ReadOptions } from "../options.ts";
import { evaluateSeries, type Piece, type Table, VALUE } from "../table.ts";
import { type CsvLayout, findLayout } from "./dialect.ts";
import { FieldReader } from "./fields.ts";
import { loadFieldsKernel } from "./fields_kernel.ts";
import { type Choices, parse } from "./parse.ts";
import { type CsvRows, soundRows } from "./rows.ts";
import { loadScanner } from "./scan.ts";

const BLOCK_BYTES = 16 * MIB;
/**
 * From this size a block is worth compiling a kernel for. So many in a row may prove too odd for
 * it.
 */
const KERNEL_BYTES = MIB / 4, MOST_ODD_BLOCKS = 2;

const isInteger = (types: DataType[]) => types[0]?.variant === "Int64";

async function readLayout(reader: Reader, options: ReadOptions): Promise<CsvLayout> {
  for await (const { bytes, isLast } of blocksOf(reader, 1 << 16)) {
    const layout = findLayout(bytes, isLast, options);
    if (layout) return layout;
  }
  throw new Error("The last block always has a layout.");
}

/** A block's rows, and a series for each field that was chosen, in that order. */
interface Parsed extends Omit<CsvRows, "bytes"> {
  series: Series[];
}

/** Reads the blocks of one file in turn, each in the fastest way that it allows. */
class BlockReader {
  #line: number;
  #oddBlocks = 0;
  #fields: FieldReader | undefined;

  constructor(readonly layout: CsvLayout, readonly nullValues: readonly string[] = []) {
    this.#line = layout.line;
  }

  /** It takes from `choices` the types that fail. */
  async read(block: TextBlock, choices: Choices): Promise<Parsed> {
    const parsed = await this.#readPlain(block, choices) ?? await this.#readAny(block, choices);
    const wrong = parsed.series.find(({ length }) => length !== parsed.count);
    if (wrong) {
      throw new Error(`Polars found ${wrong.length} rows where ${parsed.count} were counted.`);
    }
    [block.used, this.#line] = [parsed.used, parsed.nextLine];
    return parsed;
  }

  async #readPlain({ bytes }: TextBlock, choices: Choices): Promise<Parsed | undefined> {
    const { layout } = this, line = this.#line, fields = [...choices.keys()];
    const texts = fields.filter((field) => choices.get(field)!.length === 0);
    if (this.#oddBlocks === MOST_ODD_BLOCKS || bytes.length < KERNEL_BYTES) return undefined;
    if (this.nullValues.length > 0 || texts.length === fields.length) return undefined;
    if (!FieldReader.pays(layout.sample, choices, navigator.hardwareConcurrency)) return undefined;
    const plain = (this.#fields ??= new FieldReader(await loadFieldsKernel(), layout)).read(
      bytes,
      choices,
    );
    this.#oddBlocks = plain ? 0 : this.#oddBlocks + 1;
    if (!plain) return undefined;
    const { count, used, numbers, text } = plain;
    const names = [...texts.map((field) => layout.names[field]), undefined];
    const others = texts.length === 0
      ? []
      : parse(text, { ...layout, names }, new Map(texts.map((_, i) => [i, []])));
    let next = 0;
    const series = fields.map((field) => numbers.get(field) ?? others[next++]);
    const lineOf = (row: number): number => line + row;
    return { series, count, used, lineOf, nextLine: line + count, malformed: [], zeros: new Set() };
  }

  async #readAny({ bytes, isLast }: TextBlock, choices: Choices): Promise<Parsed> {
    const { layout } = this, scanner = await loadScanner();
    const scan = scanner(bytes, layout.separator, layout.width, choices.values().some(isInteger));
    const rows = soundRows(bytes, isLast, this.#line, layout, scan);
    for (const field of rows.zeros) if (isInteger(choices.get(field) ?? [])) choices.set(field, []);
    const series = rows.count > 0
      ? parse(rows.bytes, layout, choices, this.nullValues)
      : Array.from(choices, () => pl.Series("", [], pl.String));
    return { ...rows, series };
  }
}

export async function openCsv(
  file: TextFile,
  options: ReadOptions,
): Promise<Table> {
  const { open, unpackedSize: size } = file;
  const layout = await readLayout(open(), options);
  const columns = layout.names.filter((name) => name !== undefined);
  const fieldOf = new Map(layout.names.map((name, i) => [name, i]));
  const { notes } = layout;
  return {
    columns,
    separator: layout.separator,
    sample: new Map(
      columns.map((name) => [name, layout.sample.map((row) => row[fieldOf.get(name)!])]),
    ),
    async *pieces(names, parseAs): AsyncGenerator<Piece> {
      const fields = names.map((name) => fieldOf.get(name)!);
      // For each column that Polars had to read as text, the type it was offered. That type would
      // most likely fail on the next block too.
      const failed: (string | undefined)[] = [];
      const reader = new BlockReader(layout, options.nullValues);
      const blockBytes = Math.min(BLOCK_BYTES, (size ?? Infinity) + 1);
      for await (const block of blocksOf(skipping(open(), layout.start), blockBytes)) {
        const offered = names.map((name) => parseAs?.(name) ?? []);
        const choices = new Map(
          fields.map((
            field,
            i,
          ) => [field, failed[i] === String(offered[i]) ? [] : [...offered[i]]]),
        );
        const rows = await reader.read(block, choices);
        const series = rows.series.map((values, i) => {
          if (choices.get(fields[i])!.length > 0) return values;
          // Padding zeros are looked for in each block anew.
          if (!(isInteger(offered[i]) && rows.zeros.has(fields[i]))) failed[i] = String(offered[i]);
          return layout.padded
            ? evaluateSeries(values, VALUE.str.extract("(?s)(\\S(?:.*\\S)?)", 1))
            : values;
        });
        const { lineOf, malformed } = rows;
        // The encoding does not matter to numbers.
        const hasLetters = names.some((name) => /[^\0-~]/.test(name)) ||
          choices.values().some((types) => types.length === 0);
        yield {
          series,
          lineOf,
          malformed,
          done: block.done,
          notes: hasLetters ? [...notes, ...file.notes] : notes,
        };
      }
    },
  };
}
