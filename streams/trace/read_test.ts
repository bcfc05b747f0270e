import assert from "node:assert/strict";
import {
  nalOf,
  pps,
  se,
  slice,
  sps,
  u,
  ue,
} from "../../core/h264/test_streams.ts";
import { annexB, chunked, fixture, isSlice, unitsOf } from "../test_support.ts";
import { readTrace, readTraceText } from "./mod.ts";

const SLICES = fixture("baseline-slices-crop.264");
const HEADERS = { depth: "headers" };
/** I_16x16_0_0_0, intra_chroma_pred_mode, mb_qp_delta, an empty DC block. */
const INTRA = ue(1) + ue(0) + se(0) + "1";

const streamOf = (...nals) => annexB(nals.map(({ data }) => data));
const idr = (data) => slice({ type: "IDR", poc: 0, data });
const pick = (entries, name) =>
  entries.filter((entry) => entry.type === "element" && entry.name === name);
const ofType = (entries, type) =>
  entries.filter((entry) => entry.type === type);

/** The entries, with the error that ended them as `error`. */
async function trace(source, options) {
  const entries = [];
  try {
    for await (const entry of readTrace(source, options)) entries.push(entry);
  } catch (error) {
    entries.error = error;
  }
  return entries;
}

Deno.test("A fault names its element, what was expected and what was found", async () => {
  // Slice data begins at bit 27.
  const inData = (data) => [sps(), pps(), idr(data)];
  const dc = ue(1) + ue(0) + se(0);
  const ones = "1".repeat(9);
  const cases = [
    [[sps({ refs: 17 })], "max_num_ref_frames", 38, "0..16", "17"],
    [[nalOf(0x67, u(77, 8))], "level_idc", 24, "more bits", "the end"],
    [[sps(), pps(), nalOf(0xe5, "")], "forbidden_zero_bit", 0, "0..0", "1"],
    [
      [sps(), pps(), slice({ type: "IDR", poc: 0, firstMb: 2 })],
      "first_mb_in_slice",
      8,
      "0..1",
      "2",
    ],
    [inData(ue(26)), "mb_type", 27, "0..25", "26"],
    [
      inData("0".repeat(40)),
      "mb_type",
      27,
      "a codeword of 9.1",
      "0".repeat(32),
    ],
    [
      inData(dc + "0".repeat(16)),
      "coeff_token",
      32,
      "a codeword of Table 9-5 for nC 0",
      "0".repeat(15),
    ],
    [
      inData(dc + "001 00 0011 00001".replaceAll(" ", "")),
      "run_before",
      41,
      "0..7",
      "8",
    ],
    [
      inData(ue(0) + "1".repeat(17) + ue(48) + ones),
      "coded_block_pattern",
      45,
      "the codeNum of coded_block_pattern in 0..47",
      "48",
    ],
    [inData(ue(1) + ue(0)), "mb_qp_delta", 31, "more bits", "the end"],
    [
      inData(INTRA.repeat(3)),
      "rbsp_trailing_bits",
      39,
      "the end of the slice behind macroblock 1, the last there is",
      "7 more bits",
    ],
  ];
  for (const [nals, ...wanted] of cases) {
    const entries = await trace(streamOf(...nals, sps()));
    const { type, name, position, expected, found, code } = entries.at(-1);
    assert.deepEqual([type, name, position, expected, found], [
      "fault",
      ...wanted,
    ]);
    assert.equal(entries.error.code, code);
    assert.match(entries.error.message, RegExp(`${name} at bit ${position} `));
  }
});

Deno.test("A CABAC slice that outruns its picture ends at its last flag", async () => {
  const [set, ...rest] = unitsOf(fixture("mbaff-cabac.264"));
  // One row of pairs fewer: pic_height_in_map_units_minus1 goes from 2 to 1.
  const [{ position, value }] = pick(
    await trace(annexB([set]), HEADERS),
    "pic_height_in_map_units_minus1",
  );
  assert.equal(value, 2);
  const lower = set.slice();
  lower[position + 2 >> 3] ^= 0x80 >> (position + 2) % 8;
  const bytes = annexB([lower, ...rest]);
  const { name, macroblock, expected, found } = (await trace(bytes)).at(-1);
  assert.deepEqual([name, macroblock, expected, found], [
    "end_of_slice_flag",
    43,
    "1 behind macroblock 43, the last there is",
    "0",
  ]);
  let text = "";
  await assert.rejects(async () => {
    for await (
      const lines of readTraceText(bytes, { macroblocks: [[60, 99]] })
    ) text += lines;
  });
  assert.match(text, /^fault: .* \(frame 0, macroblock 43\)\n$/m);
});

Deno.test("What decoding survives is a warning, unless the trace is strict", async () => {
  const cases = [
    [sps({ vui: "1" }), /aspect_ratio_idc.*the end/],
    [pps({ extension: "1" }), /pic_scaling|second_chroma|rbsp_trailing_bits/],
    [pps({ spsId: 3 }), /SPS 3/],
    [nalOf(6, u(200, 8) + u(9, 8)), /sei_payload/],
    [nalOf(0x63, ue(0)), /partition A is lost/],
  ];
  for (const [odd, message] of cases) {
    const bytes = streamOf(sps(), odd, sps(), pps(), idr(INTRA + INTRA));
    const entries = await trace(bytes);
    assert.match(ofType(entries, "warning")[0].message, message);
    assert.deepEqual([pick(entries, "mb_type").length, entries.error], [
      2,
      undefined,
    ]);
    const strict = await trace(bytes, { strict: true });
    assert.equal(strict.at(-1).type, "fault");
    assert.match(strict.error.message, message);
  }
});

Deno.test("A stream is joined at its parameter sets, which it may not lose", async () => {
  const units = unitsOf(SLICES);
  const early = units.filter(isSlice).slice(3, 6);
  const entries = await trace(annexB([...early, ...units]), HEADERS);
  assert.deepEqual(
    ofType(entries, "warning").map(({ nal, name }) => [nal, name]),
    [0, 1, 2].map((nal) => [nal, "pic_parameter_set_id"]),
  );
  assert.deepEqual([entries.at(-1).frame, entries.error], [11, undefined]);
  assert.equal(
    (await trace(annexB(early))).error.code,
    "missing-parameter-set",
  );
  const lost = slice({ type: "P", poc: 2, frameNum: 1, ppsId: 9 });
  const fault = (await trace(streamOf(sps(), pps(), idr(INTRA + INTRA), lost)))
    .at(-1);
  assert.deepEqual([fault.type, fault.code, fault.frame], [
    "fault",
    "missing-parameter-set",
    1,
  ]);
});

Deno.test("Units go with their picture, and two fields make a frame", async () => {
  const field = (structure, frameNum, poc) =>
    slice({ type: poc ? "I" : "IDR", structure, frameNum, poc });
  const entries = await trace(
    streamOf(
      pps(),
      sps({ fields: true }),
      field("top", 0, 0),
      nalOf(12, u(255, 8)),
      nalOf(9, "111"),
      field("bottom", 0, 1),
      pps(),
      field("top", 1, 2),
      field("top", 2, 4),
      field("frame", 3, 6),
    ),
    { ...HEADERS, strict: true },
  );
  assert.equal(
    ofType(entries, "nal").map(({ frame, picture }) => `${frame}/${picture}`)
      .join(" "),
    "0/0 0/0 0/0 0/0 0/1 0/1 1/2 1/2 2/3 3/4",
  );
  assert.equal(pick(entries, "ff_byte").length, 1);
});

Deno.test("HEVC's pan-scan offsets have their index", async () => {
  const sei = [0, 0, 1, 0x4e, 1, 2, 1, 0b10111111, 0x80];
  const bytes = Uint8Array.from([...fixture("hevc/pan.265"), ...sei]);
  const entries = await trace(bytes, HEADERS);
  assert.equal(pick(entries, "pan_scan_rect_top_offset[0]").length, 1);
  assert.equal(pick(entries, "pan_scan_rect_persistence_flag")[0].value, 1);
});

Deno.test("Filters and depths give parts of the whole trace", async () => {
  const bytes = fixture("mbaff-cabac.264");
  const all = await trace(bytes, { depth: "bins", frames: [[0, 2]] });
  const inData = ({ macroblock }) => macroblock !== undefined;
  const some = await trace(bytes, {
    depth: "bins",
    frames: [2, 0],
    macroblocks: [3, [60, Infinity]],
  });
  assert.deepEqual(
    some.filter(inData),
    all.filter(({ frame, macroblock }) =>
      frame !== 1 && (macroblock === 3 || macroblock >= 60)
    ),
  );
  const elements = await trace(bytes, { frames: [2] });
  assert.deepEqual(
    elements,
    all.filter(({ frame }) => frame === 2).map(({ bins: _, ...rest }) => rest),
  );
  const headers = await trace(bytes, { ...HEADERS, frames: [2] });
  assert.deepEqual(headers, elements.slice(0, elements.findIndex(inData)));
});

Deno.test("Damage outside the selected frames does not end the trace", async () => {
  const next = slice({ type: "I", poc: 2, frameNum: 1, data: INTRA + INTRA });
  const bytes = streamOf(sps(), pps(), idr(ue(26)), next);
  assert.equal((await trace(bytes, { frames: [1] })).error, undefined);
  assert.equal(
    (await trace(bytes, { macroblocks: [1] })).at(-1).name,
    "mb_type",
  );
});

Deno.test("A trace does not depend on the container or on chunks", async () => {
  const slices = async (source) =>
    (await trace(source, { frames: [3], macroblocks: [0] }))
      .filter(({ macroblock }) => macroblock === 0).map(({ name, bits }) =>
        name + bits
      );
  const raw = await slices(fixture("containers/open-gop.mp4"));
  assert.ok(raw.length > 0);
  assert.deepEqual(
    await slices(chunked(fixture("containers/open-gop.m2t"), 7)),
    raw,
  );
  for (const kind of ["mkv", "flv", "avi"]) {
    assert.deepEqual(await slices(fixture(`containers/open-gop.${kind}`)), raw);
  }
  assert.ok((await slices(fixture("camera.pcap"))).length > 0);
});

Deno.test("Other codecs are refused by name, and wrong options at once", async () => {
  const cases = {
    "bare.mjpeg": /JPEG/,
    "bare.h263": /H\.263/,
    "bare.ogv": /theora/i,
    "vp9.webm": /VP9/,
  };
  for (const [file, name] of Object.entries(cases)) {
    const { error, length } = await trace(fixture(`containers/${file}`));
    assert.deepEqual([error.code, length], ["unsupported", 0]);
    assert.match(error.message, name);
  }
  for (
    const options of [{ depth: "all" }, { frames: 3 }, { frames: [[2, 1]] }, {
      macroblocks: [0.5],
    }]
  ) {
    assert.throws(() => readTrace(SLICES, options), TypeError);
  }
});

Deno.test("An endless source is read on demand, and cancelled", async () => {
  for (const end of ["cancel", "abort", "frames"]) {
    let pulls = 0;
    const { promise: cancelled, resolve: cancel } = Promise.withResolvers();
    const pull = (controller) =>
      void (pulls++, controller.enqueue(SLICES.slice()));
    const source = new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
    const abort = new AbortController();
    const reader = readTraceText(source, { signal: abort.signal, frames: [0] })
      .getReader();
    assert.match((await reader.read()).value, /^ +nal +frame/);
    const drain = async () => {
      while (!(await reader.read()).done);
    };
    if (end === "cancel") await reader.cancel();
    else if (end === "frames") await drain();
    else {
      abort.abort();
      await assert.rejects(drain, { name: "AbortError" });
    }
    await cancelled;
    assert.ok(pulls <= 3, `${pulls} chunks were read`);
  }
});
