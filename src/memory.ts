// Typed arrays that grow.

/** Gives zeroed memory. */
export type Allocate = (bytes: number) => ArrayBuffer;
export const allocatePlainly: Allocate = (bytes) => new ArrayBuffer(bytes);

/** `array` if it has room for `length` items, and otherwise a copy with room to spare. */
export function withRoom<T extends Uint8Array | Int32Array | Uint32Array | Float64Array>(
  array: T,
  length: number,
  allocate = allocatePlainly,
): T {
  if (length <= array.length) return array;
  const Kind = array.constructor as new (buffer: ArrayBuffer) => T;
  const grown = new Kind(allocate(array.BYTES_PER_ELEMENT * Math.max(length, 2 * array.length)));
  grown.set(array);
  return grown;
}
