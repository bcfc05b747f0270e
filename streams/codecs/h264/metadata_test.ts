import assert from "node:assert/strict";
import {
  nalOf,
  pps,
  slice,
  sps,
  u,
  ue,
} from "../../../core/h264/test_streams.ts";
import { annexB, fixture, play } from "../../test_support.ts";

const metadataOf = async (bytes) =>
  (await play(bytes, { strict: true })).frames.map((f) => f.metadata());
const sei = (...bytes) => nalOf(6, bytes.map((byte) => u(byte, 8)).join(""));
const IDR = slice({ type: "IDR", data: (ue(3) + "111").repeat(2) });
const SETS = [sps({ poc: ue(2) }), pps()];
const inter = (frameNum, rest?) =>
  slice({ type: "P", frameNum, data: ue(2), ...rest });

Deno.test("a frame tells what the encoder was told", async () => {
  const { frames } = await play(fixture("metadata.264"));
  for (const frame of frames) frame.close();
  const { sei, userData, fieldOrder, fieldCount, ...first } = frames[0]
    .metadata();
  const lasting = {
    masteringDisplay: {
      red: { x: 0.68, y: 0.32 },
      green: { x: 0.265, y: 0.69 },
      blue: { x: 0.15, y: 0.06 },
      white: { x: 0.3127, y: 0.329 },
      maxLuminance: 1000,
      minLuminance: 0.0001,
    },
    contentLightLevel: { max: 1000, maxFrameAverage: 400 },
  };
  assert.deepEqual(first, {
    coded: { width: 176, height: 96, x: 0, y: 0 },
    pixelAspectRatio: [40, 33],
    frameRate: 37.5,
    bitRate: 640000,
    colorCodes: { primaries: 9, transfer: 16, matrix: 9 },
    chromaLocation: 2,
    videoFormat: 2,
    overscan: true,
    idr: true,
    reference: true,
    frameNum: 0,
    idrPicId: 0,
    pictureOrder: 0,
    temporalId: 0,
    longTermMarks: [],
    ...lasting,
  });
  assert.deepEqual([fieldOrder, fieldCount], ["top-first", 3]);
  assert.deepEqual(sei.map(({ type }) => type).sort(), [0, 1, 137, 144, 5]);
  assert.equal(userData[0].uuid, "dc45e9bd-e6d9-48b7-962c-d820d923eeef");
  assert.match(new TextDecoder().decode(userData[0].data), /^x264 - core/);
  assert.deepEqual([frames[0].displayWidth, frames[0].displayHeight], [
    213,
    96,
  ]);

  const { masteringDisplay, contentLightLevel } = frames[3].metadata();
  assert.deepEqual({ masteringDisplay, contentLightLevel }, lasting);
  // 3:2 pulldown: three field times, then two.
  assert.deepEqual(frames.map((f) => f.timestamp), [0, 40000, 66667, 106667]);
});

Deno.test("the light level ends with its sequence", async () => {
  const level = sei(144, 4, 0, 0, 1, 2);
  const all = await metadataOf(annexB([...SETS, level, IDR, inter(1), IDR]));
  assert.deepEqual(all.map((m) => m.contentLightLevel?.maxFrameAverage), [
    258,
    258,
    undefined,
  ]);
});

Deno.test("field order comes from pic_struct, or else from the coding", async () => {
  const orderOf = async (bytes) => (await metadataOf(bytes))[0].fieldOrder;
  assert.equal(await orderOf(fixture("mbaff-cavlc.264")), "top-first");
  assert.equal(await orderOf(fixture("mbaff-cabac.264")), "bottom-first");
  assert.equal(await orderOf(fixture("open-gop.264")), "progressive");
  const fields = annexB([
    sps({ fields: true }),
    pps(),
    slice({
      type: "IDR",
      poc: 0,
      structure: "bottom",
      data: (ue(3) + "111").repeat(2),
    }),
    inter(0, { poc: 1, structure: "top" }),
  ]);
  assert.equal(await orderOf(fields), "bottom-first");
});

Deno.test("any SEI comes with its frame, without emulation prevention", async () => {
  const messages = sei(4, 3, 0xb5, 0, 0x31, 255, 45, 5, 0, 0, 1, 0, 0);
  const all = await metadataOf(annexB([...SETS, IDR, messages, inter(1)]));
  const caption = Uint8Array.of(0xb5, 0, 0x31);
  assert.deepEqual(all.map((m) => m.sei), [[], [
    { type: 4, data: caption },
    { type: 300, data: Uint8Array.of(0, 0, 1, 0, 0) },
  ]]);
  assert.deepEqual(all[1].userData, [{ data: caption }]);
});

Deno.test("a frame has the feedback that a sender needs", async () => {
  const all = await metadataOf(annexB([
    ...SETS,
    slice({ type: "IDR", idrFlags: "01", data: (ue(3) + "111").repeat(2) }),
    Uint8Array.of(0x6e, 0x80, 0x80, 2 << 5 | 7, 0x80),
    inter(1),
    inter(2, { mmco: [4, 3, 3, 0, 1, 6, 2] }),
    inter(3, { reference: false }),
  ]));
  assert.deepEqual(
    all.map((m) => [m.frameNum, m.idrPicId, m.temporalId, m.reference]),
    [[0, 0, 0, true], [1, 0, 2, true], [2, 0, 0, true], [3, 0, 0, false]],
  );
  assert.deepEqual(all.map((m) => m.longTermMarks), [
    [{ frameNum: 0, index: 0 }],
    [],
    [{ frameNum: 1, index: 1 }, { frameNum: 2, index: 2 }],
    [],
  ]);
});
