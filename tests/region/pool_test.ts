import assert from "node:assert/strict";
import { build, prepare } from "../../mod.ts";
import { multi, pointsAt } from "../support/geometry.ts";
import { random } from "../support/random.ts";

Deno.test("regions that take turns in one pool of paths answer as prepared ones do", async () => {
  const next = random(1);
  const ring = (count: number) => {
    const x = 10 + next(), y = 50 + next();
    return Array.from({ length: count }, (_, k) => {
      const angle = 2 * Math.PI * k / count, reach = 0.2 + next() / 50;
      return [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
    });
  };
  // The pool has to grow in the middle of some regions, and is left with old numbers after others.
  const regions = [[5], [3000, 4], [7, 9000, 3], [40], [3, 3]].map((counts) =>
    multi(...counts.map((count) => [ring(count)]))
  );
  const points = await pointsAt(Array.from({ length: 5000 }, () => [10 + next(), 50 + next()]));
  const block = build(points, { level: 14 }), ready = regions.map((region) => prepare(region));
  for (const mode of ["cover", "center", "exact"] as const) {
    const [given, prepared] = [regions, ready].map((list) =>
      block.aggregate(list, {}, { mode, area: true }).rows()
    );
    assert.deepEqual(given, prepared);
  }
});
