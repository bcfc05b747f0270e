import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { probe, readPackets } from "../../../mod.ts";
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

Deno.test("a Matroska block whose size takes in the next loses no frame, and is told", async () => {
  const whole = fixture("containers/open-gop.mkv");
  const packets = await Array.fromAsync(readPackets(whole));
  const text = Buffer.from(whole);
  // Two SimpleBlocks in a row, the first with a size of two bytes.
  const places = packets.map(({ data }) => text.indexOf(data));
  const i = places.findIndex((at, i) =>
    whole[at - 7] === 0xa3 && whole[at - 6] >> 6 === 1 &&
    places[i + 1] - at - packets[i].data.length <= 7
  );
  const size = places[i + 1] + packets[i + 1].data.length - places[i] + 4;
  const damaged = whole.slice();
  damaged.set([0x40 | size >> 8, size], places[i] - 6);
  const read = await Array.fromAsync(readPackets(damaged));
  assert.deepEqual(
    read.map(({ data }) => data),
    packets.map(({ data }) => data),
  );
  assert.match(read[i].loss.message, /takes in the blocks/);
});
