// The formats of the deep module, and how a decoder comes by that module.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { slowTest } from "../../../verify/harness/property.ts";
import { DecodeStream, H264Decoder } from "../../../mod.ts";
import { recipeOf } from "../../../verify/codecs/h264/generate/recipe.ts";
import { buildStream } from "../../../verify/codecs/h264/generate/stream.ts";
import { samplesOf } from "../../../verify/harness/bytes.ts";
import {
  annexB,
  chunked,
  fixture,
  isSlice,
  picturesOf,
  play,
  unitsOf,
} from "../../test_support.ts";

const PLAIN = fixture("cabac-pyramid-weights-matrices.264");
const DEEP = fixture("high-422-10-mbaff.264");
const CLIPS = [
  [PLAIN, "I420"],
  [DEEP, "I422P10"],
  [fixture("high-444.264"), "I444"],
  [fixture("high-10.264"), "I420P10"],
  [fixture("lossless.264"), "I420"],
  [PLAIN, "I420"],
  [fixture("high-422.264"), "I422"],
];

slowTest(
  "the format may change either way, and frames stay in order",
  async () => {
    const expected = [];
    for (const [clip, format] of CLIPS) {
      for (const frame of (await play(clip)).frames) {
        expected.push([format, samplesOf(frame)]);
      }
    }
    const all = Uint8Array.from(CLIPS.flatMap(([clip]) => [...clip]));
    for (
      const options of [{}, { borrow: true }, { threads: 2 }, {
        threads: 3,
        borrow: true,
      }, { entropy: "software" }]
    ) {
      const found = [];
      const stream = new DecodeStream({ ...options, strict: true });
      for await (const frame of chunked(all, 700).pipeThrough(stream)) {
        found.push([frame.format, samplesOf(frame)]);
      }
      assert.deepEqual(found, expected);
    }
  },
);

/** The first picture of the first generated stream that has these tools. */
async function firstFrame(tools, borrow) {
  const recipe = recipeOf(1, { tools });
  using decoder = await H264Decoder.create({ borrow });
  decoder.push(buildStream(recipe).bytes);
  decoder.flush();
  let frame;
  while ((frame = decoder.next()) === "pending") await decoder.wait();
  const { format, bitDepth, width, height, colorSpace } = frame;
  const rows = frame.planes.map(({ data, stride }) =>
    (data.length - 1) % stride + 1
  );
  return {
    format,
    bitDepth,
    width,
    height,
    colorSpace,
    rows,
    bytes: samplesOf(frame),
  };
}

Deno.test("samples take one byte, or two in all planes if any is deep", async () => {
  const none = { deepSamples: false, mixedDepths: false, monochrome: false };
  for (const borrow of [false, true]) {
    const planes = await firstFrame({ ...none, separatePlanes: true }, borrow);
    assert.equal(planes.format, "I444");
    assert.deepEqual(planes.rows, Array(3).fill(planes.width));

    const mixed = await firstFrame(
      { mixedDepths: true, chroma422: true },
      borrow,
    );
    const { luma, chroma } = mixed.bitDepth;
    assert.notEqual(luma, chroma);
    assert.equal(mixed.format, `I422P${Math.max(luma, chroma)}`);
    assert.deepEqual(mixed.rows, [2 * mixed.width, mixed.width, mixed.width]);

    const grey = await firstFrame(
      { deepSamples: true, monochrome: true },
      borrow,
    );
    assert.equal(grey.format, `I420P${grey.bitDepth.luma}`);
    const samples = new Uint16Array(
      grey.bytes.buffer,
      2 * grey.width * grey.height,
    );
    assert.deepEqual([...new Set(samples)], [2 ** (grey.bitDepth.luma - 1)]);

    const rgb = await firstFrame({ rgb: true }, borrow);
    assert.equal(rgb.colorSpace.matrix, "rgb");
  }
});

/** The mean difference of two 10-bit frames, in steps of 8 bits. */
function errorOf(a, b) {
  const [p, q] = [a, b].map((frame) =>
    new Uint16Array(samplesOf(frame).buffer)
  );
  return p.reduce((sum, value, i) => sum + Math.abs(value - q[i]), 0) /
    p.length / 4;
}

Deno.test("a lost slice of a deep picture is concealed, and degrade stays close", async () => {
  const whole = (await play(DEEP)).frames;
  const worst = ({ frames }) =>
    Math.max(...frames.map((frame, i) => errorOf(frame, whole[i])));
  const grey = new Uint16Array(samplesOf(whole[0]).buffer)
    .reduce(
      (sum, value, _, all) => sum + Math.abs(value - 512) / all.length / 4,
      0,
    );
  // The first picture is concealed in space, and the second in time.
  for (const lost of [0, 1]) {
    const pictures = picturesOf(DEEP);
    pictures[lost].pop();
    const outcome = await play(annexB(pictures.flat()));
    assert.equal(outcome.frames.length, whole.length);
    assert.equal(outcome.events[0], "missing-slice");
    assert.ok(
      worst(outcome) > 0 && worst(outcome) < grey / 2,
      `${worst(outcome)} of ${grey}`,
    );
  }
  const degraded = worst(await play(DEEP, { degrade: 4 }));
  assert.ok(degraded > 0 && degraded < 4, `${degraded}`);
});

Deno.test("the loss of one colour plane leaves the other two as they are", async () => {
  const tools = {
    separatePlanes: true,
    deepSamples: false,
    mixedDepths: false,
  };
  const [sequence] = recipeOf(1, { tools });
  const { bytes } = buildStream([{
    ...sequence,
    frames: sequence.frames.slice(0, 1),
  }]);
  const [whole] = (await play(bytes)).frames;
  const units = unitsOf(bytes);
  const lossy = annexB(units.toSpliced(units.findLastIndex(isSlice), 1));
  for (const threads of [1, 2]) {
    const stream = chunked(lossy).pipeThrough(new DecodeStream({ threads }));
    const [frame] = await Array.fromAsync(stream);
    assert.ok(frame.concealed);
    const same = frame.planes.filter(({ data }, i) =>
      data.join() === whole.planes[i].data.join()
    );
    assert.equal(same.length, 2);
  }
});

/** Runs a program in a new process, which has no module yet. */
async function runAlone(body, flags = []) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--no-config", ...flags, "-"],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const writer = child.stdin.getWriter();
  await writer.write(new TextEncoder().encode(`
    import { H264Decoder } from "${import.meta.resolve("../../../mod.ts")}";
    const [plain, deep] = [[${PLAIN}], [${DEEP}]].map((a) => Uint8Array.from(a));
    const { compile } = WebAssembly;
    let compiled = 0;
    WebAssembly.compile = (bytes) => (compiled++, compile(bytes));
    async function decode(bytes, { awaits = true, ...options } = {}) {
      using decoder = await H264Decoder.create(options);
      decoder.push(bytes);
      decoder.flush();
      let frames = 0, waits = 0;
      try {
        for (let result; (result = decoder.next()) !== "needs-input";) {
          if (result !== "pending") frames++;
          else if (awaits && await decoder.wait()) waits++;
        }
      } catch (error) {
        return [frames, error.code === "unsupported" ? error.code : error.name, error.message];
      }
      return [frames, waits, compiled];
    }
    console.log(JSON.stringify(await (async () => { ${body} })()));`));
  await writer.close();
  return JSON.parse(new TextDecoder().decode((await child.output()).stdout));
}

Deno.test("the deep module loads only when a stream needs it, and only once", async () => {
  assert.deepEqual(
    await runAlone(
      `return [await decode(plain), await decode(deep), await decode(deep)];`,
    ),
    [[20, 0, 1], [6, 1, 2], [6, 0, 2]],
  );
});

Deno.test("a runtime that cannot compile it is told so, and may pass its own", async () => {
  const module = import.meta.resolve("../../../hw/modules/h264_deep.ts");
  const [refused, given] = await runAlone(`
    await decode(plain);
    const { WASM } = await import("${module}");
    const h264_deep = await compile(Uint8Array.fromBase64(WASM));
    WebAssembly.compile = () => Promise.reject(new Error("Not here"));
    return [
      await decode(Uint8Array.of(...plain, ...deep)),
      await decode(deep, { modules: { h264_deep } }),
    ];`);
  assert.deepEqual(refused.slice(0, 2), [20, "unsupported"]);
  assert.match(refused[2], /h264_deep.*"modules".*Not here/);
  assert.deepEqual(given, [6, 0, 1]);
});

Deno.test("a loop that never awaits gets its frames, or is told to await", async () => {
  const body =
    `return await decode(Uint8Array.of(...plain, ...deep), { awaits: false });`;
  const folder = fileURLToPath(
    new URL("../../../hw/modules/", import.meta.url),
  );
  assert.deepEqual(await runAlone(body, [`--allow-read=${folder}`]), [
    26,
    0,
    1,
  ]);
  const [frames, name, message] = await runAlone(body);
  assert.deepEqual([frames, name], [20, "InvalidStateError"]);
  assert.match(message, /await wait\(\)/);
});
