import assert from "node:assert/strict";
import { EIGHT_BIT_420, SliceType, Structure } from "../backend.ts";
import * as R from "../record.ts";
import { createSliceDataParser } from "./slice_data.ts";
import { packBits, se, ue } from "./test_bits.ts";

const P = { sliceType: SliceType.P };
const MBAFF = { ...P, mbaff: true };
/** I_16x16_0_0_0, intra_chroma_pred_mode, mb_qp_delta, an empty DC block. */
const intra = (mbQpDelta = 0) => ue(1) + ue(0) + se(mbQpDelta) + "1";

/** Parses slice data, which the stop bit follows, in a 2x2 picture. */
function parse(text, options = {}) {
  const { structure = Structure.Frame, mbaff = false, chroma = 1 } = options;
  const result = { records: [] };
  const parser = createSliceDataParser(
    (end) => result.end = end,
  );
  try {
    parser(
      {
        ...EIGHT_BIT_420,
        widthInMbs: 2,
        heightInMbs: 2,
        chromaFormatIdc: chroma,
        ...options.format,
      },
      { structure, mbaff },
      {
        payload: packBits(text + "1"),
        headerBits: 0,
        sliceType: SliceType.I,
        firstMbAddr: 0,
        cabac: false,
        cabacInitIdc: 0,
        sliceQp: 26,
        numRefIdxActive: [1, 0],
        transform8x8Mode: false,
        direct8x8Inference: true,
        ...options,
      },
      (record) => result.records.push(record.slice()),
    );
  } catch (error) {
    result.error = error;
  }
  return result;
}

const column = ({ records }, offset) => records.map((record) => record[offset]);

/** The error's code and macroblock, and the number of records before it. */
function fault(text, options) {
  const { error, records } = parse(text, options);
  return [error?.code, error?.location.macroblock, records.length];
}

Deno.test("A record holds a macroblock's syntax, and zeros elsewhere", () => {
  // One skipped macroblock, then P_L0_L0_16x8 without residual.
  const { records } = parse(
    ue(1) + ue(1) + ue(2) + ue(0) + se(3) + se(-4) + se(5) + se(6) + ue(0),
    { ...P, numRefIdxActive: [3, 0] },
  );
  const expected = new Uint8Array(R.RECORD_SIZE);
  expected[R.RECORD_ADDRESS] = 1;
  expected[R.RECORD_TYPE] = R.MB_P_16X16 + 1;
  expected[R.RECORD_QP] = 26;
  expected.set([2, 2, 0, 0, -1, -1, -1, -1], R.RECORD_REF_IDX);
  const mvd = new Int16Array(expected.buffer, R.RECORD_MVD);
  mvd.set([3, -4], 0);
  mvd.set([5, 6], 2 * 8);
  assert.equal(records[0][R.RECORD_TYPE], R.MB_P_SKIP);
  assert.deepEqual(records[1], expected);
});

Deno.test("Levels go by column, in the scan of a frame or a field", () => {
  // The DC block has a 1 at scan position 1.
  const text = ue(1) + ue(0) + se(0) + "01 0 011";
  const place = (structure) => {
    const [record] = parse(text, { structure }).records;
    const levels = new Int16Array(record.buffer, R.RECORD_LEVELS);
    return levels.indexOf(1) - R.DC_LEVELS;
  };
  assert.equal(place(Structure.Frame), 4);
  assert.equal(place(Structure.Top), 1);
});

Deno.test("QP wraps around, and carries over", () => {
  const result = parse(intra(25) + intra(2) + intra(0) + intra(-26));
  assert.deepEqual(column(result, R.RECORD_QP), [51, 1, 1, 27]);
});

Deno.test("Monochrome I_PCM has no chroma samples", () => {
  const text = ue(25) + "1111111" + "10000001".repeat(256);
  const { records, error } = parse(text, { chroma: 0 });
  const levels = new Int16Array(records[0].buffer, R.RECORD_LEVELS);
  assert.equal(error, undefined);
  assert.deepEqual([levels[255], levels[256]], [129, 0]);
  assert.deepEqual(fault(text), ["truncated", 0, 0]);
});

Deno.test("Skipped MBAFF macroblocks get their pair's field flag", () => {
  // The first pair has it in its bottom macroblock; the second inherits it.
  const bottom = "1" + ue(0) + "1" + se(0) + se(0) + ue(0);
  const result = parse(ue(1) + bottom + ue(2), MBAFF);
  assert.deepEqual(column(result, R.RECORD_ADDRESS), [0, 1, 2, 3]);
  assert.deepEqual(column(result, R.RECORD_FIELD), [1, 1, 1, 1]);
});

Deno.test("A CAVLC slice ends behind its last element", () => {
  const { end } = parse("101" + intra(-1), {
    headerBits: 3,
    firstMbAddr: 2,
  });
  assert.deepEqual(end, { bitPosition: 11, contexts: [] });
});

Deno.test("A CABAC slice ends with its stop bit and its contexts", () => {
  // mb_skip_flag has state 6 with a most probable 1, and takes 335 of the 510.
  // The last 2 of those end the slice, so the code is 333 in 9 bits.
  const { records, end } = parse("10100110", { ...P, cabac: true });
  assert.deepEqual(column({ records }, R.RECORD_TYPE), [R.MB_P_SKIP]);
  assert.equal(end.bitPosition, 9);
  assert.deepEqual(end.contexts[11], { pStateIdx: 7, valMPS: 1 });
});

Deno.test("Values out of range are invalid, behind the good records", () => {
  const invalid = (name, text, options) => {
    const first = options ? ue(1) : intra();
    const { error, records } = parse(first + text + "1".repeat(40), options);
    assert.match(error.message, new RegExp(`${name} as it must be`));
    assert.deepEqual([error.code, error.location.macroblock], ["invalid", 1]);
    assert.equal(records.length, 1);
  };
  invalid("mb_type", ue(26));
  invalid("mb_type", ue(31), P);
  invalid("mb_type", ue(49), { sliceType: SliceType.B });
  invalid("intra_chroma_pred_mode", ue(1) + ue(4));
  invalid("mb_qp_delta", intra(26));
  invalid("mb_qp_delta", intra(-27));
  invalid("sub_mb_type", ue(3) + ue(4), P);
  invalid("ref_idx_l0", ue(0) + ue(3), { ...P, numRefIdxActive: [3, 0] });
  invalid("mvd_l0", ue(0) + se(-32768) + se(32768), P);
  invalid("coded_block_pattern", "111" + ue(48), P);
  invalid("coded_block_pattern", "111" + ue(16), { ...P, chroma: 0 });
});

Deno.test("Slice data must stay inside the picture", () => {
  assert.deepEqual(fault(ue(4), P), [undefined, undefined, 4]);
  assert.deepEqual(fault(ue(5), P), ["invalid", 0, 0]);
  assert.deepEqual(fault(intra().repeat(5)), ["invalid", 4, 4]);
  const field = { structure: Structure.Bottom };
  assert.deepEqual(fault(intra().repeat(3), field), ["invalid", 2, 2]);
});

Deno.test("Slice data that ends early is truncated, not invalid", () => {
  const text = intra() + intra(-20);
  for (let length = intra().length + 1; length < text.length; length++) {
    assert.deepEqual(fault(text.slice(0, length)), ["truncated", 1, 1]);
  }
  assert.deepEqual(fault("", P), ["truncated", 0, 0]);
  assert.deepEqual(fault("", { cabac: true }), ["truncated", 0, 0]);
});

Deno.test("An MBAFF slice that ends inside a pair is truncated", () => {
  assert.deepEqual(fault(ue(3), MBAFF), ["truncated", 2, 2]);
});
