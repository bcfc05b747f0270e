import assert from "node:assert/strict";
import { createDecoder, probe, readPackets } from "../../../mod.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { md5Of, samplesOf } from "../../harness/bytes.ts";
import { decodePackets } from "../vpx/decode.ts";
import { decodeKeyAndDelta } from "../vpx/webcodecs.ts";
import { writeIvf } from "../vpx/ivf.ts";
import { writeStream } from "./model/stream.ts";
import { picturesOf } from "./oracles/frames.ts";

const MD5S = JSON.parse(new TextDecoder().decode(fixture("vp8/vp8.json")));
const SCENE = fixture("vp8/scene.webm");
const PACKETS = await Array.fromAsync(readPackets(SCENE), ({ data }) => data);
const decode = (packets, options) => decodePackets("vp8", packets, options);
const { pictures: PICTURES } = await decode(PACKETS);
const cut = (packet, share) => packet.subarray(0, packet.length * share);
/** Where the tokens of an inter frame begin. */
const tokensAt = ([a, b, c]) => 3 + ((a | b << 8 | c << 16) >> 5);
const distance = (a, b) =>
  a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0);

Deno.test("libvpx's streams give its frames", async () => {
  for (const [name, md5s] of Object.entries(MD5S)) {
    const frames = readFrames(fixture(`vp8/${name}`), {
      alpha: "keep",
      strict: true,
    });
    assert.deepEqual(
      await Array.fromAsync(frames, (frame) => md5Of(samplesOf(frame))),
      md5s,
    );
  }
});

Deno.test("probe tells the version, and BT.601 where the container is silent", async () => {
  const info = await probe(fixture("vp8/version-3.ivf"));
  assert.deepEqual(
    [info.codec, info.codecString, info.profile, info.width, info.height],
    ["vp8", "vp8", "Version 3", 80, 48],
  );
  assert.equal(info.colorSpace.matrix, "smpte170m");
});

Deno.test("the container's colours come before those that VP8 assumes", async () => {
  const file = fixture("vp8/bt709.webm");
  const [frame] = await Array.fromAsync(readFrames(file));
  for (const { colorSpace } of [frame, await probe(file)]) {
    assert.deepEqual([colorSpace.matrix, colorSpace.fullRange], [
      "bt709",
      true,
    ]);
  }
});

Deno.test("the software path and a later version are refused by name", async () => {
  await assert.rejects(createDecoder("vp8", { entropy: "software" }), {
    code: "unsupported",
    message: /VP8 with entropy: "software"/,
  });
  const { error } = await decode([PACKETS[0].with(0, PACKETS[0][0] | 8)]);
  assert.match(error, /Cannot decode VP8 with version 4/);
});

Deno.test("a hidden frame and an empty packet give nothing, and later frames are exact", async () => {
  const hidden = PACKETS[1].with(0, PACKETS[1][0] & ~16);
  const { pictures, log } = await decode([
    PACKETS[0],
    hidden,
    new Uint8Array(),
    PACKETS[2],
  ]);
  assert.deepEqual([log, pictures], [["I0", "P3"], [PICTURES[0], PICTURES[2]]]);
});

Deno.test("a stream that is joined asks once for a key frame", async () => {
  const { log, pictures } = await decode(PACKETS.slice(2, 7));
  assert.equal(log.join(" "), "missing-reference key-frame-needed I3 P4");
  assert.deepEqual(pictures, PICTURES.slice(5, 7));
});

Deno.test("a frame that cannot be read is told, and marks those up to a key frame", async () => {
  for (
    const [packet, message] of [
      [PACKETS[3].subarray(0, 2), /within its tag/],
      [PACKETS[3].subarray(0, 6), /within its header/],
      [PACKETS[0].with(4, 0), /start code/],
      [PACKETS[0].with(6, 0), /size of 0x59/],
    ]
  ) {
    const { log, damage } = await decode(PACKETS.slice(0, 6).with(3, packet));
    // Without that frame's probabilities, the next may run out of data too.
    assert.match(
      log.join(" "),
      /^I0 P1 P2 \w+ (truncated )*key-frame-needed P4\? I5$/,
    );
    assert.match(damage[0], message);
  }
});

Deno.test("a frame that lacks its tokens is concealed as the user asks", async () => {
  const packets = [PACKETS[0], PACKETS[1].subarray(0, tokensAt(PACKETS[1]))];
  const errors = {};
  for (const concealment of ["motion", "slice-copy", "frame-copy"]) {
    const { log, damage, pictures } = await decode(packets, { concealment });
    assert.equal(log.join(" "), "I0 truncated key-frame-needed P1?");
    assert.match(damage[0], /coefficients .* \(at macroblock \d+\)/);
    errors[concealment] = distance(pictures[1], PICTURES[1]);
  }
  assert.ok(errors.motion < errors["slice-copy"]);
  assert.equal(errors["frame-copy"], distance(PICTURES[0], PICTURES[1]));
});

Deno.test("a frame that lacks the end of its modes keeps its top, and copies the rest", async () => {
  const recipe = {
    seed: 5,
    width: 48,
    height: 160,
    frames: 2,
    version: 0,
    filtered: false,
    density: 0.02,
  };
  const frames = writeStream(recipe);
  const [first, second] = frames.map(({ packet }) => packet);
  const [before, whole] = picturesOf(recipe, frames);
  const size = tokensAt(second) - 3, kept = size - 30;
  const tag = second[0] & 31 | kept << 5;
  const shortened = Uint8Array.of(
    tag,
    tag >> 8,
    tag >> 16,
    ...second.subarray(3, 3 + kept),
    ...second.subarray(3 + size),
  );
  const { damage, pictures: [, picture] } = await decode([first, shortened]);
  assert.match(damage[0], /modes/);
  const rows = (samples, from, to) => samples.subarray(48 * from, 48 * to);
  assert.deepEqual(rows(picture, 0, 16), rows(whole, 0, 16));
  assert.deepEqual(rows(picture, 144, 160), rows(before, 144, 160));
});

Deno.test("a key frame that is cut takes the rest from the frame before", async () => {
  const { log, pictures } = await decode([
    ...PACKETS.slice(0, 5),
    cut(PACKETS[5], 0.6),
  ]);
  assert.equal(log.at(-1), "I5?");
  const row = (samples, y) => samples.subarray(101 * y, 101 * y + 101);
  assert.deepEqual(row(pictures[5], 0), row(PICTURES[5], 0));
  assert.ok(distance(row(pictures[5], 58), row(PICTURES[4], 58)) < 101);
});

Deno.test("a key frame may bring another size", async () => {
  const small = await Array.fromAsync(
    readPackets(fixture("vp8/version-3.ivf")),
    ({ data }) => data,
  );
  for (const threads of [1, 2]) {
    const { log, pictures } = await decode([
      PACKETS[0],
      PACKETS[1],
      small[0],
      small[1],
      PACKETS[5],
    ], { threads });
    assert.equal(log.join(" "), "I0 P1 resize I2 P3 resize I4");
    assert.deepEqual(pictures.map(md5Of), [
      ...MD5S["scene.webm"].slice(0, 2),
      ...MD5S["version-3.ivf"].slice(0, 2),
      MD5S["scene.webm"][5],
    ]);
  }
});

Deno.test("skipping frames that nothing needs leaves the others exact", async () => {
  let skipped = 0;
  for (let seed = 1; seed <= 20; seed++) {
    const packets = writeStream({
      seed,
      width: 20,
      height: 20,
      frames: 8,
      version: 0,
      filtered: true,
      density: 0.2,
    })
      .map(({ packet }) => packet);
    const all = await decode(packets);
    const some = await decode(packets, { skip: "non-reference" });
    assert.deepEqual(
      some.pictures,
      all.pictures.filter((_, i) => some.log.includes(all.log[i])),
    );
    skipped += all.log.length - some.log.length;
  }
  assert.ok(skipped > 3);
});

Deno.test("a seek keeps what the frames that it drops leave behind", async () => {
  for (let seed = 1; seed <= 20; seed++) {
    const recipe = {
      seed,
      width: 20,
      height: 20,
      frames: 10,
      version: 0,
      filtered: true,
      density: 0.2,
    };
    const frames = writeStream(recipe);
    const file = writeIvf("VP80", frames.map(({ packet }) => packet), recipe);
    const at = [frames.findLastIndex(({ shown }) => shown) / 25];
    const [frame] = await Array.fromAsync(
      readFrames(file, { at, strict: true }),
    );
    assert.deepEqual(samplesOf(frame), picturesOf(recipe, frames).at(-1));
  }
});

Deno.test("degrade changes reference frames only from 3 on", async () => {
  const md5s = [];
  for (const degrade of [0, 2, 3, 4]) {
    md5s.push(md5Of((await decode(PACKETS, { degrade })).pictures.at(-1)));
  }
  assert.deepEqual(md5s.map((md5) => md5s.indexOf(md5)), [0, 0, 2, 3]);
});

Deno.test("WebCodecs takes vp8, and no inter frame as a key chunk", async () => {
  const { samples } = await decodeKeyAndDelta("vp8", PACKETS);
  assert.deepEqual(samples, PICTURES[1]);
});
