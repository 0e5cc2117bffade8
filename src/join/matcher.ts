// Finds the regions of rows, batch after batch, on several threads.
import { type Allocate, withRoom } from "../memory.ts";
import { membersOf, type Regions } from "../frame/queries.ts";
import type { RegionOptions } from "../region/kind.ts";
import { resolve, type Resolved } from "../region/prepare.ts";
import { throwIfStopped } from "../stop.ts";
import { Threads, usualThreads } from "../work/threads.ts";
import { LOOKUP, type LookupSteps, NONE, OPEN } from "./lookup.ts";
import { Pairs } from "./pairs.ts";
import { RegionIndex } from "./region_index.ts";

const TASK_ROWS = 1 << 14;
/**
 * A task's room for lists of regions: until regions are seen to overlap, and from then on. This
 * thread does the rows that find none left.
 */
const FEW_WORDS = 1 << 10, MANY_WORDS = 8 * TASK_ROWS;
/** The rows and pairs that this thread settles between two chances to stop. */
const SPELL = 1 << 14;

/** Readies the regions one by one. */
export function resolveAll(regions: Regions, options: RegionOptions): Resolved[] {
  return Array.from(membersOf(regions), (member, k) => {
    throwIfStopped();
    return resolve(member, options, k);
  });
}

/** Positions, and the room for their answers, all in the matcher's `memory`. */
export interface Positions {
  lng: Float64Array;
  lat: Float64Array;
  /** Gets each row's first region, or `NONE`. */
  found: Int32Array;
}

/** What the caller does during a match. */
export interface Hooks {
  /** Hears of the regions of rows after their first, by row and then region. They are only lent. */
  further(pairs: Pairs): void;
  /** Hears of the share done, and throws to stop. */
  between(share: number): Promise<void>;
  /** Work for this thread before it joins the workers. */
  meanwhile?(): void;
}

/** V8 throws away the code that it compiled for a class once no instance is left. */
let idle: RegionIndex | undefined;

export class Matcher implements Disposable {
  /** The finite positions so far that are not on the globe. */
  outOfRange = 0;
  /** Gives zeroed memory that every thread can use. */
  readonly memory: Allocate = (bytes) => this.#threads.memory(bytes) as ArrayBuffer;
  readonly #threads: Threads<LookupSteps>;
  readonly #index: RegionIndex;
  readonly #further = new Pairs();
  #lists: Int32Array = new Int32Array(0);
  #taskWords = FEW_WORDS;
  /** Whether all rows so far are in no region, and whether some would be in one if swapped. */
  #hasMissedAll = true;
  #fitsSwapped = false;

  /** `threads` is the user's option. Without it, `rows` says whether workers are worth starting. */
  constructor(regions: readonly Resolved[], rows: number, threads: number | undefined) {
    idle ??= new RegionIndex([resolve([0, 0, 1, 1], {}).shape]);
    threads ??= usualThreads(rows);
    this.#threads = new Threads(LOOKUP, threads);
    this.#index = new RegionIndex(regions.map(({ shape }) => shape), this.memory);
  }

  /** Whether any region holds the point. */
  holds(lng: number, lat: number): boolean {
    return this.#index.regionsAt(lng, lat) > 0;
  }

  /** Fills `rows.found`. A row with NaN for a position is in no region. */
  async match(rows: Positions, { further, between, meanwhile }: Hooks): Promise<void> {
    const { length } = rows.found;
    this.#index.train(rows.lng, rows.lat);
    const tasks = Math.ceil(length / TASK_ROWS), taskWords = this.#taskWords;
    const lists = this.#lists = withRoom(this.#lists, tasks * taskWords, this.memory);
    const { trie } = this.#index, unsettled = new Int32Array(this.memory(4 * tasks));
    const probe = { ...rows, trie, lists, unsettled, taskRows: TASK_ROWS, taskWords };
    await this.#threads.run(
      "find",
      probe,
      tasks,
      (share) => between(share / 2),
      () => Promise.resolve(meanwhile?.()),
    );
    for (let task = 0; task < tasks; task++) {
      if (unsettled[task] === 0) continue;
      for (let row = task * TASK_ROWS, end = Math.min(row + TASK_ROWS, length); row < end;) {
        this.#further.clear();
        row = this.#settle(rows, row, end);
        if (this.#further.length > 0) further(this.#further);
        if (this.#further.length > FEW_WORDS / 4) this.#taskWords = MANY_WORDS;
        await between((1 + row / length) / 2);
      }
    }
    if (this.#hasMissedAll) this.#trySwapped(rows);
  }

  /** Answers open rows and reads lists, from `row` on for a spell. Returns the row to go on from. */
  #settle({ lng, lat, found }: Positions, row: number, end: number): number {
    for (let work = 0; work < SPELL && row < end; row++) {
      const first = OPEN - found[row];
      if (first < 0) continue;
      let list = this.#lists, count: number;
      if (first > 0) count = list[first - 1];
      else {
        const x = lng[row], y = lat[row];
        if (Math.abs(x) > 180 || Math.abs(y) > 90) this.outOfRange += +Number.isFinite(x + y);
        count = this.#index.regionsAt(x, y);
        list = this.#index.regions;
      }
      found[row] = count > 0 ? list[first] : NONE;
      for (let k = 1; k < count; k++) this.#further.push(row, list[first + k]);
      work += 1 + count;
    }
    return row;
  }

  #trySwapped({ lng, lat, found }: Positions): void {
    this.#hasMissedAll = found.every((region) => region === NONE);
    const step = Math.ceil(found.length / 200);
    for (let row = 0; this.#hasMissedAll && row < found.length; row += step) {
      if (lng[row] !== lat[row]) this.#fitsSwapped ||= this.holds(lat[row], lng[row]);
    }
  }

  /** A warning and not an error, as in a block's queries. */
  warnIfSwapped(): void {
    if (!this.#hasMissedAll || !this.#fitsSwapped) return;
    console.warn(
      "geoblocks: the regions hold no points, but would with longitude and latitude swapped. " +
        "Positions are [lng, lat]: check the regions, and the options lng and lat.",
    );
  }

  [Symbol.dispose](): void {
    this.#threads.close();
  }
}
