// A block as docs/format.md lays it out, apart from the reading and writing of bytes.
import type { Bounds } from "../cells/geometry.ts";
import { ascends, commonLevel, toLeafIds } from "../cells/id.ts";
import { MAX_LEVEL } from "../cells/levels.ts";
import { MODES } from "../region/cover.ts";
import { decodeStates, encodeStates, keptKinds } from "./aggregates/states.ts";
import { cacheSettings } from "./cache.ts";
import { type Column, KINDS, UNITS } from "./column.ts";
import { type Entries, layOutStates } from "./groups/entries.ts";
import { type Groups, type Label, MAX_GROUPS, sortGroups } from "./groups/groups.ts";
import { type BlockParts, distributionsOf } from "./parts.ts";
import { bytesOf, type Contents, demand, SectionReader } from "./sections.ts";
import { type CellKeys, type CellTable, tableOfEntries } from "./table.ts";

/** What the header of a block with entries says of them. */
interface EntriesHeader {
  groups: number;
  /** An integer past 2^53 is its digits. */
  dimensions: { column: Column; labels: (string | number | null)[] }[];
  distributions: string[];
}

function entriesHeader(parts: BlockParts, { groups }: Entries): EntriesHeader {
  return {
    groups: groups.count,
    dimensions: groups.dimensions.map(({ column, labels }) => ({
      column,
      labels: labels.map((label) => typeof label === "bigint" ? String(label) : label),
    })),
    distributions: distributionsOf(parts),
  };
}

/** A block without its points and its cache's contents, and the oldest version that holds it. */
export function encodeBlock(parts: BlockParts): Contents & { version: number } {
  const { table, columns, bounds, settings, mode } = parts, { entries } = table;
  const arrays: ArrayBufferView[] = [toLeafIds(table.first), toLeafIds(table.last)];
  if (entries) {
    const codes = entries.groups.dimensions.map(({ codes }) => Uint32Array.from(codes));
    arrays.push(...codes, entries.starts, entries.group);
  }
  arrays.push(entries?.offsets ?? new Float64Array(table.offsets));
  const states = entries?.states ?? table.aggregates.map((summary) => ({ summary }));
  return {
    version: entries || mode ? 2 : 1,
    header: {
      level: table.level,
      cells: table.length,
      columns,
      bounds: bounds ?? null,
      ...settings,
      mode,
      entries: entries && entriesHeader(parts, entries),
    },
    sections: [...arrays.map(bytesOf), ...states.flatMap(encodeStates)],
  };
}

function isColumn(value: unknown, kinds: readonly string[]): value is Column {
  const { name, kind, unit, zone } = (value ?? {}) as Column;
  return typeof name === "string" && kinds.includes(kind) && typeof (zone ?? "") === "string" &&
    (kind === "datetime" || kind === "duration") === UNITS.includes(unit!);
}

function readOffsets(reader: SectionReader, length: number): Float64Array {
  const offsets = reader.doubles(length + 1, "the list of offsets");
  demand(offsets[0] === 0, "the order of cells");
  for (let k = 0; k < length; k++) {
    demand(offsets[k] < offsets[k + 1] && Number.isSafeInteger(offsets[k + 1]), "a cell's count");
  }
  return offsets;
}

function readGroups(reader: SectionReader, header: EntriesHeader): Groups {
  const count = header.groups, what = "a dimension";
  demand(Number.isInteger(count) && count >= 0 && count <= MAX_GROUPS, "the number of groups");
  const dimensions = header.dimensions.map(({ column, labels: saved }) => {
    demand(isColumn(column, [...KINDS, "boolean", "text"]), what);
    const labels = saved.map((label): Label => {
      if (column.kind === "integer" && typeof label === "string") return BigInt(label);
      demand(
        label === null || typeof label === (column.kind === "text" ? "string" : "number"),
        what,
      );
      return label;
    });
    return { column, labels, codes: reader.words(count, what, labels.length) };
  });
  const { groups, places } = sortGroups(dimensions, count);
  demand(places.every((place, k) => place === k), "the order of groups");
  return groups;
}

function readEntries(
  reader: SectionReader,
  header: EntriesHeader,
  cells: number,
  columns: readonly Column[],
): Entries {
  const groups = readGroups(reader, header), what = "the list of entries";
  const starts = reader.starts(cells, what), length = starts[cells];
  const group = reader.words(length, what, groups.count);
  for (let cell = 0; cell < cells; cell++) {
    demand(starts[cell] < starts[cell + 1], what);
    for (let k = starts[cell] + 1; k < starts[cell + 1]; k++) demand(group[k - 1] < group[k], what);
  }
  const offsets = readOffsets(reader, length);
  const states = layOutStates(
    offsets,
    columns.length,
    (k) => decodeStates(reader, keptKinds(header.distributions.includes(columns[k].name)), length),
  );
  return { groups, starts, group, offsets, states };
}

function readCells(reader: SectionReader, keys: CellKeys, columns: number): CellTable {
  const offsets = readOffsets(reader, keys.length);
  const states = layOutStates(
    offsets,
    columns,
    () => decodeStates(reader, ["summary"], keys.length),
  );
  return {
    ...keys,
    offsets,
    aggregates: states.map(({ summary }) => summary!),
    entries: undefined,
  };
}

/** The inverse of `encodeBlock`. It checks every invariant that a query relies on. */
export function decodeBlock({ header, sections }: Contents): BlockParts {
  const { level, cells: length, columns, bounds, mode, entries } = header as {
    level: number;
    cells: number;
    columns: unknown[];
    bounds: Bounds | null;
    mode: BlockParts["mode"];
    entries: EntriesHeader | undefined;
  };
  demand(Number.isInteger(level) && level >= 0 && level <= MAX_LEVEL, "the level");
  demand(Number.isInteger(length), "the number of cells");
  demand(
    Array.isArray(columns) && columns.every((column) => isColumn(column, KINDS)),
    "the list of columns",
  );
  demand(mode === undefined || MODES.includes(mode), "the mode");
  demand(
    length === 0
      ? bounds === null
      : Array.isArray(bounds) && bounds.filter(Number.isFinite).length === 4,
    "the bounding box",
  );
  const reader = new SectionReader(sections),
    first = reader.keys(length),
    last = reader.keys(length);
  demand(ascends(first, level, false), "the order of cells");
  for (let k = 0; k < length; k++) {
    demand(commonLevel(first.hi[k], first.lo[k], last.hi[k], last.lo[k]) >= level, "a cell's key");
  }
  const keys = { level, length, first, last };
  const table = entries
    ? tableOfEntries(keys, readEntries(reader, entries, length, columns))
    : readCells(reader, keys, columns.length);
  demand(reader.isDone, "the number of sections");
  return { table, columns, bounds: bounds ?? undefined, settings: cacheSettings(header), mode };
}
