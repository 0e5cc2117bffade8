// The level that `build` would pick, found without holding the points.
import { type CellTable, coarsenTable, mergeTables } from "../block/table.ts";
import { cellPoint } from "../cells/geometry.ts";
import { allocateKeys } from "../cells/id.ts";
import { MAX_LEVEL } from "../cells/levels.ts";
import { autoLevel } from "../frame/auto_level.ts";
import { CellMap } from "./cell_map.ts";
import { type Batch, CHUNK_ROWS, type Sink } from "./scan.ts";

/** No finer level is ever picked. */
const FINEST = 24;
/** What `autoLevel` allows for 400 million points, more than `extract` is likely ever to hold. */
const MOST_CELLS = 4_000_000;

const mostCells = (size: number): number => Math.max(100_000, size / 100);

function coarsenTo(cells: number, table: CellTable): CellTable {
  while (table.length > cells) table = coarsenTable(table, table.level - 1);
  return table;
}

/** Counts points on the finest level that has few enough cells. */
export class LevelChooser implements Sink {
  readonly #most: number;
  #map = new CellMap(FINEST);
  #table = new CellMap(FINEST).finish([]);

  constructor(most = MOST_CELLS) {
    this.#most = most;
  }

  async add(batch: Batch): Promise<void> {
    const { length } = batch.dropped;
    for (let from = 0; from < length; from += CHUNK_ROWS) {
      this.#map.addPoints(batch, batch.dropped, from, Math.min(from + CHUNK_ROWS, length));
      if (this.#map.length > this.#most) this.#flush();
      await batch.pause(from / length);
    }
  }

  #flush(): void {
    this.#table = coarsenTo(this.#most, mergeTables(this.#table, this.#map.finish([])));
    this.#map = new CellMap(this.#table.level);
  }

  /** The level for the points so far. */
  finish(): number {
    this.#flush();
    const table = this.#table, { first, offsets } = table, size = offsets[table.length];
    // The points at even steps in key order give the extent. Each stands at its cell's first point.
    const count = Math.min(size, 1000), position = new Float64Array(2);
    const lng = new Float64Array(count), lat = new Float64Array(count);
    for (let k = 0, cell = 0; k < count; k++) {
      while (offsets[cell + 1] <= Math.floor(k * size / count)) cell++;
      cellPoint(first.hi[cell], first.lo[cell], MAX_LEVEL, 0.5, 0.5, position, 0);
      [lng[k], lat[k]] = position;
    }
    const byExtent = autoLevel({ keys: allocateKeys(0), lng, lat });
    return Math.min(byExtent, coarsenTo(mostCells(size), table).level);
  }
}
