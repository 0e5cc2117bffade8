// What a column's doubles mean, and how an aggregate of them is read.
import { oneOf, show, unknownName } from "../check.ts";
import { COUNT, MAX, MIN, REST, SUM, sumOf } from "./aggregate.ts";

export const KINDS = ["float", "integer", "date", "datetime", "duration", "time"] as const;
export const UNITS = ["ms", "us", "ns"] as const;

/** A column that can be aggregated. Booleans are integers; temporal values are microseconds. */
export interface Column {
  name: string;
  kind: typeof KINDS[number];
  /** The unit that a datetime or duration had, and gets back in a DataFrame. */
  unit?: typeof UNITS[number];
  /** A datetime's time zone, if it has one. */
  zone?: string;
}

/** A function of a column's values. All skip null and NaN; `count` counts the others. */
export type AggregateFunction = "count" | "sum" | "min" | "max" | "mean";
const FUNCTIONS: readonly AggregateFunction[] = ["count", "sum", "min", "max", "mean"];

/** The functions wanted of each column, such as `{ fare: ["sum", "mean"], pickup: "max" }`. */
export type Aggregates = Readonly<Record<string, AggregateFunction | readonly AggregateFunction[]>>;

/**
 * A result in a row. An instant is a `Date`; a duration or time of day is milliseconds; a sum of
 * integers is a `bigint` only where a `number` could not hold it.
 */
export type Value = number | bigint | Date | null;

/** One field of a result. */
export interface Field {
  name: string;
  column: Column;
  fn: AggregateFunction;
  /** The place of its column in `Request.columns`. */
  slot: number;
}

/** Checked aggregates. */
export interface Request {
  /** The indices of the columns to add up. */
  columns: number[];
  fields: Field[];
}

/** Whether the column holds points in time, which have no sum. */
export function isInstant({ kind }: Column): boolean {
  return kind === "date" || kind === "datetime" || kind === "time";
}

/** Checks what the user asked of `columns`. */
export function toRequest(aggregates: Aggregates, columns: readonly Column[]): Request {
  if (typeof aggregates !== "object" || aggregates === null || Array.isArray(aggregates)) {
    throw new TypeError(
      `Aggregates must map columns to functions, such as { fare: ["sum", "mean"] }; ` +
        `got ${show(aggregates)}.`,
    );
  }
  const request: Request = { columns: [], fields: [] };
  for (const name of Object.keys(aggregates)) {
    const index = columns.findIndex((column) => column.name === name);
    if (index < 0) {
      const error = unknownName("column", name, columns.map((column) => column.name));
      error.message += ["mode", "edges"].includes(name)
        ? " Options come after the aggregates, which may be {}."
        : " A block has the numeric, boolean and temporal columns that extract and build kept.";
      throw error;
    }
    const column = columns[index],
      slot = request.columns.push(index) - 1,
      wanted = aggregates[name];
    const functions: readonly unknown[] = Array.isArray(wanted) ? wanted : [wanted];
    functions.forEach((given, k) => {
      const fn = oneOf("function", given, FUNCTIONS);
      if (fn === "sum" && isInstant(column)) {
        throw new TypeError(
          `${show(name)} holds instants, which have no sum. Use min, max, mean or count.`,
        );
      }
      if (functions.indexOf(fn) === k) {
        request.fields.push({ name: `${name}_${fn}`, column, fn, slot });
      }
    });
  }
  return request;
}

/** Throws if `value` of the column may have been rounded on its way into a double. */
function checkExact(value: number, { name, kind, unit }: Column): number {
  const whole = kind === "integer" || (kind === "datetime" || kind === "duration") && unit === "us";
  if (!whole || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  const cure = kind === "integer" ? "to Float64 to accept rounding" : "to milliseconds";
  throw new RangeError(
    `${show(name)} has values past 2^53 here, which a block cannot hold exactly. ` +
      `Cast the column ${cure} before extract, or filter those rows out.`,
  );
}

/** The field's value from the aggregate at `at`, in the column's own measure. */
export function numberOf(
  { column, fn }: Field,
  aggregates: Float64Array,
  at: number,
): number | null {
  const count = aggregates[at + COUNT];
  if (fn === "count") return count;
  if (count === 0) return fn === "sum" ? 0 : null;
  const min = aggregates[at + MIN], max = aggregates[at + MAX];
  if (fn === "min") return checkExact(min, column);
  if (fn === "max") return checkExact(max, column);
  if (fn === "mean") return Math.min(Math.max(sumOf(aggregates, at) / count, min), max);
  checkExact(Math.max(-min, max), column);
  return sumOf(aggregates, at);
}

/** The sum of whole numbers with no rounding at all. */
export function wholeSum(aggregates: Float64Array, at: number): bigint {
  return BigInt(Math.round(aggregates[at + SUM])) + BigInt(Math.round(aggregates[at + REST]));
}

/** The field's value as a row has it. */
export function valueOf(field: Field, aggregates: Float64Array, at: number): Value {
  const value = numberOf(field, aggregates, at), { kind, unit } = field.column;
  if (value === null || field.fn === "count" || kind === "float") return value;
  if (kind === "integer") {
    return field.fn === "sum" && !Number.isSafeInteger(value) ? wholeSum(aggregates, at) : value;
  }
  if (kind === "duration" || kind === "time") return value / 1000;
  return new Date(unit === "ms" ? Math.round(value / 1000) : Math.floor(Math.round(value) / 1000));
}

/** The type that holds the values of both columns, if there is one. */
export function commonColumn(a: Column, b: Column): Column | undefined {
  if (a.kind !== b.kind) {
    const numeric = [a, b].every(({ kind }) => kind === "float" || kind === "integer");
    return numeric ? { name: a.name, kind: "float" } : undefined;
  }
  if (a.zone !== b.zone) return undefined;
  return UNITS.indexOf(b.unit!) > UNITS.indexOf(a.unit!) ? b : a;
}
