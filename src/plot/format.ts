// Numbers and times as a legend or a hover title shows them.
import type { Column } from "../block/column.ts";

const SUFFIXES = ["", "k", "M", "B", "T"];

function grouped(value: number): string {
  const [whole, ...fraction] = String(value).split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".").replace(/^-/, "−");
}

/** A number in at least three digits, and enough to be within `slack` of the truth. */
export function formatNumber(value: number, slack = Infinity): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value < 0 ? "−∞" : "∞";
  const size = Math.abs(value);
  let digits = size >= 1000 && size < 1e5 ? Math.floor(Math.log10(size)) + 1 : 3;
  while (digits < 16 && Math.abs(+value.toPrecision(digits) - value) > slack) digits++;
  const rounded = +value.toPrecision(digits), power = Math.floor(Math.log10(Math.abs(rounded)) / 3);
  if (value !== 0 && (size < 1e-4 || power > 4)) return rounded.toExponential().replace(/^-/, "−");
  if (size < 1e5 || digits > 4) return grouped(rounded);
  return grouped(+(rounded / 1000 ** power).toPrecision(digits)) + SUFFIXES[power];
}

/** Whether the column's values are times or durations. */
export function isTemporal(column: Column | undefined): boolean {
  return column !== undefined && column.kind !== "float" && column.kind !== "integer";
}

const SECOND = 1e6, DAY = 86_400 * SECOND;
const UNITS = [["d", DAY], ["h", 3600 * SECOND], ["min", 60 * SECOND], ["s", SECOND]] as const;

/** Writes values of `column` (or plain numbers) finely enough for a range of `span`; 0 is in full. */
export function formatter(column: Column | undefined, span: number): (value: number) => string {
  if (!column || !isTemporal(column)) {
    return (value) =>
      span > 0
        ? formatNumber(value, span / 200)
        : formatNumber(value, Number.isInteger(value) ? 0 : Math.abs(value) / 20_000);
  }
  if (column.kind === "duration") {
    return (value) => {
      const [unit, size] = UNITS.find(([, size]) => Math.abs(value) >= 2 * size) ?? UNITS[3];
      return `${formatNumber(value / size, span / size / 200 || Infinity)} ${unit}`;
    };
  }
  const days = column.kind !== "time", time = column.kind !== "date" && span < 10 * DAY;
  // Swedish writes dates as ISO 8601 does.
  const format = new Intl.DateTimeFormat("sv-SE", {
    timeZone: column.zone ?? "UTC",
    dateStyle: days ? "short" : undefined,
    timeStyle: !time ? undefined : span < 600 * SECOND ? "medium" : "short",
  });
  return (value) => format.format(value / 1000);
}
