import { type Allocate, allocatePlainly, withRoom } from "../memory.ts";

/** A typed array, and how much of it is in use. */
export class Growing<T extends Int32Array | Uint32Array | Float64Array> {
  /** Replaced by `add`, so read it again after that. */
  array: T;
  length = 0;
  readonly #allocate: Allocate;

  constructor(Kind: new (buffer: ArrayBuffer) => T, allocate = allocatePlainly) {
    this.#allocate = allocate;
    this.array = new Kind(allocate(4096));
  }

  /** A view of the part in use. */
  get filled(): T {
    return this.array.subarray(0, this.length) as T;
  }

  /** Makes room for `count` more values, and returns where they start. */
  add(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.array.length) {
      this.array = withRoom(this.array, this.length, this.#allocate);
    }
    return start;
  }
}
