import assert from "node:assert/strict";
import * as obus from "../../../core/av1/obu.ts";
import { createDecoder, planMemory, probe, readPackets } from "../../../mod.ts";
import { readFrames } from "../../../streams/image/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { VideoDecoder } from "../../../streams/webcodecs/mod.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import { concat, md5Of } from "../../harness/bytes.ts";
import { decodePackets } from "../vpx/decode.ts";
import { decodeKeyAndDelta } from "../vpx/webcodecs.ts";
import { decodeFile } from "./decode.ts";
import { obu } from "./model/stream.ts";

const packetsOf = (name) =>
  Array.fromAsync(readPackets(fixture(`av1/${name}`)), ({ data }) => data);
const framesIn = (name, options) =>
  Array.fromAsync(readFrames(fixture(`av1/${name}`), options));
/** With a description, even an empty one, each push is a packet. */
const decode = (packets, options) =>
  decodePackets("av1", packets, { description: new Uint8Array(), ...options });
const PACKETS = await packetsOf("scene.webm");
const { pictures: PICTURES } = await decode(PACKETS);
const [SEQUENCE, KEY_FRAME] = obus.obusOf(PACKETS[0]);
const row = (samples, y) => samples.subarray(101 * y, 101 * y + 101);

/** The sequence header of `scene.webm`, with its bits as text passed through `change`. */
function sequenceWith(change) {
  const text = Array.from(
    SEQUENCE.payload,
    (byte) => byte.toString(2).padStart(8, "0"),
  );
  const bits = new BitWriter();
  bits.code(change(text.join("")));
  return obu(obus.OBU_SEQUENCE_HEADER, bits.bytes());
}

/** Puts the frames of a packet in a layer, and drops its other OBUs. */
function inLayer(packet, temporalId, spatialId = 0) {
  const frames = [...obus.obusOf(packet)]
    .filter(({ type }) => type !== obus.OBU_SEQUENCE_HEADER);
  return concat(...frames.map(({ type, payload }) =>
    concat(
      [type << 3 | 6, temporalId << 5 | spatialId << 3],
      obus.toLeb128(payload.length),
      payload,
    )
  ));
}

/** Gives `scene.webm` two operating points, by their operating_point_idc. */
function sequenceOfPoints(...idcs) {
  const points = idcs.map((idc) => `${idc.toString(2).padStart(12, "0")}00000`);
  return sequenceWith((text) =>
    `${text.slice(0, 7)}00001${points.join("")}${text.slice(29)}`
  );
}

Deno.test("probe tells the profile, the format, the colours and the codec string", async () => {
  const told = async (name) => {
    const { codecString, profile, level, format, colorSpace } = await probe(
      fixture(`av1/${name}`),
    );
    return [codecString, profile, level, format, colorSpace.matrix].join();
  };
  const names = ["scene.webm", "hdr.mp4", "422.ivf", "rgb.ivf", "annexb.obu"];
  assert.deepEqual(await Promise.all(names.map(told)), [
    "av01.0.00M.08,Main,2.0,I420,bt709",
    "av01.0.00M.10.0.111.09.16.09.0,Main,2.0,I420P10,bt2020-ncl",
    "av01.2.00M.12.0.100.01.01.01.0,Professional,2.0,I422P12,bt709",
    "av01.1.00M.08.0.000.01.13.00.1,High,2.0,I444,rgb",
    "av01.0.00M.08,Main,2.0,I420,",
  ]);
});

Deno.test("each frame has the stream's light levels", async () => {
  const frame = (await framesIn("hdr.mp4")).at(-1);
  const { contentLightLevel, masteringDisplay, chromaLocation } = frame
    .metadata();
  assert.equal(chromaLocation, 0);
  const { red, green, maxLuminance, minLuminance } = masteringDisplay;
  assert.equal(frame.colorSpace.transfer, "pq");
  assert.deepEqual(contentLightLevel, { max: 900, maxFrameAverage: 300 });
  assert.deepEqual(
    [red.x, green.y, maxLuminance, minLuminance].map((n) => +n.toFixed(3)),
    [0.68, 0.69, 1000, 0.01],
  );
});

Deno.test("user data goes with the next frame that is shown", async () => {
  const message = obu(obus.OBU_METADATA, [4, 0xb5, 0, 0x31, 7, 0x80]);
  const delimiter = obu(obus.OBU_TEMPORAL_DELIMITER), userData = [];
  const file = concat(
    ...[PACKETS[0], concat(message, PACKETS[1]), PACKETS[2]]
      .flatMap((packet) => [delimiter, packet]),
  );
  await decodeFile(file, {}, (frame) => {
    userData.push(frame.metadata().userData);
  });
  const data = Uint8Array.of(0xb5, 0, 0x31, 7);
  assert.deepEqual(userData, [undefined, [{ data }], undefined]);
});

Deno.test("the sequence header may be in the description alone", async () => {
  const description = concat([0x81, 0, 0x0c, 0], sequenceWith((text) => text));
  const packets = [obu(obus.OBU_FRAME, KEY_FRAME.payload), PACKETS[1]];
  const { pictures } = await decode(packets, { description });
  assert.deepEqual(pictures, PICTURES.slice(0, 2));
  assert.match((await decode(packets)).error, /before any sequence header/);
});

Deno.test("film grain can be left out", async () => {
  const packets = await packetsOf("grain.ivf");
  const { pictures } = await decode(packets, { filmGrain: false });
  // That of `ffmpeg -c:v libdav1d -filmgrain 0`.
  assert.equal(md5Of(concat(...pictures)), "bf8f2874ed2340abef3e1909e0dfcec3");
  assert.notDeepEqual((await decode(packets)).pictures[0], pictures[0]);
});

Deno.test("an operating point leaves out the layers that it lacks", async () => {
  const sequence = sequenceOfPoints(0x103, 0x101);
  const packets = PACKETS.slice(0, 6)
    .map((packet, i) => concat(sequence, inLayer(packet, +(i === 4))));
  const all = PICTURES.slice(0, 6), base = all.toSpliced(4, 1);
  for (const [operatingPoint, expected] of [[0, all], [1, base], [9, base]]) {
    const { pictures, damage } = await decode(packets, { operatingPoint });
    assert.deepEqual([damage, pictures], [[], expected]);
  }
});

Deno.test("spatial layers give their highest", async () => {
  const packet = concat(
    sequenceOfPoints(0x301, 0x101),
    inLayer(PACKETS[0], 0, 0),
    inLayer(PACKETS[1], 0, 1),
  );
  for (const operatingPoint of [0, 1]) {
    const { pictures } = await decode([packet], { operatingPoint });
    assert.deepEqual(pictures, [PICTURES[1 - operatingPoint]]);
  }
});

Deno.test("a raw stream may come in pieces of any size", async () => {
  for (const name of ["section5.obu", "annexb.obu"]) {
    const file = fixture(`av1/${name}`);
    const { pictures: expected } = await decodePackets("av1", [file]);
    assert.equal(expected.length, 6);
    for (const size of [1, 7, 100]) {
      const pieces = Array.from(
        { length: Math.ceil(file.length / size) },
        (_, i) => file.subarray(i * size, (i + 1) * size),
      );
      const { pictures, damage } = await decodePackets("av1", pieces);
      assert.deepEqual([damage, pictures], [[], expected]);
    }
  }
});

Deno.test("a raw stream is found again behind rubbish", async () => {
  for (const name of ["section5.obu", "annexb.obu"]) {
    const file = fixture(`av1/${name}`), rubbish = Array(99).fill(0xff);
    const { pictures: once } = await decodePackets("av1", [file]);
    const { pictures, damage } = await decodePackets("av1", [
      concat(file, rubbish, file),
    ]);
    assert.deepEqual(pictures.map(md5Of), [...once, ...once].map(md5Of));
    assert.match(damage.join(), /No OBU begins where one should/);
  }
});

Deno.test("what is not decoded is refused by name", async () => {
  await assert.rejects(createDecoder("av1", { entropy: "software" }), {
    code: "unsupported",
    message: /AV1 with entropy: "software"/,
  });
  const reserved = sequenceWith((text) => `011${text.slice(3)}`);
  assert.match((await decode([reserved])).error, /profile/);
  const list = obu(obus.OBU_TILE_LIST, [0]);
  assert.match((await decode([list])).error, /large scale tiles/);
});

Deno.test("a stream that is joined asks once for a key frame", async () => {
  const { log, pictures } = await decode(PACKETS.slice(2, 7));
  assert.equal(log.join(" "), "missing-reference key-frame-needed I3 P4");
  assert.deepEqual(pictures, PICTURES.slice(5, 7));
});

Deno.test("a frame that is cut keeps its top, and takes the rest from an earlier frame", async () => {
  const cut = PACKETS[5].subarray(0, 0.7 * PACKETS[5].length);
  // Without the loop filters, which would go over what is concealed too.
  const { log, pictures } = await decode([PACKETS[0], cut, PACKETS[5]], {
    degrade: 3,
  });
  assert.equal(log.join(" "), "I0 truncated key-frame-needed I1? I2");
  assert.deepEqual(row(pictures[1], 0), row(pictures[2], 0));
  assert.deepEqual(row(pictures[1], 138), row(pictures[0], 138));
});

Deno.test("with frame-copy, a damaged frame repeats the latest reference", async () => {
  const packets = [
    ...PACKETS.slice(0, 2),
    PACKETS[5].subarray(0, -200),
    PACKETS[5],
  ];
  for (const threads of [1, 2]) {
    const { pictures } = await decode(packets, {
      concealment: "frame-copy",
      threads,
    });
    assert.deepEqual(
      pictures.map(md5Of),
      [0, 1, 1, 5].map((i) => md5Of(PICTURES[i])),
    );
  }
});

Deno.test("zeros behind a tile are padding, and other data is damage", async () => {
  const padded = (byte) =>
    decode([
      concat(
        sequenceWith((text) => text),
        obu(obus.OBU_FRAME, KEY_FRAME.payload, Array(20).fill(byte)),
      ),
    ]);
  assert.deepEqual((await padded(0)).log, ["I0"]);
  assert.match((await padded(1)).damage[0], /does not end with/);
});

Deno.test("a sequence may bring another size and depth", async () => {
  const deep = await packetsOf("422.ivf");
  const expected = [
    ...PICTURES.slice(0, 2),
    ...(await decode(deep)).pictures,
    PICTURES[0],
  ];
  const packets = [...PACKETS.slice(0, 2), ...deep, PACKETS[0]];
  for (const threads of [1, 2]) {
    const { pictures, damage } = await decode(packets, { threads });
    assert.deepEqual([damage, pictures], [[], expected]);
  }
});

Deno.test("a sequence is held to the limits", async () => {
  assert.match(
    (await decode(PACKETS, { maxHeight: 138 })).error,
    /101x139 is past the limit maxHeight/,
  );
  const { memory } = await probe(fixture("av1/scene.webm"));
  const { pictures } = await decode(PACKETS, { maxMemory: memory });
  assert.deepEqual(pictures, PICTURES);
  assert.match(
    (await decode(PACKETS, { maxMemory: memory / 2 })).error,
    /maxMemory/,
  );
  const limits = { maxWidth: 101, maxHeight: 139, maxUnitBytes: 20000 };
  assert.ok(await planMemory("av1", limits) >= memory);
});

Deno.test("the memory that is taken stays within the plan", async () => {
  for (const name of ["tools.ivf", "grain.ivf", "422.ivf"]) {
    // A module of its own gets a new instance.
    const modules = Object.fromEntries(["av1", "av1_deep"].map((id) => {
      const url = new URL(`../../../hw/modules/${id}.wasm`, import.meta.url);
      return [id, new WebAssembly.Module(Deno.readFileSync(url))];
    }));
    const { memory } = await probe(fixture(`av1/${name}`));
    await decodeFile(fixture(`av1/${name}`), { modules }, ({ planes }) => {
      assert.ok(planes[0].data.buffer.byteLength <= memory, name);
    });
  }
});

Deno.test("WebCodecs knows the codec strings", async () => {
  const supports = async (codec) =>
    (await VideoDecoder.isConfigSupported({ codec })).supported;
  // deno-fmt-ignore
  const good = ["av01.0.04M.08", "av01.0.04M.10.0.112.09.16.09.0", "av01.1.31H.10", "av01.2.15M.12"];
  // deno-fmt-ignore
  const bad = ["av1", "av01", "av01.3.04M.08", "av01.0.24M.08", "av01.0.04M.12", "av01.0.04M.08.0"];
  for (const codec of good) assert.ok(await supports(codec), codec);
  for (const codec of bad) assert.ok(!await supports(codec), codec);
});

Deno.test("WebCodecs takes no inter frame as a key chunk", async () => {
  const { frame, samples } = await decodeKeyAndDelta("av01.0.00M.08", PACKETS);
  assert.deepEqual([frame.timestamp, samples], [1, PICTURES[1]]);
});

Deno.test("a raw stream loses no frame for lack of temporal delimiters", async () => {
  assert.deepEqual(await decodePackets("av1", PACKETS), await decode(PACKETS));
  const layers = concat(
    sequenceOfPoints(0x301, 0x101),
    inLayer(PACKETS[0], 0, 0),
    inLayer(PACKETS[1], 0, 1),
  );
  const { pictures } = await decodePackets("av1", [layers, layers]);
  assert.deepEqual(pictures, [PICTURES[1], PICTURES[1]]);
});

Deno.test("packets that grow do not take more than maxMemory", async () => {
  const url = new URL("../../../hw/modules/av1.wasm", import.meta.url);
  const { memory } = await probe(fixture("av1/scene.webm"));
  const maxMemory = memory + 12.1e6;
  const units = [2e6, 2.001e6, 4.01e6].map((padding) =>
    concat(
      obu(obus.OBU_TEMPORAL_DELIMITER),
      sequenceWith((text) => text),
      obu(obus.OBU_FRAME, KEY_FRAME.payload, new Uint8Array(padding)),
    )
  );
  const modules = { av1: new WebAssembly.Module(Deno.readFileSync(url)) };
  await assert.rejects(
    decodeFile(concat(...units), { modules, maxMemory }, ({ planes }) => {
      assert.ok(planes[0].data.buffer.byteLength <= maxMemory);
    }),
    { code: "limit" },
  );
});
