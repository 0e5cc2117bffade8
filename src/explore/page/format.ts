// Values as text, by the kind of their column.
import type { Column, Field, Value } from "../../block/column.ts";
import { formatter, isTemporal } from "../../plot/format.ts";

/** The column whose kind the field's values have, unless they are counts. */
export function measuredColumn(field: Field | undefined): Column | undefined {
  return field?.fn === "count" ? undefined : field?.column;
}

/** Whole numbers in full, and others to two decimals or four digits, whichever says more. */
function formatNumber(value: number | bigint): string {
  const size = Math.abs(Number(value));
  if (typeof value === "number" && size > 0 && (size < 1e-4 || size >= 1e18)) {
    return Number.isFinite(value) ? value.toExponential(3) : value.toLocaleString("en-US");
  }
  if (size < 10) return value.toLocaleString("en-US", { maximumSignificantDigits: 4 });
  return value.toLocaleString("en-US", { maximumFractionDigits: 2 });
}

/** A value of a row. Without a field it is a count of points. */
export function formatValue(value: Value, field?: Field): string {
  if (value === null) return "–";
  const column = measuredColumn(field);
  // A row has milliseconds where a column has microseconds.
  if (isTemporal(column)) return formatter(column, 0)(1000 * Number(value));
  return formatNumber(value as number | bigint);
}

/** A value with every digit, as the text that JavaScript reads back. */
export function exactText(value: Value): string {
  return value instanceof Date ? value.toJSON() : String(value);
}
