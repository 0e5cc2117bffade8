// Which row of a table belongs to which region.
import { listOf } from "../check.ts";
import type { DataFrame } from "../deps.ts";

/** A feature's properties and `id`; nothing for other regions. */
export function propertiesOf(region: unknown): Record<string, unknown> {
  const { type, id, properties } = (region ?? {}) as Record<string, unknown>;
  return type === "Feature" ? { id, ...properties as object } : {};
}

/** The text property that tells most regions apart, and of those one called a name. */
export function namingProperty(properties: readonly Record<string, unknown>[]): string | undefined {
  const score = (key: string): number => {
    const texts = properties.map((own) => own[key]).filter((value) => typeof value === "string");
    const bonus = /^name$/i.test(key) ? 4 : /name|zone|title/i.test(key) ? 3 : 1;
    return bonus * new Set(texts.filter((value) => /\p{L}/u.test(value))).size;
  };
  const scores = [...new Set(properties.flatMap(Object.keys))].map((key) => ({
    key,
    score: score(key),
  }));
  return scores.sort((a, b) => b.score - a.score).find(({ score }) => score > 0)?.key;
}

const isPlain = (value: unknown): boolean =>
  value === null || value === undefined || typeof value !== "object";
const keyOf = (value: unknown): string => String(value ?? null);

/**
 * Each region's row, or -1. Rows are matched by the properties that the table repeats, so one that
 * was sorted or filtered still colours the right regions. With none, they go by their order.
 */
export function matchRows(
  properties: readonly Record<string, unknown>[],
  table: DataFrame,
  fill: string,
): number[] {
  // The results of `aggregate` are not the properties that they displaced.
  const named = table.columns.filter((name) =>
    name !== fill && !/^count(_lower|_upper)?$/.test(name) &&
    !table.columns.includes(`${name}_property`) &&
    properties.some((own) => (own[name] ?? null) !== null) &&
    properties.every((own) => isPlain(own[name]))
  );
  const shared = named.map((name) => ({
    ofRegions: properties.map((own) => keyOf(own[name])),
    ofRows: Array.from(table.getColumn(name).toArray(), keyOf),
  })).filter(({ ofRegions, ofRows }) => new Set(ofRows).isSubsetOf(new Set(ofRegions)));
  const cure = "Give the table that block.aggregate(regions) returned, with its property columns.";
  if (shared.length === 0 && named.length > 0) {
    throw new Error(`The table's ${listOf(named)} name other regions than these. ${cure}`);
  }

  const keys = (side: "ofRegions" | "ofRows", length: number): string[] =>
    Array.from({ length }, (_, k) => JSON.stringify(shared.map((column) => column[side][k])));
  const regions = keys("ofRegions", properties.length), rows = keys("ofRows", table.height);
  if (rows.length === regions.length && rows.every((key, k) => key === regions[k])) {
    return regions.map((_, k) => k);
  }
  const rowOf = new Map(rows.map((key, row) => [key, row])), known = new Set(regions);
  if (shared.length === 0 || rowOf.size < rows.length || !rows.every((key) => known.has(key))) {
    throw new Error(
      `Cannot match the table's ${table.height} rows to the ${properties.length} regions: ` +
        `they are not in the same order, and no property tells them apart. ${cure}`,
    );
  }
  return regions.map((key) => rowOf.get(key) ?? -1);
}
