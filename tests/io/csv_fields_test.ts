// The kernel that reads plain blocks of CSV, against `Number` and against Polars.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "npm:fast-check@5.0.1";
import { pl } from "../../src/deps.ts";
import { FieldReader } from "../../src/io/csv/fields.ts";
import { loadFieldsKernel } from "../../src/io/csv/fields_kernel.ts";
import { readPoints } from "../../src/io/mod.ts";
import { random } from "../support/random.ts";
import { file } from "./files.ts";

const RUNS = Number(Deno.env.get("PROPERTY_RUNS") ?? 100);
const kernel = await loadFieldsKernel();

/** What the kernel makes of one column, beside one of ones. */
function read(values: string[], types: pl.DataType[] = [pl.Float64], separator = ",") {
  const block = Buffer.from(values.map((value) => `${value}${separator}1\n`).join(""));
  return new FieldReader(kernel, { separator, width: 2, named: 2 })
    .read(block, new Map([[0, types]]))?.numbers.get(0);
}

function assertNearest(values: string[]) {
  const got = read(values)!.toArray();
  values.forEach((value, k) => assert(Object.is(got[k], Number(value)), `${value} gave ${got[k]}`));
}

Deno.test("decimals of any length, with their point anywhere, are read as the nearest double", () => {
  const next = random(1), below = (limit: number) => Math.floor(limit * next());
  assertNearest(
    Array.from({ length: 2000 * RUNS }, () => {
      const length = 1 + below(next() < 0.02 ? 40 : 18), zeros = "0".repeat(below(8) * below(2));
      const digits = zeros + Array.from({ length }, () => below(10)).join(""),
        at = below(digits.length + 1);
      return ["", "-"][below(2)] + digits.slice(0, at) + (at < digits.length ? "." : "") +
        digits.slice(at);
    }).filter((value) => value.length < 24 || next() < 0.1),
  );
});

Deno.test("so are those beside the middle between two doubles, and on it", () => {
  const next = random(2), values: string[] = [];
  while (values.length < 500 * RUNS) {
    const shift = BigInt(Math.floor(60 * next())),
      odd = 2n ** 53n + 2n * BigInt(Math.floor(2 ** 52 * next())) + 1n;
    const exact = String(odd * 5n ** shift),
      places = Number(shift) - Math.max(exact.length - 18, 0);
    for (const step of [-1n, 0n, 1n, 2n]) {
      const digits = String(BigInt(exact.slice(0, 18)) + step).padStart(places + 1, "0");
      values.push(places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`);
    }
  }
  assertNearest([...values, "0", "-0", "-0.0", "1e-5", "-2.5E+10", "9007199254740993"]);
});

Deno.test("what is no plain number is left to Polars, and so are padded or huge integers", () => {
  const long = "1234567890123456";
  const odd = [
    "-",
    ".",
    "-.",
    "5.",
    "1.2.3",
    "--1",
    "1-",
    "+1",
    " 1",
    "1 ",
    "NA",
    "1:",
    "/",
    "é",
    '"1"',
    "1e",
  ];
  for (
    const value of [
      ...odd,
      ...odd.map((one) => `${one}x${long}`),
      `1.${long}.1`,
      `1.2.${long}`,
      "1,2",
    ]
  ) {
    assert.equal(read(["1", value, "2"]), undefined, value);
  }
  const types = [pl.Int64, pl.Float64];
  for (const value of ["007", "-01", long, "1e3"]) {
    assert.equal(read(["1", value], types), undefined);
  }
  assert.equal(read(["1", "1.5"], [pl.Int64]), undefined);
  assert.equal(read(["1", "1.5"], types)!.dtype.variant, "Float64");
  const wholes = [0, 7, -1, 2 ** 31, -(2 ** 32), -123456789012345, 999999999999999];
  assert.deepEqual(read(wholes.map(String), types)!.toArray(), wholes);
  const whole = read(["0", "", "-123456789012345"], types, ";")!;
  assert.deepEqual([whole.dtype.variant, whole.toArray()], ["Int64", [0, null, -123456789012345]]);
});

Deno.test("the kernel is chosen only for a few of many fields, on few cores", () => {
  const sample = [Array(19).fill("1234.56")];
  const pays = (numbers: number, cores: number) =>
    FieldReader.pays(
      sample,
      new Map(Array.from({ length: numbers }, (_, k) => [k, [pl.Float64]])),
      cores,
    );
  assert.deepEqual([pays(4, 2), pays(16, 2), pays(4, 8), pays(16, 1)], [true, false, false, true]);
});

Deno.test("a large file gives the same table whether the kernel or Polars reads it", async () => {
  const FLAWS = [
    "",
    "\n",
    "1,2\n",
    "1,2,3,4,5,6,7\n",
    ",,,,,\n",
    "a,1,2,007,1,b\n",
    "a,1,2,2.5,NA,b\n",
  ];
  const original = FieldReader.prototype.read, { pays } = FieldReader;
  let plain = 0;
  const tableOf = async (
    path: string,
    columns: readonly string[] | undefined,
    read: typeof original,
  ) => {
    [FieldReader.prototype.read, FieldReader.pays] = [read, () => true];
    try {
      const { frame, ...rest } = await readPoints(path, { columns });
      return { ...rest, schema: String(Object.values(frame.schema)), rows: frame.rows() };
    } finally {
      [FieldReader.prototype.read, FieldReader.pays] = [original, pays];
    }
  };
  await fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.constantFrom(",", ";", "\t"),
      fc.constantFrom("\n", "\r\n"),
      fc.oneof(fc.constant(""), fc.constantFrom(...FLAWS)),
      fc.constantFrom(undefined, ["seats"], ["when", "fare", "name"]),
      async (seed, separator, newline, flaw, columns) => {
        const next = random(seed),
          pick = (...texts: unknown[]) => texts[Math.floor(texts.length * next())];
        const rows = Array.from({ length: 6000 }, (_, k) =>
          [
            pick("x^", "Zoë", "", " a b ", "a name that takes several steps to copy", k),
            next() ** 3 * 90,
            -next() * 90,
            pick("", 0, k, -k),
            pick("", ".5", k, (99 * next()).toFixed(2)),
            pick("", "2015-12-01 00:00:07"),
          ].join() + "\n");
        rows.splice(Math.floor(rows.length * next()), 0, flaw);
        const text = `name,lng,lat,seats,fare,when\n${rows.join("")}`.slice(
          0,
          seed % 2 ? -1 : Infinity,
        );
        const path = file(text.replaceAll(",", separator).replaceAll("\n", newline));
        const fast = await tableOf(path, columns, function (this: FieldReader, ...given) {
          const fields = original.apply(this, given);
          plain += +(fields !== undefined);
          return fields;
        });
        assert.deepEqual(fast, await tableOf(path, columns, () => undefined));
      },
    ),
    { seed: 1, numRuns: RUNS / 2 },
  );
  assert(plain > RUNS / 5, `the kernel read only ${plain} files`);
});
