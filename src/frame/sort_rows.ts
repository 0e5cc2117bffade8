// Drives the sort of cells/sort.ts over a DataFrame.
import type { Column } from "../block/column.ts";
import type { SortedPoints } from "../block/table.ts";
import type { Bounds } from "../cells/geometry.ts";
import { DROP_REASONS, type Sorted, type Unsorted } from "../cells/sort.ts";
import type { DataFrame } from "../deps.ts";
import type { Progress } from "./progress.ts";
import { sorter, Threads } from "./threads.ts";
import { readValues, toDoubles } from "./values.ts";

/** Below this many rows, starting a worker costs more than it saves. */
const PARALLEL_ROWS = 750_000;
const CHUNK_ROWS = 1 << 17;

/** What to sort, and how. */
export interface SortRequest {
  frame: DataFrame;
  lng: Column;
  lat: Column;
  /** The other columns to carry along. */
  columns: readonly Column[];
  wanted: Uint8Array | undefined;
  bounds: Bounds;
  keepNullIsland: boolean;
  threads: number | undefined;
}

/** The kept rows in key order. */
export interface SortResult extends SortedPoints {
  /** Each point's row in the frame. */
  order: Uint32Array;
  /** In the order of `SortRequest.columns`. */
  values: Float64Array[];
  /** In the order of `DROP_REASONS`. */
  dropped: number[];
}

function scatter(values: Float64Array, place: Uint32Array, from: number, out: Float64Array): void {
  for (let k = 0; k < values.length; k++) out[place[from + k]] = values[k];
}

/** Cleans, keys and sorts. `progress` goes from `start` to 1. The result is the same on any threads. */
export async function sortRows(
  request: SortRequest,
  progress: Progress,
  start: number,
): Promise<SortResult> {
  const { frame, columns } = request, length = frame.height;
  const threads = new Threads(
    request.threads ?? (length < PARALLEL_ROWS ? 1 : Math.min(navigator.hardwareConcurrency, 8)),
  );
  const words = (count: number): Uint32Array => new Uint32Array(threads.memory(4 * count));
  const doubles = (count: number): Float64Array => new Float64Array(threads.memory(8 * count));
  const phase = (from: number, to: number) => (share: number): Promise<void> =>
    progress.step(start + (1 - start) * (from + (to - from) * share));
  try {
    // A bucket of about 32,000 rows sorts within the cache.
    const buckets = 2 ** Math.min(Math.max(Math.ceil(Math.log2(length / 32768)), 0), 11);
    const chunks = Math.ceil(length / CHUNK_ROWS);
    const rows: Unsorted = {
      lng: toDoubles(frame.getColumn(request.lng.name), request.lng, doubles(length)),
      lat: toDoubles(frame.getColumn(request.lat.name), request.lat, doubles(length)),
      wanted: request.wanted && new Uint8Array(threads.memory(length)),
      bounds: Float64Array.from(request.bounds),
      keepNullIsland: request.keepNullIsland,
      chunkRows: CHUNK_ROWS,
      buckets,
      splitters: new Float64Array(buckets),
      hi: words(length),
      lo: words(length),
      place: words(length),
      counts: words(chunks * (buckets + DROP_REASONS.length)),
    };
    rows.wanted?.set(request.wanted!);
    sorter.sample(rows);
    await threads.run("key", rows, chunks, phase(0.1, 0.3));

    const starts = new Uint32Array(buckets + 1), dropped = sorter.layOut(rows, starts);
    const kept = starts[buckets], room = Math.min(kept + 1, length);
    const sorted: Sorted = {
      starts,
      hi: words(room),
      lo: words(room),
      lng: doubles(room),
      lat: doubles(room),
      order: words(room),
      moved: rows.hi,
    };
    await threads.run("scatter", { rows, sorted }, chunks, phase(0.3, 0.5));

    // The unsorted coordinates are spent, and their pages are already mapped.
    const spare = 8 * kept > 7 * length ? [rows.lng, rows.lat] : [];
    const values = columns.map(() => spare.pop() ?? doubles(room));
    // Only this thread can read from Polars, so it moves the columns while the workers sort.
    await threads.run("sort", sorted, buckets, phase(0.5, 0.9), async () => {
      for (const [k, column] of columns.entries()) {
        const series = frame.getColumn(column.name);
        readValues(series, column, (chunk, from) => scatter(chunk, rows.place, from, values[k]));
        await phase(0.5, 0.8)((k + 1) / columns.length);
      }
    });
    await threads.run("permute", { sorted, columns: values }, buckets, phase(0.9, 1));
    return {
      keys: { hi: sorted.hi.subarray(0, kept), lo: sorted.lo.subarray(0, kept) },
      lng: sorted.lng.subarray(0, kept),
      lat: sorted.lat.subarray(0, kept),
      order: sorted.order.subarray(0, kept),
      values: values.map((column) => column.subarray(0, kept)),
      dropped,
    };
  } finally {
    threads.close();
  }
}
