import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DecodeStream, probe } from "../../mod.ts";
import { chunked, collect, fixture } from "../test_support.ts";
import { Recogniser } from "../../core/recognise.ts";

const twice = (name) => Buffer.concat([fixture(name), fixture(name)]);
const JPEG = twice("containers/bare.mjpeg");
const H263 = twice("containers/bare.h263");
const H264 = twice("baseline-slices-crop.264");

function judge(bytes, size) {
  const recogniser = new Recogniser();
  let at = 0;
  while (at < bytes.length && !recogniser.decided) {
    recogniser.push(bytes.subarray(at, at += size));
  }
  return { codec: recogniser.format().codec, decided: recogniser.decided, at };
}

Deno.test("each bare stream is told wherever it is joined", () => {
  for (const [codec, bytes] of Object.entries({ jpeg: JPEG, h263: H263 })) {
    for (let at = 1; at < 2000; at += 13) {
      // A Huffman table has what opens an H.264 stream, and that is not doubted.
      if (/^(00){2,}01/.test(bytes.toString("hex", at, at + 12))) continue;
      assert.equal(judge(bytes.subarray(at), 333).codec, codec, `at ${at}`);
    }
  }
  // A JPEG behind the SPS, as in SEI, changes nothing.
  const mixed = Buffer.concat([H264, JPEG]);
  for (let at = 1; at < H264.length / 2; at += 101) {
    assert.equal(judge(mixed.subarray(at), 333).codec, "h264", `at ${at}`);
  }
});

Deno.test("what looks like H.263 inside H.264 slices is not taken for it", () => {
  const codecOf = (ptype, between) => {
    const parts = ["3a", "1a", "6a", "0a", "2a"]
      .map((tr) => `77000080${tr}${ptype}77${between}`);
    return judge(Buffer.from(parts.join(""), "hex"), 9).codec;
  };
  assert.equal(codecOf("08", ""), "h263");
  assert.equal(codecOf("00", ""), "h264");
  assert.equal(codecOf("c8", ""), "h264");
  assert.equal(codecOf("08", "0000014188"), "h264");
});

Deno.test("the search for a codec ends, and spares what has a signature", () => {
  const noise = new Uint8Array(2 ** 21).fill(7);
  assert.deepEqual(judge(noise, 4096), {
    codec: "h264",
    decided: true,
    at: 2 ** 20,
  });
  assert.equal(judge(noise, 8).at, 2 ** 18);
  assert.equal(judge(H264, 1).at, 12);
  const pdf = Buffer.concat([Buffer.from("%PDF-1.4"), JPEG]);
  assert.throws(() => judge(pdf, 99), /PDF/);
});

Deno.test("joined JPEG and H.263 are decoded and probed", async () => {
  const decode = async (bytes) =>
    (await collect(chunked(bytes, 100).pipeThrough(new DecodeStream())))
      .frames.map((frame) => frame.replace(/^\S+/, ""));
  const junk = Buffer.alloc(5000, "junk");
  for (
    const [codec, bytes, lost] of [["jpeg", JPEG, 1], ["h263", H263, 3]]
  ) {
    const all = await decode(bytes);
    assert.equal(all.length, 12);
    assert.deepEqual(await decode(bytes.subarray(50)), all.slice(lost));
    assert.deepEqual(await decode(Buffer.concat([junk, bytes])), all);
    assert.equal((await probe(bytes.subarray(50))).codec, codec);
  }
});
