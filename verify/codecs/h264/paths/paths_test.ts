import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../../harness/property.ts";
import { DecodeError } from "../../../../core/errors.ts";
import * as R from "../../../../core/h264/record.ts";
import fixtures from "../../../../fixtures/fixtures.json" with { type: "json" };
import { comparePaths } from "./compare.ts";
import { damageSlices, edits } from "./damage.ts";
import { RecordList, sliceDifference } from "./twin_backend.ts";

for (const { file, width, height, frames } of fixtures) {
  // The long clip has no tool that the short ones lack.
  if (file === "demo.264") continue;
  const read = () =>
    Deno.readFileSync(new URL(`../../../../fixtures/${file}`, import.meta.url));

  Deno.test(`Both entropy paths give the same records for ${file}`, async () => {
    const { records, faults } = await comparePaths(read());
    assert.equal(faults, 0);
    assert.ok(records >= frames * width * height / 256);
  });

  Deno.test(`Both entropy paths stop alike in a damaged ${file}`, async () => {
    const stream = read();
    let faults = 0;
    await fc.assert(
      fc.asyncProperty(edits, async (edits) => {
        faults += (await comparePaths(damageSlices(stream, edits))).faults;
      }),
      // The message names the place, and shrinking would take minutes.
      {
        seed: 1,
        numRuns: share(25),
        includeErrorInReport: true,
        endOnFailure: true,
      },
    );
    assert.ok(faults >= share(25), `Only ${faults} slices were refused`);
  });
}

/** Macroblocks from address 7 on, each with some bytes set. */
function outcome(changes, error = undefined) {
  const records = new RecordList();
  changes.forEach((change, i) => {
    const record = new Uint8Array(R.RECORD_SIZE);
    records.push(Object.assign(record, { [R.RECORD_ADDRESS]: 7 + i }, change));
  });
  return { records, error };
}

Deno.test("A difference names its macroblock and field", () => {
  const differ = (change) =>
    sliceDifference(outcome([{}, change]), outcome([{}, {}]));
  assert.equal(differ({}), undefined);
  assert.equal(
    differ({ [R.RECORD_MVD + 64 + 4 * 5 + 3]: 255 }),
    "macroblock 8, mvd[1][5][1]: packed has -256, software has 0",
  );
  assert.match(differ({ [R.RECORD_SIZE - 2]: 1 }), /dcLevels\[2\]\[15\]/);
  assert.match(differ({ 10: 1 }), /byte 10/);
});

Deno.test("A missing record, or another fault, is a difference", () => {
  const fault = (code, macroblock) =>
    outcome([{}], new DecodeError(code, "Bad", { macroblock }));
  const invalid = fault("invalid", 8);
  assert.equal(sliceDifference(invalid, fault("invalid", 8)), undefined);
  assert.match(sliceDifference(invalid, fault("invalid", 9)), /macroblock 9/);
  assert.match(sliceDifference(invalid, fault("truncated", 8)), /truncated/);
  assert.match(sliceDifference(invalid, outcome([{}])), /no error/);
  assert.match(
    sliceDifference(invalid, outcome([{}, {}])),
    /macroblock 8 is only on the software path/,
  );
});
