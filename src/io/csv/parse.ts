// Has Polars parse rows whose form is sound, with the types that their values allow.
import { Buffer } from "node:buffer";
import { type DataType, pl, type Series } from "../../deps.ts";
import { isMissing } from "../columns/numbers.ts";
import { columnsByName } from "../table.ts";
import type { CsvLayout } from "./dialect.ts";

/** Each type that fails costs another parse of the block, so only so many may. */
const MAX_FAILURES = 16;

/** The fields to read, each with the types to try. With none it is text. */
export type Choices = Map<number, DataType[]>;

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

/**
 * Parses each field of `choices` as the first of its types that Polars does not fail on, else as
 * text. Types that fail are removed from `choices`. The series are in the order of `choices`.
 */
export function parse(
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
