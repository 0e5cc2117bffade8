// Results back into Polars columns.
import { InexactError } from "../block/aggregates/functions.ts";
import type { ColumnType, Reading } from "../block/column.ts";
import type { Dimension, Groups } from "../block/groups/groups.ts";
import { show } from "../check.ts";
import { type DataFrame, type DataType, pl, type Series } from "../deps.ts";
import { frameOf, freeName, gather } from "./frames.ts";
import { DAY, MICROS } from "./values.ts";

/** An Int64 series of whole numbers below 2^53. */
export function countSeries(name: string, counts: ArrayLike<number>): Series {
  const words = new Int32Array(2 * counts.length);
  for (let k = 0; k < counts.length; k++) {
    words[2 * k] = counts[k];
    words[2 * k + 1] = Math.floor(counts[k] / 4294967296);
  }
  return pl.Series(name, new BigInt64Array(words.buffer));
}

function temporalType({ kind, unit, zone }: ColumnType): DataType {
  if (kind === "date") return pl.Date;
  if (kind === "time") return pl.Time;
  return kind === "duration" ? pl.Duration(unit!) : pl.Datetime(unit!, zone);
}

/** A reading in `unit`, as digits. */
function wholeDigits(name: string, reading: number | bigint, unit: keyof typeof MICROS): string {
  const whole = typeof reading === "bigint" ? reading : BigInt(Math.floor(reading));
  const fraction = typeof reading === "bigint" ? 0 : reading - Math.floor(reading);
  const scaled = unit === "ns"
    ? whole * 1000n + BigInt(Math.round(fraction * 1000))
    : unit === "ms"
    ? (whole + (whole < 0n ? -500n : 500n)) / 1000n
    : whole;
  if (BigInt.asIntN(64, scaled) === scaled) return String(scaled);
  throw new InexactError(
    `${show(name)} does not fit 64 bits. Cast its column to Float64 before extract.`,
  );
}

/** Readings as a column of their type. `onInexact` gives what stands for one that does not fit. */
export function readingSeries(
  name: string,
  type: ColumnType,
  readings: readonly Reading[],
  onInexact?: (error: unknown) => null,
): Series {
  const { kind } = type, unit = kind === "time" ? "ns" : type.unit ?? "us";
  if (kind === "float") {
    // Polars copies a typed array whole, but asks V8 for each item of a list.
    const floats = readings as number[];
    return pl.Series(name, readings.includes(null) ? floats : new Float64Array(floats), pl.Float64);
  }
  const values = readings as readonly (number | null)[];
  const isSafe = readings.every((one) => Math.abs(Number(one)) <= Number.MAX_SAFE_INTEGER);
  let integers: Series;
  if (kind === "date" || (isSafe && unit !== "ns")) {
    const whole = kind === "integer"
      ? values
      : values.map((micros) =>
        micros === null
          ? null
          : kind === "date"
          ? Math.floor(micros / DAY)
          : Math.round(micros / MICROS[unit])
      );
    integers = whole.includes(null)
      ? pl.Series(name, whole as number[], pl.Int64)
      : countSeries(name, whole as number[]);
  } else {
    // Past 2^53 only text carries a nullable 64-bit integer into Polars whole.
    const digits = readings.map((reading) => {
      try {
        return reading === null ? null : wholeDigits(name, reading, unit);
      } catch (error) {
        if (onInexact) return onInexact(error);
        throw error;
      }
    });
    integers = pl.Series(name, digits, pl.String).cast(pl.Int64);
  }
  return kind === "integer" ? integers : integers.cast(temporalType(type));
}

function labelSeries({ column, labels }: Dimension): Series {
  const { name, kind } = column;
  if (kind === "text") return pl.Series(name, labels as string[], pl.String);
  if (kind === "boolean") {
    return pl.Series(
      name,
      labels.map((one) => one === null ? null : one === 1),
      pl.Bool,
    );
  }
  const greatest = labels.at(-1);
  if (typeof greatest === "bigint" && greatest >= 2n ** 63n) {
    return pl.Series(name, labels.map((one) => one === null ? null : `${one}`), pl.String).cast(
      pl.UInt64,
    );
  }
  return readingSeries(name, column, labels as Reading[]);
}

const frames = new WeakMap<Groups, DataFrame>();

/** A row for each group, and a column for each of its dimensions, of which it has at least one. */
export function groupFrame(groups: Groups): DataFrame {
  if (!frames.has(groups)) {
    const series = groups.dimensions.flatMap((dimension) =>
      gather(pl.DataFrame([labelSeries(dimension)]), Uint32Array.from(dimension.codes)).getColumns()
    );
    frames.set(groups, frameOf(series));
  }
  return frames.get(groups)!;
}

/** The values of the groups at `rows`, under names that are none of `taken`. */
export function groupSeries(groups: Groups, rows: Uint32Array, taken: readonly string[]): Series[] {
  if (groups.dimensions.length === 0) return [];
  const frame = groupFrame(groups), all = [...taken, ...frame.columns];
  return gather(frame, rows).getColumns().map((series) =>
    taken.includes(series.name) ? series.alias(freeName(series.name, all, "_group")) : series
  );
}
