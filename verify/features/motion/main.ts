/**
 * `deno task verify motion-scenes [--seed N] [--scenes N]`: runs the motion detector on
 * made scenes in several encodings, and fails if it misses the thing or raises
 * alarms. The detector was tuned on the seeds below 2000. It needs `x264`.
 *
 * @module
 */
import { parseArgs } from "node:util";
import {
  drawYard,
  encodeYard,
  type Yard,
} from "../../../fixtures/make/yard.ts";
import { framesOf } from "./properties.ts";
import {
  createTally,
  ENCODINGS,
  enlarged,
  judge,
  type Tally,
  yardOf,
} from "./scenes.ts";

const { values } = parseArgs({
  args: Deno.args,
  options: {
    seed: { type: "string", default: "2001" },
    scenes: { type: "string", default: "10" },
  },
});

const LARGE = "camera 720p";
const tallies = new Map(
  [...Object.keys(ENCODINGS), LARGE, "all"].map((
    name,
  ) => [name, createTally()]),
);

async function tryOn(
  yard: Yard,
  encodings: Record<string, string>,
): Promise<void> {
  const film = drawYard(yard);
  for (const [name, x264] of Object.entries(encodings)) {
    const frames = await framesOf(
      encodeYard(yard, film, `${x264} --cpu-independent`),
      {
        sideData: "only",
      },
    );
    for (const [key, count] of Object.entries(judge(yard, frames))) {
      for (const row of [name, "all"]) {
        tallies.get(row)![key as keyof Tally] += count;
      }
    }
  }
}

for (let i = 0; i < Number(values.scenes); i++) {
  const yard = yardOf(Number(values.seed) + i);
  await tryOn(yard, ENCODINGS);
  if (i % 6 !== 1) continue;
  await tryOn(enlarged(yard), {
    [LARGE]: ENCODINGS.camera.replaceAll("300", "2500"),
  });
}

for (const [name, tally] of tallies) {
  const { alarms, still, found, moving, foundKeys, keys, tight } = tally;
  console.log(
    `${name.padEnd(11)} alarms ${alarms}/${still}, found ${found}/${moving}, ` +
      `at key frames ${foundKeys}/${keys}, tightly ${tight}`,
  );
}
const all = tallies.get("all")!;
const passes = all.alarms <= 0.005 * all.still &&
  all.found >= 0.9 * all.moving &&
  all.foundKeys >= 0.9 * all.keys && all.tight >= 0.85 * all.moving;
if (!passes) {
  console.log(
    "The bounds are 0.5% for alarms, 90% for found and 85% for tightly",
  );
  Deno.exitCode = 1;
}
