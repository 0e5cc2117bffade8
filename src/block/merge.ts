import { listOf, show } from "../check.ts";
import type { Bounds } from "../cells/geometry.ts";
import { COUNT, SLOTS } from "./aggregate.ts";
import type { BlockParts } from "./block.ts";
import { type Column, commonColumn } from "./column.ts";
import { type CellTable, mergeTables } from "./table.ts";

const describe = ({ kind, zone }: Column): string =>
  kind !== "datetime" ? kind : zone ? `datetime in ${zone}` : "datetime with no time zone";

/** `parts` with its columns in the order of `names`. */
function inOrder(parts: BlockParts, names: readonly string[]): BlockParts {
  const order = names.map((name) => parts.columns.findIndex((column) => column.name === name));
  if (order.every((from, to) => from === to)) return parts;
  const pick = <T>(list: readonly T[]): T[] => order.map((from) => list[from]);
  const { table, segments } = parts;
  return {
    ...parts,
    table: { ...table, aggregates: pick(table.aggregates) },
    columns: pick(parts.columns),
    segments: typeof segments === "string"
      ? segments
      : segments.map((segment) => ({ ...segment, values: pick(segment.values) })),
  };
}

function hasValues({ aggregates }: CellTable, column: number): boolean {
  return aggregates[column].some((value, at) => at % SLOTS === COUNT && value > 0);
}

function unite(a: Bounds | undefined, b: Bounds | undefined): Bounds | undefined {
  if (!a || !b) return a ?? b;
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}

/** Halving keeps the work at n log n for many tables. */
function mergeAll(tables: readonly CellTable[]): CellTable {
  if (tables.length === 1) return tables[0];
  const half = tables.length >> 1;
  return mergeTables(mergeAll(tables.slice(0, half)), mergeAll(tables.slice(half)));
}

/** The block of all the points of `blocks`, with the first's settings. `label` names one in errors. */
export function mergeParts(
  blocks: readonly BlockParts[],
  label: (index: number) => string,
): BlockParts {
  const [first] = blocks, names = first.columns.map((column) => column.name);
  const columns = [...first.columns];
  const aligned = blocks.map((parts, index) => {
    const misfit = (how: string): Error =>
      new TypeError(`Cannot combine ${label(0)} with ${label(index)}: ${how}`);
    const levels = [first.table.level, parts.table.level];
    if (levels[0] !== levels[1]) {
      throw misfit(
        `their levels differ (${levels.join(" and ")}). Call coarsen(${
          Math.min(...levels)
        }) on the finer one.`,
      );
    }
    const own = parts.columns.map((column) => column.name);
    const missing = names.filter((name) => !own.includes(name));
    const extra = own.filter((name) => !names.includes(name));
    if (missing.length + extra.length > 0) {
      throw misfit(
        `their columns differ. Only in the first: ${listOf(missing)}. Only in the second: ` +
          `${listOf(extra)}. Build both with the same columns option.`,
      );
    }
    const ordered = inOrder(parts, names);
    ordered.columns.forEach((column, k) => {
      // The type of a column with no values is only a guess, and gives way.
      if (!hasValues(ordered.table, k)) return;
      const settled = blocks.slice(0, index).some((earlier) =>
        hasValues(earlier.table, earlier.columns.findIndex(({ name }) => name === column.name))
      );
      const common = settled ? commonColumn(columns[k], column) : column;
      if (!common) {
        throw misfit(
          `column ${show(column.name)} is ${describe(columns[k])} in one and ${describe(column)} ` +
            "in the other. Cast it to one type before extract.",
        );
      }
      columns[k] = common;
    });
    return ordered;
  });
  const segments = aligned.map((parts) => parts.segments);
  return {
    table: mergeAll(aligned.map((parts) => parts.table)),
    columns,
    bounds: aligned.map((parts) => parts.bounds).reduce(unite),
    segments: segments.find((list) => typeof list === "string") ??
      segments.flatMap((list) => typeof list === "string" ? [] : list),
    settings: first.settings,
  };
}
