// Real data and other tools' answers live in a folder beside the checkout, which may be absent.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const shared = (path: string) =>
  fileURLToPath(new URL("../../../shared/", import.meta.url)) + path;

/** A test that shows as ignored where the folder is absent. */
export function sharedTest(name: string, fn: (t: Deno.TestContext) => void | Promise<void>) {
  Deno.test({ name, ignore: !existsSync(shared("expected")), fn });
}

export const YELLOW = shared("data/taxi/yellow_2015-12-01_h*.csv.gz");
export const PICKUP = { lng: "pickup_longitude", lat: "pickup_latitude" };

/** The rows of a file of expected answers; an empty field is null. */
export function expected(name: string) {
  const [header, ...lines] = Deno.readTextFileSync(shared(`expected/${name}.csv`)).trim()
    .split(/\r?\n/).map((line) => line.split(","));
  return lines.map((line) =>
    Object.fromEntries(header.map((key, i) => [key, line[i] === "" ? null : Number(line[i])]))
  );
}
