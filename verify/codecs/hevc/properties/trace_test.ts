import assert from "node:assert/strict";
import { read } from "../../../../streams/codecs/hevc/test_support.ts";
import { readTrace, readTraceText } from "../../../../streams/trace/mod.ts";
import { testProperty } from "../../../harness/property.ts";
import { traceIsWhole, traceSurvivesDamage, traceWhole } from "./trace.ts";

testProperty(traceIsWhole, 40);
testProperty(traceSurvivesDamage, 100);

Deno.test("x265's VUI and messages are traced, each with its picture", async () => {
  const entries = await traceWhole(read("hdr.265"));
  const all = (name) => entries.filter((entry) => entry.name === name);
  assert.equal(all("preferred_transfer_characteristics")[0].value, 18);
  for (const name of ["hash_type", "pic_dpb_output_delay"]) {
    assert.deepEqual(all(name).map(({ frame }) => frame), [0, 1, 2, 3, 4, 5]);
  }
  assert.deepEqual([all("unparsed"), all("payload_byte[0]")], [[], []]);
});

Deno.test("a trace of a container names its codec, and keeps to a selection", async () => {
  const options = { json: true, frames: [2], macroblocks: [4] };
  const text =
    (await Array.fromAsync(readTraceText(read("open-gop.mp4"), options))).join(
      "",
    );
  const [head, ...entries] = text.trim().split("\n").map((line) =>
    JSON.parse(line)
  );
  assert.deepEqual(head, { type: "trace", version: 1, codec: "hevc" });
  assert.deepEqual([
    ...new Set(
      entries.map(({ frame, macroblock }) => `${frame} ${macroblock}`),
    ),
  ], ["2 undefined", "2 4"]);
  assert.equal(entries.at(-1).block, "CTB 32x32 at 32,32");
});

Deno.test("data that is cut short ends in a fault at its element", async () => {
  const entries = [];
  const sink = new WritableStream({
    write: (entry) => void entries.push(entry),
  });
  await assert.rejects(
    readTrace(read("refresh.265").subarray(0, 300)).pipeTo(sink),
    { code: "truncated" },
  );
  const [last, fault] = entries.slice(-2);
  assert.deepEqual([fault.type, fault.position, fault.found], [
    "fault",
    last.position + last.bits.length,
    "the end",
  ]);
});
