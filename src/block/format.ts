// The file format of docs/format.md, apart from the reading and writing of bytes.
import type { Bounds } from "../cells/geometry.ts";
import { ascends, commonLevel, fromLeafIds, type Keys, toLeafIds } from "../cells/id.ts";
import { MAX_LEVEL } from "../cells/levels.ts";
import { SLOTS } from "./aggregate.ts";
import type { BlockParts } from "./block.ts";
import { cacheSettings } from "./cache.ts";
import { type Column, KINDS, UNITS } from "./column.ts";

/** What a file holds: JSON, and arrays of little-endian numbers. */
export interface Contents {
  header: Record<string, unknown>;
  sections: Uint8Array[];
}

/** Throws unless a file's contents are as the format demands. */
export function demand(holds: unknown, what: string): asserts holds {
  if (!holds) throw new RangeError(`${what} is not valid`);
}

/** The bytes of an array, not copied. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** A section, which starts on a multiple of 8 bytes, as `length` doubles. */
function doubles(section: Uint8Array | undefined, length: number, what: string): Float64Array {
  demand(section?.length === 8 * length, what);
  return new Float64Array(section.buffer, section.byteOffset, length);
}

/** A section of `length` S2 leaf ids, as keys. */
export function readKeys(section: Uint8Array | undefined, length: number): Keys {
  demand(section?.length === 8 * length, "the list of keys");
  return fromLeafIds(new Uint32Array(section.buffer, section.byteOffset, 2 * length));
}

/** A block without its points and its cache's contents. */
export function encodeBlock({ table, columns, bounds, settings }: BlockParts): Contents {
  const arrays = [
    toLeafIds(table.first),
    toLeafIds(table.last),
    table.offsets,
    ...table.aggregates,
  ];
  return {
    header: {
      level: table.level,
      cells: table.length,
      columns,
      bounds: bounds ?? null,
      ...settings,
    },
    sections: arrays.map(bytesOf),
  };
}

function isColumn(value: unknown): value is Column {
  const { name, kind, unit, zone } = (value ?? {}) as Column;
  return typeof name === "string" && KINDS.includes(kind) && typeof (zone ?? "") === "string" &&
    (kind === "datetime" || kind === "duration") === UNITS.includes(unit!);
}

/** The inverse of `encodeBlock`. It checks every invariant that a query relies on. */
export function decodeBlock({ header, sections }: Contents): Omit<BlockParts, "segments"> {
  const { level, cells: length, columns, bounds } = header as {
    level: number;
    cells: number;
    columns: unknown[];
    bounds: Bounds | null;
  };
  demand(Number.isInteger(level) && level >= 0 && level <= MAX_LEVEL, "the level");
  demand(Number.isInteger(length), "the number of cells");
  demand(Array.isArray(columns) && columns.every(isColumn), "the list of columns");
  demand(sections.length === 3 + columns.length, "the number of sections");
  demand(
    length === 0
      ? bounds === null
      : Array.isArray(bounds) && bounds.filter(Number.isFinite).length === 4,
    "the bounding box",
  );
  const first = readKeys(sections[0], length), last = readKeys(sections[1], length);
  const offsets = doubles(sections[2], length + 1, "the list of offsets");
  demand(ascends(first, level, false) && offsets[0] === 0, "the order of cells");
  for (let k = 0; k < length; k++) {
    demand(offsets[k] < offsets[k + 1] && Number.isSafeInteger(offsets[k + 1]), "a cell's count");
    demand(commonLevel(first.hi[k], first.lo[k], last.hi[k], last.lo[k]) >= level, "a cell's key");
  }
  const aggregates = columns.map((_, k) => doubles(sections[3 + k], SLOTS * length, "a column"));
  return {
    table: { level, length, first, last, offsets, aggregates },
    columns,
    bounds: bounds ?? undefined,
    settings: cacheSettings(header),
  };
}
