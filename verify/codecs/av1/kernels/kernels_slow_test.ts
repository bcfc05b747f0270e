import assert from "node:assert/strict";
import { HEAP_START } from "../../../../hw/host/av1/memory_plan.ts";
import { Dice } from "../../../harness/dice.ts";
import { compileTestModule } from "../../../harness/inner_module.ts";
import { testProperty } from "../../../harness/property.ts";
import { av1Kernels, TEST_ENTRY } from "./mod.ts";
import { Rig } from "./rig.ts";

Deno.test("AV1's buffers fit in a context", async () => {
  const module = await compileTestModule("av1_deep", TEST_ENTRY);
  using rig = new Rig(module, true, new Dice(1));
  const end = rig.constant("CONTEXT_END");
  assert.ok(rig.constant("COEFFICIENTS") + 4096 <= rig.constant("INTERVALS"));
  assert.ok(end <= HEAP_START);
  assert.ok(rig.constant("PROJECTION") + 64 * 256 <= end);
  assert.ok(rig.constant("SCALING") + 2 * 4096 <= end);
});

for (const trial of await av1Kernels()) testProperty(trial, trial.numRuns);
