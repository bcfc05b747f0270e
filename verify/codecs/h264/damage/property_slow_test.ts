import { EXTENDED } from "../properties/extended.ts";
import { h264Source } from "./source.ts";
import { damagedInputs } from "../../h26x/inputs.ts";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { compileCheckedModules } from "./checked.ts";
import { decodeDamaged, survivesDamage } from "../../h26x/survival.ts";
import { unitsOf, withValue } from "../../h26x/units.ts";

const modules = await compileCheckedModules();
const PROFESSIONAL = { tools: { professional: true } };
const { claim, arbitrary } = survivesDamage(h264Source(), modules, 60);

Deno.test(`${claim}, within bounds`, async () => {
  const runs = { packed: 0, software: 0 };
  await fc.assert(
    fc.asyncProperty(arbitrary, async (input) => {
      const frames = await decodeDamaged(input, modules);
      if (frames > 0) runs[input.options.entropy ?? "packed"]++;
    }),
    { seed: 264, numRuns: 600 },
  );
  // Damage that always ended at the first check would prove nothing.
  assert.ok(runs.packed > 200 && runs.software > 100, JSON.stringify(runs));
});

Deno.test("So does input with the tools of the Extended profile", async () => {
  let played = 0;
  await fc.assert(
    fc.asyncProperty(damagedInputs(h264Source(EXTENDED), 30), async (input) => {
      if (await decodeDamaged(input, modules) > 0) played++;
    }),
    { seed: 264, numRuns: 200 },
  );
  assert.ok(played > 100, `Only ${played} inputs gave a frame`);
});

Deno.test("So does input in the professional profiles", async () => {
  let played = 0;
  await fc.assert(
    fc.asyncProperty(
      damagedInputs(h264Source(PROFESSIONAL), 30),
      async (input) => {
        if (await decodeDamaged(input, modules) > 0) played++;
      },
    ),
    { seed: 264, numRuns: 200 },
  );
  assert.ok(played > 100, `Only ${played} inputs gave a frame`);
});

Deno.test("Changing a field leaves the fields and the data behind it as they were", () => {
  const units = unitsOf(
    h264Source(),
    Deno.readFileSync(
      new URL("../../../../fixtures/mbaff-cabac.264", import.meta.url),
    ),
  );
  units.length = 1 + units.findIndex(({ data }) => (data[0] & 31) === 5);
  const pps = units.find(({ data }) => (data[0] & 31) === 8);
  assert.ok(pps.fields.some(({ name }) => name === "weighted_bipred_idc"));
  const slice = units.at(-1);
  assert.equal(slice.fields[0].name, "first_mb_in_slice");
  const index = slice.fields.findIndex(({ name }) => name === "idr_pic_id");
  const changed = withValue(h264Source(), slice, index, 1000);
  const start = Uint8Array.of(0, 0, 1);
  const parsed = unitsOf(
    h264Source(),
    Buffer.concat(
      units.with(-1, changed).flatMap(({ data }) => [start, data]),
    ),
  ).at(-1);
  assert.equal(parsed.fields[index].value, 1000);
  assert.deepEqual(parsed, changed);
  assert.deepEqual(
    withValue(h264Source(), changed, index, slice.fields[index].value),
    slice,
  );
});
