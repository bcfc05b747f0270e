import assert from "node:assert/strict";
import { share } from "../../../harness/property.ts";
import {
  assertConfirmed,
  CONFIRMED_SEEDS,
  readConfirmed,
} from "./confirmed.ts";

Deno.test("Generated streams decode to the pixels that peers confirmed", async () => {
  const confirmed = await readConfirmed();
  assert.equal(confirmed.length, CONFIRMED_SEEDS);
  const step = Math.round(confirmed.length / share(confirmed.length));
  for (let i = 0; i < confirmed.length; i += step) {
    await assertConfirmed(confirmed[i]);
  }
});
