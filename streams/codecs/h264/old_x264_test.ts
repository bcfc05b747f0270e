import assert from "node:assert/strict";
import { isOfOldX264 } from "../../../core/h264/x264.ts";
import { H264Decoder } from "../../../mod.ts";
import { digestStream } from "../../../verify/conformance/digest.ts";
import { makeNal } from "../../../core/h264/nal.ts";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import { readFrames } from "../../image/mod.ts";
import {
  annexB,
  collect,
  drain,
  fixture,
  picturesOf,
  pixelsOf,
  play,
  unitsOf,
} from "../../test_support.ts";
import { readTrace } from "../../trace/mod.ts";

/** What FFmpeg decodes each file to. */
const MD5S = {
  "444.264": "896f648d58f4ed233e1a9d8f976ece6e",
  "lossless.mp4": "fc207579852cd59fa823a8011f793fab",
  "lossless-144.264": "87fd8e5468763c2e737ef618e43e8f24",
};
const OLD = unitsOf(fixture("old-x264/444.264"));
const NEW = unitsOf(fixture("high-444.264"));
const isSigned = (unit) => isOfOldX264(unit) !== undefined;
const unsigned = (units) => units.filter((unit) => !isSigned(unit));

function signedBy(build) {
  const unit = OLD.find(isSigned).slice();
  const at = String.fromCharCode(...unit).indexOf("core 138") + 5;
  unit.set(new TextEncoder().encode(build), at);
  return unit;
}

async function pixelsIn(units) {
  const { pixels, error } = await play(annexB(units), { strict: true });
  assert.ifError(error);
  return pixels;
}

for (const [file, md5] of Object.entries(MD5S)) {
  Deno.test(`an old x264's ${file} matches FFmpeg, and can be traced`, async () => {
    const bytes = fixture(`old-x264/${file}`);
    for (const options of [{}, { entropy: "software" }, { threads: 2 }]) {
      const digest = await digestStream(bytes, options);
      assert.ifError(digest.error);
      assert.deepEqual([digest.md5, digest.damage], [md5, []]);
    }
    const entries = await Array.fromAsync(readTrace(bytes, { strict: true }));
    assert.ok(entries.some(({ name }) => name === "coded_block_flag"));
  });
}

Deno.test("x264 is old before build 151", () => {
  assert.deepEqual(
    ["67 ", "150", "151", "164", "0  ", "r  "].map(signedBy).map(isOfOldX264),
    [true, true, false, false, false, false],
  );
});

Deno.test("an old x264 is remembered after a reset", async () => {
  const whole = await pixelsIn(OLD);
  const pictures = picturesOf(annexB(OLD));
  using decoder = await H264Decoder.create({ strict: true });
  const decode = (units) => {
    decoder.push(annexB(units));
    decoder.flush();
    return drain(decoder).map(pixelsOf);
  };
  decode(pictures[0]);
  decoder.reset();
  assert.deepEqual(decode(pictures.slice(3).flat()), whole.slice(3));
});

Deno.test("a stream that follows an old x264's is decoded by the standard", async () => {
  const [old, fresh] = [await pixelsIn(OLD), await pixelsIn(NEW)];
  assert.deepEqual(
    await pixelsIn([...OLD, ...unsigned(NEW), ...unsigned(OLD), ...NEW]),
    [...old, ...fresh, ...old, ...fresh],
  );
  // A new signature overrules an old one for the same SPS.
  const [first] = picturesOf(annexB(unsigned(NEW)));
  const { pixels } = await play(annexB([signedBy("148"), ...first, ...NEW]));
  assert.notEqual(pixels[0], fresh[0]);
  assert.deepEqual(pixels.slice(-fresh.length), fresh);
});

Deno.test("a seek in a container does not lose the signature", async () => {
  const bytes = fixture("old-x264/lossless.mp4");
  const { frames } = await collect(readFrames(bytes));
  for (const [time, index] of [[4, 2], [6, 3]]) {
    assert.deepEqual(await collect(readFrames(bytes, { at: [time] })), {
      frames: [frames[index]],
    });
  }
});

Deno.test("a seek into another sequence leaves the signature behind", () => {
  const verdictAfter = (skipped, units) => {
    const slices = new SliceReader(() => {});
    for (const unit of skipped) slices.skip(makeNal(unit));
    for (const unit of units) {
      slices.read(makeNal(unit));
      const slice = slices.take();
      if (slice) return slice.oldX264;
    }
  };
  assert.equal(verdictAfter(OLD, unsigned(OLD)), true);
  assert.equal(verdictAfter([...OLD, ...unsigned(OLD)], unsigned(OLD)), true);
  assert.equal(verdictAfter([...OLD, ...unsigned(NEW)], unsigned(NEW)), false);
});
