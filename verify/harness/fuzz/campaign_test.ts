import assert from "node:assert/strict";
import { runCampaign } from "./campaign.ts";
import { HANG, Sandbox } from "./sandbox.ts";

async function run(targets, timeoutMs = 60_000) {
  const registry = new URL("test_targets.ts", import.meta.url);
  const sandbox = new Sandbox(timeoutMs, registry);
  const plan = { targets, seed: 1, milliseconds: Infinity, cases: 300 };
  let tallies;
  try {
    const found = await runCampaign(sandbox, plan, (all) => tallies = all);
    return { found, cases: tallies.map(({ cases }) => cases) };
  } finally {
    sandbox.close();
  }
}

Deno.test("A campaign gives a property as many cases as were asked for", async () => {
  assert.deepEqual(await run(["passes"]), { found: undefined, cases: [300] });
});

Deno.test("A failure is shrunk", async () => {
  const { found } = await run(["passes", "throws"]);
  assert.deepEqual([found.target, found.value], ["throws", 777]);
  assert.match(found.failure, /777 is too large/);
});

Deno.test("A hang is caught, and shrunk", async () => {
  const { found } = await run(["spins"], 300);
  assert.equal(found.failure, HANG);
  assert.equal(found.value, 0);
});
