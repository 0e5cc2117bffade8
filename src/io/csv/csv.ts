import { Buffer } from "node:buffer";
import { type DataType, pl, type Series } from "../../deps.ts";
import { blocksOf, type Reader, skipping } from "../bytes/bytes.ts";
import { type CsvLayout, findLayout } from "./dialect.ts";
import { type Choices, FieldReader, type PlainFields } from "./fields.ts";
import { loadFieldsKernel } from "./fields_kernel.ts";
import { type CsvRows, soundRows } from "./rows.ts";
import { loadScanner } from "./scan.ts";
import type { TextFile } from "../bytes/encoding.ts";
import { isMissing } from "../columns/numbers.ts";
import { MIB } from "../limits.ts";
import type { ReadOptions } from "../options.ts";
import { columnsByName, evaluateSeries, type Piece, type Table, VALUE } from "../table.ts";

const BLOCK_BYTES = 16 * MIB;
/** Each type that fails costs another parse of the block, so only so many may. */
const MAX_FAILURES = 16;

/** From this size a block is worth compiling a kernel for. So many in a row may prove too odd for it. */
const KERNEL_BYTES = MIB / 4, MOST_ODD_BLOCKS = 2;

const isInteger = (types: DataType[]) => types[0]?.variant === "Int64";
const schemaOf = ({ names }: CsvLayout, choices: Choices) =>
  Object.fromEntries(names.map((_, i) => [`f${i}`, choices.get(i)?.[0] ?? pl.String]));

/** For each field of numbers, the word such as NA that its sample has for "missing", if any. */
function missingWords({ sample }: CsvLayout, choices: Choices): Record<string, string> | undefined {
  const words = [...choices].flatMap(([i, types]) => {
    const row = types.length > 0 && sample.find((row) => row[i] !== "" && isMissing(row[i]));
    return row ? [[`f${i}`, row[i]]] : [];
  });
  return words.length > 0 ? Object.fromEntries(words) : undefined;
}

async function readLayout(reader: Reader, options: ReadOptions): Promise<CsvLayout> {
  for await (const { bytes, isLast } of blocksOf(reader, 1 << 16)) {
    const layout = findLayout(bytes, isLast, options);
    if (layout) return layout;
  }
  throw new Error("The last block always has a layout.");
}

/**
 * Parses each field of `choices` as the first of its types that Polars does not fail on, else as
 * text. Types that fail are removed from `choices`. The series are in the order of `choices`.
 */
function parse(
  bytes: Buffer,
  layout: CsvLayout,
  choices: Choices,
  nullValues: readonly string[] = [],
): Series[] {
  // Polars would take a leading "x^" for a zlib stream, and would drop a leading U+FEFF.
  const hasHeader = bytes[0] === 0x78 || bytes[0] === 0xef;
  const fields = layout.names.map((_, i) => `f${i}`);
  if (hasHeader) bytes = Buffer.concat([Buffer.from(`${fields.join(layout.separator)}\n`), bytes]);
  const doubted: DataType[][] = [];
  for (;;) {
    const tried: Choices = doubted.length < MAX_FAILURES
      ? choices
      : new Map(choices.keys().map((field) => [field, []]));
    try {
      const read = columnsByName(pl.readCSV(bytes, {
        hasHeader,
        sep: layout.separator,
        schema: schemaOf(layout, tried),
        columns: [...choices.keys()].map((i) => fields[i]),
        nullValues: nullValues.length > 0 ? [...nullValues] : missingWords(layout, tried),
      }));
      // Integers too long for 64 bits fail as integers, but as floats they would be rounded.
      const rounded = [...tried].filter(([i, types]) => {
        const values = doubted.includes(types) && types.length > 0 && read.get(fields[i]);
        return values && Math.max(values.max(), -values.min()) > Number.MAX_SAFE_INTEGER;
      });
      if (rounded.length === 0) return Array.from(choices.keys(), (i) => read.get(fields[i])!);
      for (const [, types] of rounded) types.length = 0;
    } catch (error) {
      const types = choices.get(Number(/at column 'f(\d+)'/.exec((error as Error).message)?.[1]));
      if (!types?.shift()) throw error;
      doubted.push(types);
      // Beside a value that is no number, a fraction among integers may be a sign of a shifted
      // row, which only the text can show.
      if (doubted.some((left) => left.length === 0)) {
        for (const left of doubted) left.length = 0;
      }
    }
  }
}

/** The series of all the fields in `choices`, in that order. */
function complete({ numbers, text }: PlainFields, layout: CsvLayout, choices: Choices): Series[] {
  const fields = [...choices.keys()], others = fields.filter((field) => !numbers.has(field));
  const names = [...others.map((field) => layout.names[field]), undefined];
  const texts = others.length === 0
    ? []
    : parse(text, { ...layout, names }, new Map(others.map((_, i) => [i, []])));
  let next = 0;
  return fields.map((field) => numbers.get(field) ?? texts[next++]);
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
      let [line, oddBlocks] = [layout.line, options.nullValues?.length ? Infinity : 0];
      let reader: FieldReader | undefined;
      const blockBytes = Math.min(BLOCK_BYTES, (size ?? Infinity) + 1);
      for await (const block of blocksOf(skipping(open(), layout.start), blockBytes)) {
        const offered = names.map((name) => parseAs?.(name) ?? []);
        const asText = offered.map((types, i) => failed[i] === String(types));
        const choices = new Map(
          fields.map((field, i) => [field, asText[i] ? [] : [...offered[i]]]),
        );

        const mayBePlain = oddBlocks < MOST_ODD_BLOCKS && block.bytes.length >= KERNEL_BYTES &&
          choices.values().some((types) => types.length > 0);
        if (mayBePlain) reader ??= new FieldReader(await loadFieldsKernel(), layout);
        const plain = mayBePlain ? reader!.read(block.bytes, choices) : undefined;
        if (mayBePlain) oddBlocks = plain ? 0 : oddBlocks + 1;
        let rows: Omit<CsvRows, "bytes" | "zeros">, parsed: Series[];
        if (plain) {
          const { count, used } = plain, first = line;
          rows = {
            count,
            used,
            nextLine: first + count,
            lineOf: (row) => first + row,
            malformed: [],
          };
          parsed = complete(plain, layout, choices);
        } else {
          const scanner = await loadScanner();
          const scan = scanner(
            block.bytes,
            layout.separator,
            layout.width,
            offered.some(isInteger),
          );
          const { bytes, count, zeros } = rows = soundRows(
            block.bytes,
            block.isLast,
            line,
            layout,
            scan,
          );
          fields.forEach((field, i) => {
            asText[i] ||= isInteger(offered[i]) && zeros.has(field);
            if (asText[i]) choices.set(field, []);
          });
          parsed = count > 0
            ? parse(bytes, layout, choices, options.nullValues)
            : fields.map(() => pl.Series("", [], pl.String));
        }
        [block.used, line] = [rows.used, rows.nextLine];
        const wrong = parsed.find(({ length }) => length !== rows.count);
        if (wrong) {
          throw new Error(`Polars found ${wrong.length} rows where ${rows.count} were counted.`);
        }
        const series = parsed.map((values, i) => {
          if (choices.get(fields[i])!.length > 0) return values;
          if (!asText[i]) failed[i] = String(offered[i]);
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
