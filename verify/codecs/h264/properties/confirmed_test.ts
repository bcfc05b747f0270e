import assert from "node:assert/strict";
import { assertConfirmed, readConfirmed } from "./confirmed.ts";

Deno.test("Generated streams decode to the pixels that FFmpeg confirmed", async () => {
  const confirmed = await readConfirmed();
  assert.ok(confirmed.length >= 500);
  for (const digests of confirmed) await assertConfirmed(digests);
});
