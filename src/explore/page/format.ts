// Values as text, by the kind of their column.
import type { Column, Field, Value } from "../../block/column.ts";
import { formatter, isTemporal } from "../../plot/format.ts";

/** The column whose kind the field's values have, unless they are counts. */
export function measuredColumn(field: Field | undefined): Column | undefined {
  return field?.fn === "count" ? undefined : field?.column;
}

const DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const DECIMALS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });

/** Whole numbers in full, and others to two decimals or four digits, whichever says more. */
function formatNumber(value: number | bigint): string {
  const size = Math.abs(Number(value));
  if (typeof value === "number" && size > 0 && size < Infinity && (size < 1e-4 || size >= 1e18)) {
    return value.toExponential(3);
  }
  return (size < 10 ? DIGITS : DECIMALS).format(value);
}

/** Writes a field's values as a row has them. Without a field they are counts of points. */
export function valueFormat(field?: Field): (value: Value) => string {
  const column = measuredColumn(field), time = isTemporal(column) && formatter(column, 0);
  // A row has milliseconds where a column has microseconds.
  return (value) =>
    value === null ? "–" : time ? time(1000 * Number(value)) : formatNumber(value as number);
}

/** A value with every digit, as the text that JavaScript reads back. */
export function exactText(value: Value): string {
  return value instanceof Date ? value.toJSON() : String(value);
}
