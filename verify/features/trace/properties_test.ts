import assert from "node:assert/strict";
import { fixture } from "../../../streams/test_support.ts";
import { readTrace } from "../../../streams/trace/mod.ts";
import { testProperty } from "../../harness/property.ts";
import { Accounts } from "./accounts.ts";
import { Comparison } from "./ffmpeg.ts";
import { damageEndsAtAFault, namesMet, tracesAddUp } from "./properties.ts";

// The quick run takes a tenth of these, and must still reach the rarer elements.
testProperty(tracesAddUp("cavlc", { cabac: false }), 25);
testProperty(tracesAddUp("cabac", { cabac: true, padding: true }), 25);
testProperty(tracesAddUp("partitions", { partitions: true }), 5);
testProperty(tracesAddUp("slice-groups", { sliceGroups: true }), 4);
testProperty(tracesAddUp("4:4:4", { chroma444: true }), 4);
Deno.test("Those streams reach the rarer elements", () => {
  const wanted =
    "pcm_sample_luma pcm_sample_chroma cabac_zero_word slice_id level_suffix run_before mvd_l1 ff_byte";
  assert.deepEqual(wanted.split(" ").filter((name) => !namesMet.has(name)), []);
});
testProperty(damageEndsAtAFault, 12);

Deno.test("The checks notice a lost element, a shifted bit and another name", async () => {
  const stream = fixture("mbaff-cavlc.264");
  const entries = await Array.fromAsync(readTrace(stream, { frames: [0] }));
  const settle = (entries) => {
    const accounts = new Accounts(stream);
    for (const entry of entries) accounts.add(entry);
    accounts.close();
  };
  settle(entries);
  const at = entries.findIndex(({ name }) => name === "slice_type");
  const [before, type] = entries.slice(at - 1);
  const merged = { ...before, bits: before.bits + type.bits };
  assert.throws(() => settle(entries.toSpliced(at, 1)), /Expected bit/);
  assert.throws(() => settle(entries.toSpliced(at - 1, 2, merged)), /spell/);
  assert.throws(() => settle(entries.slice(0, -1)), /The length of unit/);

  const sps = entries.filter(({ nal, name }) => nal === 0 && name);
  const compare = (theirs) =>
    new Comparison().unit(0, { fields: sps }, { fields: theirs });
  compare(sps);
  assert.throws(() => compare(sps.slice(0, -1)), /but FFmpeg nothing/);
  for (const member of ["name", "position", "bits", "value"]) {
    assert.throws(() => compare(sps.with(5, { ...sps[5], [member]: "7" })));
  }
});
