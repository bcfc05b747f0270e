import assert from "node:assert/strict";
import { framesOf } from "../../../core/vp9/superframe.ts";
import { Vp9Reader } from "../../../core/vp9/reader.ts";
import { Vp9Backend } from "../../../hw/host/vp9/backend.ts";
import { createMemoryPlanner } from "../../../hw/host/vp9/memory_plan.ts";
import { createDecoder, planMemory, probe, readPackets } from "../../../mod.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { VideoDecoder } from "../../../streams/webcodecs/mod.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import { concat, md5Of, samplesOf } from "../../harness/bytes.ts";
import { decodePackets } from "../vpx/decode.ts";
import { decodeKeyAndDelta } from "../vpx/webcodecs.ts";
import { joinFrames, writeStream } from "./model/stream.ts";

const packetsOf = (name) =>
  Array.fromAsync(readPackets(fixture(`vp9/${name}`)), ({ data }) => data);
const framesIn = (name, options) =>
  Array.fromAsync(readFrames(fixture(`vp9/${name}`), options));
const decode = (packets, options) => decodePackets("vp9", packets, options);
const PACKETS = await packetsOf("scene.webm");
const { pictures: PICTURES } = await decode(PACKETS);
const row = (samples, y) => samples.subarray(101 * y, 101 * y + 101);
const RECIPE = {
  width: 24,
  height: 24,
  packets: 8,
  bitDepth: 8,
  sampling: "420",
  sizes: "fixed",
  filtered: true,
  density: 0.3,
  loudness: 600,
};

function copy(frame, options) {
  const bytes = new Uint8Array(frame.allocationSize(options));
  frame.copyTo(bytes, options);
  return bytes;
}

Deno.test("the fixture with hidden frames has superframes", async () => {
  assert.ok(
    (await packetsOf("hidden.ivf")).some((packet) =>
      [...framesOf(packet)].length > 1
    ),
  );
});

Deno.test("probe tells the profile, the format, the colours and the codec string", async () => {
  for (
    const [name, ...expected] of [
      [
        "scene.webm",
        "vp09.00.10.08",
        "Profile 0",
        null,
        "I420",
        "bt709",
        "bt709",
      ],
      [
        "hdr.mp4",
        "vp09.02.10.10",
        "Profile 2",
        "1",
        "I420P10",
        "bt2020-ncl",
        "pq",
      ],
      [
        "440.webm",
        "vp09.01.10.08",
        "Profile 1",
        null,
        "I440",
        "bt709",
        "bt709",
      ],
      [
        "rgb.ivf",
        "vp09.01.10.08.03.01.13.00.01",
        "Profile 1",
        null,
        "I444",
        "rgb",
        "iec61966-2-1",
      ],
    ]
  ) {
    const { codecString, profile, level, format, colorSpace } = await probe(
      fixture(`vp9/${name}`),
    );
    assert.deepEqual([
      codecString,
      profile,
      level,
      format,
      colorSpace.matrix,
      colorSpace.transfer,
    ], expected);
  }
});

Deno.test("4:4:0 converts as its chroma lies: at full width and half height", async () => {
  const [frame] = await framesIn("440.webm");
  const own = samplesOf(frame), full = copy(frame, { format: "I444" });
  assert.equal(own.length, 50 * (35 + 2 * 18));
  for (let at = 0; at < 50 * 35; at++) {
    const y = Math.floor(at / 50), column = 50 * 35 + at % 50;
    const near = [Math.max(y - 1, 0) >> 1, Math.min(y + 1, 34) >> 1, y >> 1]
      .map((i) => own[column + 50 * i]);
    const sample = full[50 * 35 + at];
    assert.ok(sample >= Math.min(...near) && sample <= Math.max(...near));
  }
});

Deno.test("the software path is refused by name", async () => {
  await assert.rejects(createDecoder("vp9", { entropy: "software" }), {
    code: "unsupported",
    message: /VP9 with entropy: "software"/,
  });
});

Deno.test("a packet gives the last frame that it shows", async () => {
  const { log, pictures } = await decode([
    joinFrames(PACKETS.slice(0, 3)),
    new Uint8Array(),
    PACKETS[3],
  ]);
  assert.deepEqual([log, pictures], [["P0", "P2"], PICTURES.slice(2, 4)]);
});

Deno.test("a superframe that lacks a frame keeps those before it", async () => {
  const whole = joinFrames(PACKETS.slice(0, 2), 2);
  const { damage, pictures } = await decode([
    concat(PACKETS[0], whole.subarray(-6)),
  ]);
  assert.match(damage[0], /frame 1 of a superframe/);
  assert.deepEqual(pictures, [PICTURES[0]]);
});

Deno.test("a stream that is joined asks once for a key frame", async () => {
  const { log, pictures } = await decode(PACKETS.slice(2, 7));
  assert.equal(log.join(" "), "missing-reference key-frame-needed I3 P4");
  assert.deepEqual(pictures, PICTURES.slice(5, 7));
});

Deno.test("a frame that cannot be read is told, and marks those up to a key frame", async () => {
  for (
    const [packet, message] of [
      [PACKETS[3].subarray(0, 2), /ends before it/],
      [PACKETS[3].with(0, 0x46), /frame_marker/],
      [PACKETS[0].with(2, 0), /frame_sync_code/],
      [PACKETS[0].with(4, 0xe0), /color_space/],
    ]
  ) {
    const { log, damage, pictures } = await decode(
      PACKETS.slice(0, 6).with(3, packet),
    );
    // Without that frame's probabilities, the next may show damage too.
    assert.match(log.join(" "), /^I0 P1 P2 (\w+ )+key-frame-needed P4\? I5$/);
    assert.match(damage[0], message);
    assert.deepEqual(pictures.at(-1), PICTURES[5]);
  }
});

Deno.test("a frame that is cut keeps its top, and takes the rest from the frame before", async () => {
  for (const [index, type] of [[4, "P"], [5, "I"]]) {
    const cut = PACKETS[index].subarray(0, 0.8 * PACKETS[index].length);
    const { log, damage, pictures } = await decode([
      ...PACKETS.slice(0, index),
      cut,
    ]);
    assert.equal(
      log.slice(-3).join(" "),
      `truncated key-frame-needed ${type}${index}?`,
    );
    assert.match(
      damage[0],
      /ends before its last block \(at .*macroblock [2-5]\)/,
    );
    assert.deepEqual(row(pictures[index], 0), row(PICTURES[index], 0));
    assert.deepEqual(
      row(pictures[index], 138).slice(72),
      row(PICTURES[index - 1], 138).slice(72),
    );
  }
});

Deno.test("with frame-copy, a damaged frame repeats the last", async () => {
  const packets = [PACKETS[0], PACKETS[1].subarray(0, -50)];
  const { log, pictures } = await decode(packets, {
    concealment: "frame-copy",
  });
  assert.deepEqual([log.at(-1), pictures[1]], ["P1?", PICTURES[0]]);
});

Deno.test("zeros behind a tile are padding, and other data is damage", async () => {
  const padded = (byte) =>
    decode([concat(PACKETS[0], new Uint8Array(20).fill(byte))]);
  assert.deepEqual((await padded(0)).log, ["I0"]);
  assert.match((await padded(1)).damage[0], /goes on behind its last block/);
});

Deno.test("a key frame may bring another size and depth", async () => {
  const deep = await packetsOf("hdr.mp4");
  const expected = [
    ...PICTURES.slice(0, 2),
    ...(await decode(deep)).pictures,
    PICTURES[0],
  ];
  for (const threads of [1, 2]) {
    const { pictures, damage } = await decode([
      ...PACKETS.slice(0, 2),
      ...deep,
      PACKETS[0],
    ], { threads });
    assert.deepEqual([damage, pictures], [[], expected]);
  }
});

Deno.test("a damaged key frame after larger frames is concealed alike with threads", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const packets = writeStream({
      ...RECIPE,
      seed,
      sizes: "varying",
      packets: 2,
    }).map((
      { packet },
    ) => packet);
    const [key] = framesOf(packets[0]),
      input = [...packets, key.subarray(0, 24)];
    assert.deepEqual(await decode(input, { threads: 2 }), await decode(input));
  }
});

Deno.test("a frame's size is held to the limits", async () => {
  assert.match(
    (await decode(PACKETS, { maxHeight: 138 })).error,
    /101x139 is past the limit maxHeight/,
  );
  const { memory } = await probe(fixture("vp9/scene.webm"));
  assert.deepEqual(
    (await decode(PACKETS, { maxMemory: memory })).pictures,
    PICTURES,
  );
  assert.match(
    (await decode(PACKETS, { maxMemory: memory / 2 })).error,
    /maxMemory/,
  );
  assert.ok(
    await planMemory("vp9", {
      maxWidth: 101,
      maxHeight: 139,
      maxUnitBytes: 20000,
    }) >= memory,
  );
});

Deno.test("the memory that is taken stays within the plan, as sizes change", () => {
  for (
    const [seed, sizes] of ["fixed", "varying", "growing", "growing"].entries()
  ) {
    // A module of its own gets a new instance.
    const module = new WebAssembly.Module(
      Deno.readFileSync(
        new URL("../../../hw/modules/vp9.wasm", import.meta.url),
      ),
    );
    const reader = new Vp9Reader(undefined, createMemoryPlanner());
    let backend, slots = Array(8), plan = 0;
    for (
      const { packet } of writeStream({
        ...RECIPE,
        seed: seed + 1,
        sizes,
        width: 300,
        height: 9,
        density: 0,
      })
    ) {
      for (const header of reader.read(packet)) {
        if (!header.frame) continue;
        if (!backend?.fits(header)) {
          backend?.dispose();
          backend = new Vp9Backend(module, header.frame);
        }
        const { surface } = backend.decode(header, {
          slots,
          held: new Set(slots.filter(Boolean)),
          controls: {},
        });
        slots = Array.from(
          slots,
          (old, i) => header.slots.writes >> i & 1 ? surface : old,
        );
        plan = Math.max(plan, header.memory + packet.length);
        assert.ok(backend.planes(surface)[0].data.buffer.byteLength <= plan);
      }
    }
    backend.dispose();
  }
});

Deno.test("skipping non-reference frames leaves the others exact, or says that it cannot", async () => {
  // An error-resilient inter frame that refreshes no slot. All its bools are 0.
  const header = new BitWriter();
  header.code(
    `10000111${"0".repeat(20)}1001${"0".repeat(19)}1${"0".repeat(5)}`,
  );
  header.u(16, 16);
  const disposable = concat(header.bytes(), new Uint8Array(400));
  const packets = [PACKETS[0], disposable, PACKETS[5], PACKETS[6], disposable];
  const all = await decode(packets),
    some = await decode(packets, { skip: "non-reference" });
  assert.deepEqual([all.log, some.log], [["I0", "P1", "I2", "P3", "P4"], [
    "I0",
    "I2",
    "P3",
    "P4",
  ]]);
  assert.deepEqual(some.pictures, all.pictures.toSpliced(1, 1));
  const { damage } = await decode([PACKETS[0], disposable, PACKETS[1]], {
    skip: "non-reference",
  });
  assert.match(damage[0], /needs the vectors of one that was not decoded/);
});

Deno.test("degrade changes reference frames only from 3 on", async () => {
  const md5s = [];
  for (const degrade of [0, 2, 3, 4]) {
    md5s.push(md5Of((await decode(PACKETS, { degrade })).pictures.at(-1)));
  }
  assert.deepEqual(md5s.map((md5) => md5s.indexOf(md5)), [0, 0, 2, 3]);
});

Deno.test("WebCodecs knows the codec strings", async () => {
  const supports = async (codec) =>
    (await VideoDecoder.isConfigSupported({ codec })).supported;
  // deno-fmt-ignore
  const good = ["vp09.00.10.08", "vp09.02.51.10.01.09.16.09.00", "vp09.03.62.12.03"];
  // deno-fmt-ignore
  const bad = ["vp9", "vp09", "vp09.04.10.08", "vp09.00.12.08", "vp09.00.10.09", "vp09.00.10.08.04"];
  for (const codec of good) assert.ok(await supports(codec), codec);
  for (const codec of bad) assert.ok(!await supports(codec), codec);
});

Deno.test("WebCodecs takes no inter frame as a key chunk, and gives 4:4:0 as I444", async () => {
  const packets = await packetsOf("440.webm");
  const { frame, samples } = await decodeKeyAndDelta("vp09.01.10.08", packets);
  assert.deepEqual([frame.format, samples], [
    "I444",
    copy((await framesIn("440.webm"))[1], { format: "I444" }),
  ]);
});
