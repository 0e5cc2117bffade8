// Drives the sort of cells/sort.ts over a DataFrame.
import type { Column } from "../block/column.ts";
import type { SortedPoints } from "../block/segment.ts";
import type { Bounds } from "../cells/geometry.ts";
import { DROP_REASONS, type Sorted, type Unsorted } from "../cells/sort.ts";
import type { Series } from "../deps.ts";
import type { Progress } from "../work/progress.ts";
import { SORT, sorter } from "../work/sorter.ts";
import { Threads, usualThreads } from "../work/threads.ts";
import { readValues, toDoubles } from "../polars/values.ts";

const CHUNK_ROWS = 1 << 17;

/** Reports the share of one phase that is done. */
type Phase = (share: number) => Promise<void>;

/** What to sort, and how. */
export interface SortRequest {
  /** The frame's columns by name. Asking Polars for one again would show in small inputs. */
  series: ReadonlyMap<string, Series>;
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

/**
 * Cleans, keys and sorts. `progress` goes from `start` to 1. The result is the same on any threads.
 */
export async function sortRows(
  request: SortRequest,
  progress: Progress,
  start: number,
): Promise<SortResult> {
  const seriesOf = ({ name }: Column): Series => request.series.get(name)!;
  const { columns } = request, { length } = seriesOf(request.lng);
  const threads = new Threads(
    SORT,
    request.threads ?? usualThreads(length),
  );
  const words = (count: number): Uint32Array => new Uint32Array(threads.memory(4 * count));
  const doubles = (count: number): Float64Array => new Float64Array(threads.memory(8 * count));
  const phase = (from: number, to: number): Phase => (share) =>
    progress.step(start + (1 - start) * (from + (to - from) * share));
  try {
    // A bucket of about 32,000 rows sorts within the cache.
    const buckets = Math.min(Math.floor(length / 32768) + 1, 2048);
    const chunks = Math.ceil(length / CHUNK_ROWS);
    const rows: Unsorted = {
      lng: doubles(length),
      lat: doubles(length),
      wanted: request.wanted && new Uint8Array(threads.memory(length)),
      bounds: Float64Array.from(request.bounds),
      keepNullIsland: request.keepNullIsland,
      chunkRows: CHUNK_ROWS,
      buckets,
      trie: new Int32Array(0),
      hi: words(length),
      lo: words(length),
      place: words(length),
      counts: words(chunks * (buckets + DROP_REASONS.length)),
    };
    rows.wanted?.set(request.wanted!);
    // Only this thread can read from Polars. While it does, the workers map the pages it will need.
    const touch = (
      arrays: ArrayBufferView[],
      between: Phase,
      meanwhile: () => Promise<void>,
    ): Promise<void> => {
      const buffers = threads.count > 1 ? arrays.map((array) => array.buffer) : [];
      return threads.run("touch", { buffers }, 16 * buffers.length, between, meanwhile);
    };
    await touch([rows.lat, rows.hi, rows.lo, rows.place], phase(0, 0.1), async () => {
      toDoubles(seriesOf(request.lng), request.lng, rows.lng);
      await phase(0, 0.1)(0.5);
      toDoubles(seriesOf(request.lat), request.lat, rows.lat);
    });
    rows.trie = sorter.sample(rows);
    await threads.run("key", rows, chunks, phase(0.1, 0.3));

    const starts = new Uint32Array(buckets + 1), dropped = sorter.layOut(rows, starts);
    const kept = starts[buckets], room = Math.min(kept + 1, length);
    // Fresh memory is dear, so the unsorted arrays serve again once `scatter` has spent them.
    const reuses = 8 * kept > 7 * length;
    const sorted: Sorted = {
      starts,
      hi: words(room),
      lo: words(room),
      lng: doubles(room),
      lat: doubles(room),
      order: reuses ? rows.lo : words(room),
      moved: rows.hi,
      changed: new Uint8Array(threads.memory(buckets)),
    };
    await threads.run("scatter", { rows, sorted }, chunks, phase(0.3, 0.5));

    const spare = reuses ? [rows.lng, rows.lat] : [];
    const values = columns.map((_, k) => spare[k] ?? doubles(room));
    const moveColumns = (from: number, to: number) => async (): Promise<void> => {
      for (let k = from; k < Math.min(to, columns.length); k++) {
        readValues(
          seriesOf(columns[k]),
          columns[k],
          (chunk, row) => sorter.moveDoubles(chunk, rows.place, row, values[k]),
        );
        await phase(0.5, 0.8)((k + 1) / columns.length);
      }
    };
    await threads.run("number", { rows, sorted }, chunks, phase(0.5, 0.5), moveColumns(0, 1));
    await touch(values.slice(spare.length), phase(0.5, 0.5), moveColumns(1, 2));
    await threads.run(
      "sort",
      sorted,
      buckets,
      phase(0.5, 0.9),
      moveColumns(2, Infinity),
    );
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
    sorter.release();
  }
}
