import assert from "node:assert/strict";
import { recipeOf } from "../arbitraries/recipe.ts";
import { buildStream } from "../arbitraries/stream.ts";
import { digestsOf, readConfirmed } from "./confirmed.ts";
import { decodeStream } from "./decode.ts";

Deno.test("Generated streams decode to the pixels that FFmpeg confirmed", async () => {
  const confirmed = await readConfirmed();
  assert.ok(confirmed.length >= 500);
  for (const { seed, stream: bytes, pixels } of confirmed) {
    const stream = buildStream(recipeOf(seed));
    const found = digestsOf(seed, stream, await decodeStream(stream, "packed"));
    assert.equal(
      found.stream,
      bytes,
      `Seed ${seed} gives another stream. If the generator or a table was meant to change, run: deno task peers --streams 1000 --record`,
    );
    assert.equal(found.pixels, pixels, `Seed ${seed} gives other pixels`);
  }
});
