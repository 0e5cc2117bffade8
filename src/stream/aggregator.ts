// Cell aggregates that take rows in any order. It needs no Polars, so it can run in a worker.
import { Layout } from "../block/aggregates/layout.ts";
import { Collector, keptKinds, regroup } from "../block/aggregates/states.ts";
import { assembleEntries } from "../block/groups/entries.ts";
import type { Regrouped } from "../block/groups/groups.ts";
import { PairIndex } from "../block/pairs.ts";
import { withRoom } from "../memory.ts";
import type { BlockParts } from "../block/parts.ts";
import { tableOfEntries } from "../block/table.ts";
import { formatBytes, formatCount } from "../format.ts";
import { CellMap } from "./cell_map.ts";

/** What to keep. */
export interface AggregatorOptions {
  level: number;
  /** Whether aggregates are kept for each cell and group, as dimensions and distributions need. */
  hasEntries: boolean;
  distributions: readonly string[];
  /** The bytes past which it gives an error, before the system ends the process. */
  memory: number;
}

/** Some rows. All their arrays are of one length. */
export interface Rows {
  lng: Float64Array;
  lat: Float64Array;
  /** The code of each row's group, or below 0 to leave the row out. */
  codes: Int32Array;
  /** By column. NaN stands for a missing value. */
  values: Map<string, Float64Array>;
}

export type Aggregated = Pick<BlockParts, "table" | "bounds">;

export class Aggregator {
  readonly #options: AggregatorOptions;
  readonly #cells: CellMap;
  /** The pairs of a cell and a group's code, and the points of each. */
  readonly #entries = new PairIndex();
  #counts = new Float64Array(0);
  /** By column. A slot is an entry if there are entries, and otherwise a cell. */
  readonly #collectors = new Map<string, Collector>();
  /** The slot of each of the rows at hand. */
  #places = new Int32Array(0);
  readonly #bounds = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);

  constructor(options: AggregatorOptions) {
    [this.#options, this.#cells] = [options, new CellMap(options.level)];
  }

  get #slots(): number {
    return this.#options.hasEntries ? this.#entries.length : this.#cells.length;
  }

  #collectorOf(name: string): Collector {
    const kinds = keptKinds(this.#options.distributions.includes(name));
    if (!this.#collectors.has(name)) this.#collectors.set(name, new Collector(kinds));
    return this.#collectors.get(name)!;
  }

  add({ lng, lat, codes, values }: Rows): void {
    this.#places = withRoom(this.#places, codes.length);
    const places = this.#places.subarray(0, codes.length);
    this.#cells.addPoints(lng, lat, codes, places);
    extend(this.#bounds, lng, lat, places);
    if (this.#options.hasEntries) this.#addEntries(places, codes);
    for (const [name, column] of values) {
      const collector = this.#collectorOf(name);
      collector.reserve(this.#slots);
      collector.addValues(column, { rows: undefined, places, count: places.length });
    }
    this.#checkRoom(values.size);
  }

  /** Replaces each row's cell by its entry, and counts it there. */
  #addEntries(places: Int32Array, codes: Int32Array): void {
    const entries = this.#entries;
    const counts = this.#counts = withRoom(this.#counts, entries.length + places.length);
    for (let k = 0; k < places.length; k++) {
      if (places[k] < 0) continue;
      counts[places[k] = entries.add(places[k], codes[k])]++;
    }
  }

  #checkRoom(columns: number): void {
    const { level, hasEntries, memory } = this.#options, cells = this.#cells.length;
    const states = this.#collectors.values().reduce((sum, { bytes }) => sum + bytes, 0);
    // `finish` holds the keys twice, and one more column, or with entries all columns twice.
    const copies = hasEntries ? 2 : 1 + 1 / Math.max(columns, 1);
    const bytes = 100 * (cells + this.#entries.length) + copies * states;
    if (bytes <= memory) return;
    const groups = hasEntries ? ` with ${formatCount(this.#slots)} groups in them` : "";
    throw new RangeError(
      `At level ${level} the points so far fill ${formatCount(cells)} cells${groups}, which with ` +
        `${columns} columns take ${formatBytes(bytes)}: more than this machine can spare. Choose ` +
        `a coarser level, fewer columns${hasEntries ? ", dimensions or distributions," : ""} or ` +
        "smaller bounds.",
    );
  }

  /** The table of the columns `names`. `regrouped` gives the group of each code. It ends the work. */
  finish(names: readonly string[], regrouped: Regrouped): Aggregated {
    const { table, places } = this.#cells.sorted(), slots = this.#slots;
    const [west, south, east, north] = this.#bounds;
    const bounds = table.length > 0 ? [west, south, east, north] as const : undefined;
    const take = (name: string) => {
      const states = this.#collectorOf(name).finish(slots);
      this.#collectors.delete(name);
      return states;
    };
    if (!this.#options.hasEntries) {
      const layout = new Layout(table.offsets);
      table.aggregates = names.map((name) =>
        layout.of(regroup(slots, [[take(name), places]]).summary!)
      );
      return { table, bounds };
    }
    const { pairs } = this.#entries, cells = new Int32Array(slots), groups = new Int32Array(slots);
    for (let entry = 0; entry < slots; entry++) {
      cells[entry] = places[pairs[2 * entry]];
      groups[entry] = regrouped.places[pairs[2 * entry + 1]];
    }
    const loose = { cells, groups, counts: this.#counts, states: names.map(take) };
    const entries = assembleEntries(table.length, regrouped.groups, [loose]);
    return { table: tableOfEntries(table, entries), bounds };
  }
}

/** Widens `box` to the rows that have a cell. */
function extend(box: Float64Array, lng: Float64Array, lat: Float64Array, cells: Int32Array): void {
  let west = box[0], south = box[1], east = box[2], north = box[3];
  for (let k = 0; k < cells.length; k++) {
    const x = lng[k], y = lat[k];
    if ((x >= west && x <= east && y >= south && y <= north) || cells[k] < 0) continue;
    west = Math.min(west, x);
    south = Math.min(south, y);
    east = Math.max(east, x);
    north = Math.max(north, y);
  }
  box.set([west, south, east, north]);
}
