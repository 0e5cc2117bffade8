import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collect: (() => void) | undefined;

/**
 * Frees the Polars objects that are no longer referred to. Their memory is native and goes only
 * when V8 collects their small wrappers, which it sees no reason to do.
 */
export async function releaseNativeMemory(): Promise<void> {
  collect ??= (globalThis as { gc?: () => void }).gc;
  if (!collect) {
    // The flag affects only contexts made while it is set, so the user's program sees no change.
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
    setFlagsFromString("--no-expose-gc");
  }
  collect();
  // The finalizers run on a later turn of the event loop.
  await setImmediate();
}
