// Runs the sort's tasks on this thread and on workers. Every thread takes the next task from one
// shared counter, so a worker that starts late, or never, only leaves more to the others.
import { createKeyer, keyer } from "../cells/key.ts";
import { createSorter, type Sorter, type SortSteps } from "../cells/sort.ts";
import { withHugePages } from "./huge_pages.ts";

interface Job {
  step: keyof SortSteps;
  state: never;
  tasks: number;
  next: Int32Array;
}

/** A worker's whole program. It goes as source text, so it runs however the library was installed. */
function serve(steps: SortSteps): void {
  const scope = globalThis as unknown as Worker;
  scope.onmessage = ({ data: { step, state, tasks, next } }: MessageEvent<Job>) => {
    let done = 0;
    try {
      for (let task; (task = Atomics.add(next, 0, 1)) < tasks; done++) steps[step](state, task);
      if (done > 0) scope.postMessage(done);
    } catch (error) {
      scope.postMessage(String(error));
    }
  };
}

let program: string | undefined;
/** Kept between calls so that it stays compiled. */
export const sorter: Sorter = createSorter(keyer);

/** The threads of one extract. */
export class Threads {
  readonly #workers: Worker[] = [];
  #left = 0;
  #failure: Error | undefined;
  #wake = (): void => {};

  /** Starts up to `count - 1` workers. */
  constructor(count: number) {
    if (typeof SharedArrayBuffer === "undefined") return;
    try {
      while (this.#workers.length < count - 1) {
        const source = `(${serve})((${createSorter})((${createKeyer})()));`;
        program ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
        const worker = new Worker(program, { type: "module" });
        // A worker that fails to start has taken no task.
        worker.onerror = (event) => event.preventDefault();
        worker.onmessage = ({ data }: MessageEvent<number | string>) => {
          if (typeof data === "number") this.#left -= data;
          else this.#failure = new Error(`A worker failed (${data}). Try extract with threads: 1.`);
          this.#wake();
        };
        this.#workers.push(worker);
      }
    } catch {
      // Where workers are not to be had, this thread does it all.
    }
  }

  /** Zeroed memory that every thread can use. */
  memory(bytes: number): ArrayBufferLike {
    const isShared = this.#workers.length > 0;
    return withHugePages(isShared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes));
  }

  /**
   * Runs tasks 0 to `tasks - 1` of a step. This thread does `meanwhile` before it joins in, and
   * awaits `between` with the share done after each task.
   */
  async run<S extends keyof SortSteps>(
    step: S,
    state: Parameters<SortSteps[S]>[0],
    tasks: number,
    between: (share: number) => Promise<void>,
    meanwhile?: () => Promise<void>,
  ): Promise<void> {
    const next = new Int32Array(this.memory(4));
    this.#left = tasks;
    for (const worker of this.#workers) worker.postMessage({ step, state, tasks, next });
    try {
      await meanwhile?.();
      for (let task; (task = Atomics.add(next, 0, 1)) < tasks;) {
        sorter[step](state as never, task);
        this.#left--;
        await between(task / tasks);
      }
    } finally {
      Atomics.store(next, 0, tasks);
    }
    while (this.#left > 0 && !this.#failure) await new Promise<void>((wake) => this.#wake = wake);
    if (this.#failure) throw this.#failure;
  }

  /** Ends the workers. */
  close(): void {
    for (const worker of this.#workers) worker.terminate();
    sorter.release();
  }
}
