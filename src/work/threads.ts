// Runs tasks on this thread and on workers. Every thread takes the next task from one shared
// counter, so a worker that starts late, or never, only leaves more to the others.
import { withHugePages } from "./system_memory.ts";

/** Functions that each do one numbered task of some work, whose state is in shared memory. */
type Steps<S> = { [K in keyof S]: (state: never, task: number) => void };

/**
 * What threads run. Workers get it as source text, so it runs however the library was installed.
 */
export interface Program<S> {
  /** This thread's instance. */
  steps: S;
  /** An expression that makes another, and uses nothing from outside itself. */
  source: string;
}

interface Job {
  step: string;
  state: never;
  tasks: number;
  next: Int32Array;
}

/** A worker's main loop. */
function serve(steps: Record<string, (state: never, task: number) => void>): void {
  const scope = globalThis as unknown as Worker;
  scope.onmessage = ({ data }: MessageEvent<Job | null>) => {
    if (data === null) return globalThis.close();
    const { step, state, tasks, next } = data;
    let done = 0;
    try {
      for (let task; (task = Atomics.add(next, 0, 1)) < tasks; done++) steps[step](state, task);
      if (done > 0) scope.postMessage(done);
    } catch (error) {
      scope.postMessage(String(error));
    }
  };
}

const scripts = new WeakMap<object, string>();

function scriptOf(program: Program<unknown>): string {
  if (!scripts.has(program)) {
    const script = new Blob([`(${serve})(${program.source});`], { type: "text/javascript" });
    scripts.set(program, URL.createObjectURL(script));
  }
  return scripts.get(program)!;
}

/** Below this many rows, starting a worker costs more than it saves. */
const PARALLEL_ROWS = 750_000;

/** The threads for so many rows, where the user names no number. */
export function usualThreads(rows: number): number {
  return rows < PARALLEL_ROWS ? 1 : Math.min(navigator.hardwareConcurrency, 8);
}

/** The threads of one call. */
export class Threads<S extends Steps<S>> {
  readonly #steps: S;
  readonly #workers: Worker[] = [];
  #left = 0;
  #failure: Error | undefined;
  #wake = (): void => {};

  /** Starts up to `count - 1` workers. */
  constructor(program: Program<S>, count: number) {
    this.#steps = program.steps;
    if (typeof SharedArrayBuffer === "undefined") return;
    try {
      while (this.#workers.length < count - 1) {
        const worker = new Worker(scriptOf(program), { type: "module" });
        // A worker that fails to start has taken no task.
        worker.onerror = (event) => event.preventDefault();
        worker.onmessage = ({ data }: MessageEvent<number | string>) => {
          if (typeof data === "number") this.#left -= data;
          else this.#failure = new Error(`A worker failed (${data}). Try again with threads: 1.`);
          this.#wake();
        };
        this.#workers.push(worker);
      }
    } catch {
      // Where workers are not to be had, this thread does it all.
    }
  }

  /** This thread and its workers. */
  get count(): number {
    return 1 + this.#workers.length;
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
  async run<K extends keyof S>(
    step: K,
    state: Parameters<S[K]>[0],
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
        this.#steps[step](state as never, task);
        this.#left--;
        await between(task / tasks);
      }
    } finally {
      Atomics.store(next, 0, tasks);
    }
    while (this.#left > 0 && !this.#failure) await new Promise<void>((wake) => this.#wake = wake);
    if (this.#failure) throw this.#failure;
  }

  /**
   * Ends the workers, once they have read their messages. Deno never frees shared memory that is in
   * a message to a worker which is terminated first.
   */
  close(): void {
    for (const worker of this.#workers) worker.postMessage(null);
  }
}
