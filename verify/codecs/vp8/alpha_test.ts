import assert from "node:assert/strict";
import { decode as decodePng } from "fast-png";
import * as bunny from "mediabunny";
import { readPackets } from "../../../mod.ts";
import { openEngine } from "../../../streams/codecs/plugins.ts";
import { DecoderContext } from "../../../streams/decode/context.ts";
import { readFrames, thumbnail, toPng } from "../../../streams/image/mod.ts";
import { registerDecoders } from "../../../streams/mediabunny/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { md5Of, samplesOf } from "../../harness/bytes.ts";

const FILE = fixture("vp8/alpha.webm");
const KEEP = { alpha: "keep" };
const FRAMES = await Array.fromAsync(readFrames(FILE, KEEP));
const PACKETS = await Array.fromAsync(readPackets(FILE));
const [FRAME] = FRAMES;
const { width: WIDTH, height: HEIGHT } = FRAME;
const ALPHA = samplesOf(FRAME).slice(-WIDTH * HEIGHT);

function copy(frame, options) {
  const bytes = new Uint8Array(frame.allocationSize(options));
  frame.copyTo(bytes, options);
  return bytes;
}

const lastBytes = (rgba) => rgba.filter((_, i) => i % 4 === 3);

/** Each event, and each frame's format, with `?` if it is concealed. */
async function logOf(packets, options) {
  const log = [];
  const onEvent = ({ type, error }) => log.push(error?.message ?? type);
  const engine = await openEngine(
    "vp8",
    new DecoderContext({ ...KEEP, ...options, onEvent }),
  );
  try {
    for (const packet of packets) {
      engine.pushPacket(packet);
      for (let frame; (frame = engine.next()) !== "needs-input";) {
        if (frame !== "pending") {
          log.push(frame.format + (frame.concealed ? "?" : ""));
        }
      }
    }
  } finally {
    engine.dispose();
  }
  return log;
}

Deno.test("alpha comes only on request, and changes no colour", async () => {
  const [opaque] = await Array.fromAsync(readFrames(FILE));
  assert.deepEqual([opaque.format, FRAME.format], ["I420", "I420A"]);
  assert.deepEqual(copy(FRAME, { format: "I420" }), samplesOf(opaque));
  assert.deepEqual(
    copy(FRAME, { format: "RGBX" }),
    copy(opaque, { format: "RGBA" }),
  );
  assert.ok(
    copy(opaque, { format: "I420A" }).slice(-WIDTH * HEIGHT).every((a) =>
      a === 255
    ),
  );
});

Deno.test("threads and a seek give the same alpha", async () => {
  const md5s = (options) =>
    Array.fromAsync(
      readFrames(FILE, { ...KEEP, ...options }),
      (frame) => md5Of(samplesOf(frame)),
    );
  const all = await md5s();
  assert.deepEqual(await md5s({ threads: 2 }), all);
  assert.deepEqual(await md5s({ at: [0.6] }), [all[6]]);
  assert.deepEqual(await md5s({ skip: "non-key" }), [all[0], all[4]]);
});

Deno.test("RGBA has the alpha, cropped, scaled and turned with the colours", () => {
  assert.deepEqual(lastBytes(copy(FRAME, { format: "BGRA" })), ALPHA);
  const rect = { x: 10, y: 4, width: 30, height: 1 };
  assert.deepEqual(
    lastBytes(copy(FRAME, { format: "RGBA", rect })),
    ALPHA.slice(4 * WIDTH + 10, 4 * WIDTH + 40),
  );
  const halved = lastBytes(copy(FRAME, { format: "RGBA", width: WIDTH / 2 }));
  for (let x = 0; x < WIDTH / 2; x++) {
    assert.ok(Math.abs(halved[x] - (ALPHA[2 * x] + ALPHA[2 * x + 1]) / 2) < 3);
  }
  FRAMES[1].rotation = 90;
  const turned = lastBytes(copy(FRAMES[1], { format: "RGBA", upright: true }));
  const plane = samplesOf(FRAMES[1]).slice(-WIDTH * HEIGHT);
  assert.deepEqual(
    turned,
    turned.map((_, i) =>
      plane[(HEIGHT - 1 - i % HEIGHT) * WIDTH + Math.floor(i / HEIGHT)]
    ),
  );
});

Deno.test("deeper alpha still spans the whole range", () => {
  const words = new Uint16Array(copy(FRAME, { format: "I420AP10" }).buffer)
    .slice(-WIDTH * HEIGHT);
  assert.deepEqual(
    words,
    Uint16Array.from(ALPHA, (a) => Math.round(a * 1023 / 255)),
  );
});

Deno.test("a PNG keeps the alpha, and a JPEG ignores it", async () => {
  for (const png of [await thumbnail(FILE, KEEP), await toPng(FRAME)]) {
    assert.deepEqual(lastBytes(decodePng(png).data), ALPHA);
  }
  assert.equal(decodePng(await thumbnail(FILE)).channels, 3);
  const format = "jpeg";
  assert.deepEqual(
    await thumbnail(FILE, { ...KEEP, format }),
    await thumbnail(FILE, { format }),
  );
});

Deno.test("mediabunny's samples have it", async () => {
  registerDecoders(KEEP);
  using input = new bunny.Input({
    source: new bunny.BufferSource(FILE),
    formats: [bunny.WEBM],
  });
  using sample = await new bunny.VideoSampleSink(
    await input.getPrimaryVideoTrack(),
  ).getSample(0);
  const samples = new Uint8Array(sample.allocationSize());
  await sample.copyTo(samples);
  assert.deepEqual([sample.format, samples], ["I420A", samplesOf(FRAME)]);
});

Deno.test("damaged alpha is told, and marks the frames up to its next key frame", async () => {
  const withAlpha = (index, alpha) =>
    PACKETS.slice(0, 5).with(index, { ...PACKETS[index], alpha });
  assert.deepEqual(await logOf(withAlpha(2, PACKETS[2].alpha.subarray(0, 2))), [
    "I420A",
    "I420A",
    "A VP8 frame of 2 bytes ends within its tag, in the alpha",
    "key-frame-needed",
    "I420?",
    "I420A?",
    "I420A",
  ]);
  const wide = await logOf(withAlpha(0, PACKETS[0].alpha.with(7, 60)));
  assert.match(wide[0], /does not fit the frame, in the alpha/);
  assert.deepEqual(wide.filter((line) => /^I4/.test(line)), [
    ...Array(4).fill("I420?"),
    "I420A",
  ]);
});

Deno.test("alpha counts towards maxMemory", async () => {
  const maxMemory = 160_000;
  assert.equal(
    (await logOf(PACKETS, { maxMemory, alpha: "discard" })).length,
    8,
  );
  await assert.rejects(
    logOf(PACKETS, { maxMemory }),
    /with alpha, is past the limit maxMemory/,
  );
});
