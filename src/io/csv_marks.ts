// Marks the bytes that give a CSV file its shape, one bit per byte, with WebAssembly SIMD.
// Polars pads a short row, ignores the excess of a long one when it reads only some columns, and
// reads "007" as 7, all in silence. So every row is checked first, and a byte loop in JavaScript
// would take as long as Polars needs to parse the file.

/** Bytes marked at a time; few enough to stay in the processor's cache. */
export const WINDOW = 1 << 15;
/** 32-bit words in each of the four masks. */
export const WORDS = WINDOW / 32;
/** Where each mask starts in {@link masks}. A padding zero starts a value, with a digit after it. */
export const [SEPARATORS, NEWLINES, QUOTES, PADDING_ZEROS] = [0, 1, 2, 3].map((i) => i * WORDS);

const TEXT = 16;
const MASKS = WINDOW + 64;

/** A number below 2^21 in LEB128, padded to three bytes. */
const leb = (n: number) => [n & 0x7f | 0x80, (n >> 7) & 0x7f | 0x80, n >> 14];
const sized = (bytes: number[]) => [...leb(bytes.length), ...bytes];
const section = (id: number, count: number, bytes: number[]) => [id, ...sized([count, ...bytes])];
const named = (name: string) => sized([...name].map((letter) => letter.charCodeAt(0)));

const [I32, V128, LOOP, BR_IF, END, GET, SET, TEE] = [
  0x7f,
  0x7b,
  0x03,
  0x0d,
  0x0b,
  0x20,
  0x21,
  0x22,
];
const [STORE16, CONST, LT_U, ADD, SHR_U, SIMD] = [0x3b, 0x41, 0x49, 0x6a, 0x76, 0xfd];
const [LENGTH, SEPARATOR, AT, SEPARATOR_LANES] = [0, 1, 2, 3];

const lanes = (opcode: number) => (a: number[], b: number[]) => [...a, ...b, SIMD, opcode];
const [equal, below, and, or, minus] = [0x23, 0x26, 0x4e, 0x50, 0x71].map(lanes);
const all = (byte: number) => [SIMD, 0x0c, ...Array(16).fill(byte)];
const load = (shift: number) => [GET, AT, SIMD, 0x00, 0, TEXT + shift];
const storeBits = (mask: number, test: number[]) =>
  [[GET, AT, CONST, 3, SHR_U], test, [SIMD, 0x64], [STORE16, 0], leb(MASKS + 4 * mask)].flat();

const [before, here, after] = [-1, 0, 1].map(load);
const startsValue = or(equal(before, [GET, SEPARATOR_LANES]), below(before, all(0x23)));
const digitFollows = below(minus(after, all(0x30)), all(10));
const body = [
  [2, 1, I32, 1, V128],
  [GET, SEPARATOR, SIMD, 0x0f, SET, SEPARATOR_LANES],
  [LOOP, 0x40],
  storeBits(SEPARATORS, equal(here, [GET, SEPARATOR_LANES])),
  storeBits(NEWLINES, equal(here, all(0x0a))),
  storeBits(QUOTES, equal(here, all(0x22))),
  storeBits(PADDING_ZEROS, and(equal(here, all(0x30)), and(startsValue, digitFollows))),
  [GET, AT, CONST, 16, ADD, TEE, AT, GET, LENGTH, LT_U, BR_IF, 0],
  [END, END],
].flat();

const { exports } = new WebAssembly.Instance(
  new WebAssembly.Module(Uint8Array.from([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, 1, [0x60, 2, I32, I32, 0]), // the type (length, separator) => void
    section(3, 1, [0]), // one function of that type
    section(5, 1, [0, 1]), // one page of memory
    section(7, 2, [...named("mark"), 0, 0, ...named("memory"), 2, 0]),
    section(10, 1, sized(body)),
  ].flat())),
);
const run = exports.mark as (length: number, separator: number) => void;
const memory = new Uint8Array((exports.memory as WebAssembly.Memory).buffer);

/** The masks of the window last marked. */
export const masks: Int32Array = new Int32Array(memory.buffer, MASKS, 4 * WORDS);

/** Marks the window of `bytes` that begins at `start`. */
export function mark(bytes: Uint8Array, start: number, separator: number): void {
  const text = bytes.subarray(start, start + WINDOW + 1);
  memory[TEXT - 1] = start > 0 ? bytes[start - 1] : 0x0a;
  memory.set(text, TEXT);
  memory.fill(0, TEXT + text.length, TEXT + text.length + 33);
  run(Math.min(WINDOW, (text.length + 31) & ~31), separator);
}
