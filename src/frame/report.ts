// What became of a source's rows. `extract` counts one table, and a scan counts batch after batch.
import { DROP_REASONS } from "../cells/sort.ts";
import { bare, pl } from "../deps.ts";
import { diagnoseCoordinates, isEncodingNote, type PointTable } from "../io/mod.ts";

/** What became of the rows. `read` is always `kept` plus all of `dropped`. */
export interface Report {
  /** The rows in the source. */
  readonly read: number;
  /** The rows that became points. */
  readonly kept: number;
  /** The other rows, each under the first reason that applies. */
  readonly dropped: Readonly<
    Record<
      "missing" | "out_of_range" | "null_island" | "outside_bounds" | "where" | "malformed",
      number
    >
  >;
  /** Where the first 100 malformed rows are. The list is empty if there were none. */
  readonly malformed: readonly { file: string; line: number; reason: string }[];
  /** What else the reader noticed. The list is empty if there was nothing. */
  readonly notes: readonly string[];
}

const LISTED_ROWS = 100, SAMPLE_ROWS = 100_000;
/** With no point in this many rows, a mistake in the coordinates is named without reading on. */
const PATIENCE = 4_000_000;
const OUT_OF_RANGE = DROP_REASONS.indexOf("out_of_range");

/** The report of `rows` well-formed rows. `dropped` is in the order of `DROP_REASONS`. */
function toReport(
  rows: number,
  dropped: readonly number[],
  { malformed, notes }: Pick<PointTable, "malformed" | "notes">,
): Report {
  const reasons = Object.fromEntries(DROP_REASONS.map((reason, k) => [reason, dropped[k]]));
  return {
    read: rows + malformed.count,
    kept: dropped.reduce((rest, count) => rest - count, rows),
    dropped: { ...reasons, malformed: malformed.count } as Report["dropped"],
    malformed: malformed.rows,
    notes,
  };
}

/**
 * The report of a whole source. `dropped` is in the order of `DROP_REASONS`. Throws where the
 * coordinates are swapped or projected.
 */
export function reportOf(table: PointTable, dropped: readonly number[]): Report {
  const read = bare(table.frame).height;
  diagnoseCoordinates(table, { read, outOfRange: dropped[OUT_OF_RANGE] });
  return toReport(read, dropped, table);
}

/** `reportOf` for a source that comes in batches. */
export class Tally {
  #rows = 0;
  readonly #dropped = DROP_REASONS.map(() => 0);
  readonly #malformed: PointTable["malformed"] = { count: 0, rows: [] };
  readonly #notes: string[];
  /** Every `#step`th position. One odd file must not count for more than it does in `extract`. */
  #sample = [0, 1].map(() => new Float64Array(SAMPLE_ROWS));
  #sampled = 0;
  #step = 1;
  #names = { lng: "", lat: "" };

  constructor(notes: readonly string[]) {
    this.#notes = [...notes];
  }

  /** `lng` and `lat` are the table's coordinates, and `dropped` is as for `reportOf`. */
  add(table: PointTable, lng: Float64Array, lat: Float64Array, dropped: readonly number[]): void {
    const before = this.#rows, malformed = this.#malformed;
    this.#rows += lng.length;
    this.#names = { lng: table.lng, lat: table.lat };
    dropped.forEach((count, k) => this.#dropped[k] += count);
    malformed.count += table.malformed.count;
    malformed.rows.push(...table.malformed.rows.slice(0, LISTED_ROWS - malformed.rows.length));
    this.#notes.push(...table.notes);

    const [xs, ys] = this.#sample;
    let count = this.#sampled;
    for (; this.#rows > this.#step * SAMPLE_ROWS; this.#step *= 2) {
      count = Math.ceil(count / 2);
      for (let k = 0; k < count; k++) {
        xs[k] = xs[2 * k];
        ys[k] = ys[2 * k];
      }
    }
    for (let k = count * this.#step - before; k < lng.length; k += this.#step) {
      xs[count] = lng[k];
      ys[count++] = lat[k];
    }
    this.#sampled = count;
    if (before < PATIENCE && this.#rows >= PATIENCE && this.#report.kept === 0) this.#diagnose();
  }

  get #report(): Report {
    return toReport(this.#rows, this.#dropped, { malformed: this.#malformed, notes: this.#notes });
  }

  #diagnose(): void {
    const outOfRange = this.#dropped[OUT_OF_RANGE];
    if (outOfRange === 0) return;
    const frame = pl.DataFrame(
      Object.values(this.#names).map((name, k) =>
        pl.Series(name, this.#sample[k].subarray(0, this.#sampled))
      ),
    );
    const table = { frame, ...this.#names, malformed: this.#malformed, notes: [] };
    diagnoseCoordinates(table, { read: this.#rows, outOfRange });
  }

  /** The report. Throws where the coordinates are swapped or projected. */
  finish(): Report {
    this.#diagnose();
    return this.#report;
  }
}

/** Warns of letters that may be wrong, and of losing most rows, which is seldom the wish. */
export function warnOfLosses({ read, kept, dropped, notes }: Report): void {
  for (const note of notes.filter(isEncodingNote)) console.warn(`geoblocks: ${note}`);
  const unasked = read - kept - dropped.where - dropped.outside_bounds;
  if (read === 0 || (kept > 0 && 2 * unasked <= read)) return;
  const causes = Object.entries(dropped).filter(([, count]) => count > 0);
  console.warn(
    `geoblocks: kept ${kept} of ${read} rows; dropped ` +
      `${causes.map(([reason, count]) => `${count} as ${reason}`).join(", ")}. ` +
      "Check the lng and lat columns and their order, crs, bounds and where.",
  );
}
