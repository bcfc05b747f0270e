import assert from "node:assert/strict";
import { probe } from "../../../mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { readTrace } from "../../../streams/trace/mod.ts";
import { concat } from "../../harness/bytes.ts";

const SMALL = fixture("baseline-slices-crop.264");

Deno.test("trace can go on after a fault, and still ends with it", async () => {
  const broken = concat(SMALL, [0, 0, 0, 1, 0x68, 0, 0x01], SMALL);
  const count = async (options) => {
    let units = 0;
    await assert.rejects(async () => {
      for await (
        const { type } of readTrace(broken, { depth: "headers", ...options })
      ) units += type === "nal";
    }, { name: "DecodeError" });
    return units;
  };
  assert.equal(await count({ keepGoing: true }), 2 * await count({}) - 1);
});

Deno.test("a capture that cannot be decoded still lists its streams", async () => {
  const error = await probe(fixture("camera.pcap"), { rtp: { ssrc: 1 } }).catch(
    (error) => error,
  );
  assert.match(error.message, /No video has SSRC 1/);
  assert.deepEqual(error.info.rtp, (await probe(fixture("camera.pcap"))).rtp);
});
