import assert from "node:assert/strict";
import fc from "fast-check";
import { Op } from "../../../hw/cycles/ip/command.ts";
import { testProperty } from "../../harness/property.ts";
import { Comparison } from "./compare.ts";
import {
  cyclesOnDamage,
  cyclesOnNoise,
  cyclesOnStreams,
  streams,
} from "./properties.ts";

testProperty(cyclesOnStreams, 60);
testProperty(cyclesOnDamage, 40);
testProperty(cyclesOnNoise, 1000);

Deno.test("Generated streams reach every command of the IP", () => {
  const comparison = new Comparison();
  const unseen = new Set(Object.values(Op));
  const { ip, probes } = comparison.bus;
  probes.push({ command: () => unseen.delete(ip.command.op.q) });
  // The first of the streams that the property gets.
  for (const bytes of fc.sample(streams, { seed: 264, numRuns: 60 })) {
    if (unseen.size > 0) comparison.stream(bytes);
  }
  assert.deepEqual([...unseen], []);
});

Deno.test("The comparison notices a flipped bit in the IP", () => {
  const comparison = new Comparison();
  const { ip, probes } = comparison.bus;
  probes.push({ command: () => ip.cavld.levels[0].q ^= 2 });
  const file = new URL("../../../fixtures/mbaff-cavlc.264", import.meta.url);
  assert.throws(() => comparison.stream(Deno.readFileSync(file)), /evels\[/);
});
