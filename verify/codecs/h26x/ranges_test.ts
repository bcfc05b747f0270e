// Valid streams cannot show a range that is too wide, and seldom touch the ends of
// one that is too narrow. So the bounds that the parsers give the bit reader are
// held to those of 7.4, in the headers of generated streams.
import assert from "node:assert/strict";
import { SliceReader } from "../../../core/h264/slice_reader.ts";
import { pps, slice, sps } from "../../../core/h264/test_streams.ts";
import { BitReader } from "../../../core/h26x/bit_reader.ts";
import { recoveryPointOf as h264RecoveryOf } from "../../../core/h264/sei.ts";
import { recoveryPointOf } from "../../../core/hevc/sei.ts";
import { parseSps } from "../../../core/hevc/sps.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import { fixture } from "../../../streams/test_support.ts";
import { times } from "../../harness/dice.ts";
import { h264Source } from "../h264/damage/source.ts";
import { EXTENDED } from "../h264/properties/extended.ts";
import { HEVC_SOURCE } from "../hevc/damage.ts";
import { unitsOf, withValue } from "./units.ts";

const signed = (half) => [-half, half - 1];
const qpBdOffset = (v) => 6 * (v.bit_depth_luma_minus8 ?? 0);
const qpDelta = (v, base) => [-qpBdOffset(v) - 26 - base, 25 - base];
const mapUnits = (v) =>
  (v.pic_width_in_mbs_minus1 + 1) * (v.pic_height_in_map_units_minus1 + 1);

/**
 * By a pattern of names: the range, or the greatest value if the least is 0. A
 * function gets the latest value of each element, and the elements before it in
 * its unit. An element that is not listed must be read with no bounds: either it
 * has none, or decoding can do without them, or they are checked afterwards.
 */
const H264 = {
  "seq_parameter_set_id|long_term_pic_num": 31,
  "num_ref_idx_l._default_active_minus1": 31,
  "pic_parameter_set_id|num_ref_frames_in_pic_order_cnt_cycle": 255,
  "chroma_format_idc": 3,
  "bit_depth_.*|slice_group_map_type|memory_management_control_operation": 6,
  "log2_max_(frame_num|pic_order_cnt_lsb)_minus4": 12,
  "pic_order_cnt_type|weighted_bipred_idc|colour_plane_id|cabac_init_idc": 2,
  "disable_deblocking_filter_idc": 2,
  "max_num_(ref|reorder)_frames|max_long_term_frame_idx_plus1": 16,
  "long_term_frame_idx": 15,
  "num_slice_groups_minus1|.*_log2_weight_denom": 7,
  "run_length_minus1|top_left|bottom_right|slice_group_change_rate_minus1": (
    v,
  ) => mapUnits(v) - 1,
  "pic_size_in_map_units_minus1": (v) => [mapUnits(v) - 1, mapUnits(v) - 1],
  "delta_scale|(luma|chroma)_(weight|offset)_l.": signed(128),
  "pic_init_qp_minus26": (v) => qpDelta(v, 0),
  "slice_qp_delta": (v) => qpDelta(v, v.pic_init_qp_minus26),
  "slice_qs_delta": (v) => qpDelta({}, v.pic_init_qs_minus26),
  "(second_)?chroma_qp_index_offset": [-12, 12],
  "slice_.*_offset_div2": [-6, 6],
  "slice_type": 9,
  "idr_pic_id": 65535,
  "redundant_pic_cnt": 127,
  "abs_diff_pic_num_minus1": (v) =>
    2 ** (v.log2_max_frame_num_minus4 + 4 + (v.field_pic_flag ?? 0)) - 1,
  "modification_of_pic_nums_idc": (v, before) => {
    const start = before.findLastIndex(({ name }) =>
      /^ref_pic_list/.test(name)
    );
    const list = `num_ref_idx_l${before[start].name.at(-1)}`;
    const last = v[`${list}_active_minus1`] ??
      v[`${list}_default_active_minus1`];
    return [before.length - start - 1 > 2 * last ? 3 : 0, 3];
  },
};

const minCb = (v) => v.log2_min_luma_coding_block_size_minus3 + 3;
const ctb = (v) => minCb(v) + v.log2_diff_max_min_luma_coding_block_size;
const minTb = (v) => v.log2_min_luma_transform_block_size_minus2 + 2;
const columns = (v) => Math.ceil(v.pic_width_in_luma_samples / 2 ** ctb(v));
const rows = (v) => Math.ceil(v.pic_height_in_luma_samples / 2 ** ctb(v));
const offsetHalf = (v, plane) =>
  128 << (v.high_precision_offsets_enabled_flag ?? 0) *
    v[`bit_depth_${plane}_minus8`];
/** A tile leaves a block for each of those after it. */
const tileSize = (name, count, size) => (v, before) =>
  before.reduce(
    (left, field) => field.name === name ? left - field.value : left,
    size(v) - v[count] - 1,
  );

/** Where 7.4 names the SPS's buffer size, which encoders understate, 15 stands (A.4.2). */
const HEVC = {
  "[sp]ps_seq_parameter_set_id|sps_max_(dec_pic_buf.*|num_reorder_pics)": 15,
  "num_negative_pics": 15,
  "num_positive_pics": (v) => 15 - v.num_negative_pics,
  "sps_max_sub_layers_minus1": 6,
  "(pps|slice)_pic_parameter_set_id": 63,
  "chroma_format_idc|log2_min_luma_coding_block_size_minus3": 3,
  "log2_max_transform_skip_block_size_minus2": 3,
  // The upper bound is the decoder's own.
  "pic_.*_in_luma_samples": [1, 2 ** 19],
  "bit_depth_.*": 8,
  "log2_max_pic_order_cnt_lsb_minus4": 12,
  "log2_min_luma_transform_block_size_minus2": (v) => minCb(v) - 3,
  "log2_diff_max_min_luma_transform_block_size": (v) =>
    Math.min(ctb(v), 5) - minTb(v),
  "max_transform_hierarchy_depth_.*": (v) => ctb(v) - minTb(v),
  "pcm_sample_bit_depth_luma_minus1": (v) => v.bit_depth_luma_minus8 + 7,
  "pcm_sample_bit_depth_chroma_minus1": (v) => v.bit_depth_chroma_minus8 + 7,
  "log2_min_pcm_luma_coding_block_size_minus3": 2,
  "log2_diff_max_min_pcm_luma_coding_block_size": (v) =>
    2 - v.log2_min_pcm_luma_coding_block_size_minus3,
  "num_short_term_ref_pic_sets": 64,
  "num_long_term_ref_pics_sps": 32,
  "abs_delta_rps_minus1|delta_poc_s._minus1": 2 ** 15 - 1,
  "delta_idx_minus1|short_term_ref_pic_set_idx": (v) =>
    v.num_short_term_ref_pic_sets - 1,
  "short_term_ref_pic_set_sps_flag": (v) =>
    Math.sign(v.num_short_term_ref_pic_sets),
  "lt_idx_sps": (v) => v.num_long_term_ref_pics_sps - 1,
  "delta_poc_msb_cycle_lt": (v) =>
    2 ** (28 - v.log2_max_pic_order_cnt_lsb_minus4),
  "scaling_list_pred_matrix_id_delta": (_, before) => {
    const i = before.filter(({ name }) => /pred_mode_flag/.test(name)).length;
    return (i - 1) % 6;
  },
  "scaling_list_dc_coef_minus8": [-7, 247],
  "scaling_list_delta_coef|delta_(luma|chroma)_weight_l.": signed(128),
  "num_ref_idx_l._(default_)?active_minus1": 14,
  "init_qp_minus26": (v) => qpDelta(v, 0),
  "slice_qp_delta": (v) => qpDelta(v, v.init_qp_minus26),
  "diff_cu_.*_depth": (v) => ctb(v) - minCb(v),
  "(pps|slice)_c._qp_offset|c._qp_offset_list": [-12, 12],
  "chroma_qp_offset_list_len_minus1": 5,
  ".*_offset_div2": [-6, 6],
  "num_tile_columns_minus1": (v) => columns(v) - 1,
  "num_tile_rows_minus1": (v) => rows(v) - 1,
  "column_width_minus1": tileSize(
    "column_width_minus1",
    "num_tile_columns_minus1",
    columns,
  ),
  "row_height_minus1": tileSize(
    "row_height_minus1",
    "num_tile_rows_minus1",
    rows,
  ),
  "log2_parallel_merge_level_minus2": (v) => ctb(v) - 2,
  "log2_sao_offset_scale_luma": (v) => Math.max(0, v.bit_depth_luma_minus8 - 2),
  // Monochrome has no use for it, and gets the range of 16 bits.
  "log2_sao_offset_scale_chroma": (v) =>
    v.chroma_format_idc ? Math.max(0, v.bit_depth_chroma_minus8 - 2) : 6,
  "slice_segment_address": (v) => columns(v) * rows(v) - 1,
  "slice_type": (v) => ["no_output_of_prior_pics_flag" in v ? 2 : 0, 2],
  "collocated_ref_idx": (v) => {
    const list = `num_ref_idx_l${1 - (v.collocated_from_l0_flag ?? 1)}`;
    return v[`${list}_active_minus1`] ?? v[`${list}_default_active_minus1`];
  },
  "luma_log2_weight_denom": 7,
  "delta_chroma_log2_weight_denom": (
    { luma_log2_weight_denom: luma },
  ) => [0 - luma, 7 - luma],
  "luma_offset_l.": (v) => signed(offsetHalf(v, "luma")),
  "delta_chroma_offset_l.": (v) => signed(4 * offsetHalf(v, "chroma")),
  "five_minus_max_num_merge_cand": 4,
  "num_entry_point_offsets": (v) =>
    ((v.num_tile_columns_minus1 ?? 0) + 1) *
      (v.entropy_coding_sync_enabled_flag
        ? rows(v)
        : v.num_tile_rows_minus1 + 1) - 1,
  "offset_len_minus1": 31,
  "slice_segment_header_extension_length": 256,
  // These depend on a derived reference picture set, and are not held to anything.
  "num_long_term_(sps|pics)|list_entry_l.": undefined,
};

function assertRanges(table, syntax, streams) {
  const patterns = Object.keys(table), unmet = new Set(patterns);
  const found = new Map();
  const patternOf = (name) =>
    found.get(name) ?? found.set(
      name,
      patterns.find((text) => RegExp(`^(${text})$`).test(name)) ?? "",
    ).get(name);
  const check = (fields, inherited) => {
    const v = { ...inherited };
    fields.forEach(({ name, descriptor, start, end, value, min, max }, i) => {
      const pattern = patternOf(name);
      unmet.delete(pattern);
      let range = pattern ? table[pattern] : {
        u: 2 ** (end - start) - 1,
        ue: 2 ** 32 - 2,
        se: [1 - 2 ** 31, 2 ** 31 - 1],
      }[descriptor];
      if (typeof range === "function") range = range(v, fields.slice(0, i));
      if (typeof range === "number") range = [0, range];
      if (range) assert.equal(`${name} ${[min, max]}`, `${name} ${range}`);
      v[name] = value;
    });
    return v;
  };
  for (const stream of streams) {
    // Each stream has one SPS. A PPS is parsed when a slice first names it.
    const ppss = new Map();
    let sps;
    for (const { data, fields } of unitsOf(syntax, stream)) {
      const kind = syntax.kindOf(data);
      const id = fields.find(({ name }) => /pic_parameter_set_id/.test(name));
      if (fields.length === 0 || kind === "pps" && fields.length <= 2) continue;
      if (kind === "sps") sps = check(fields);
      else if (kind === "pps") ppss.set(id.value, fields);
      else if (id) check(fields, check(ppss.get(id.value), sps));
    }
  }
  assert.deepEqual([...unmet], [], "No stream has these elements");
}

Deno.test("each element of H.264's headers is read with its range", () => {
  const [usual, extended] = [h264Source(), h264Source(EXTENDED)];
  const streams = times(60, (i) => (i % 2 ? extended : usual).generate(i + 1));
  assertRanges(H264, usual, streams);
});

Deno.test("each element of HEVC's headers is read with its range", () => {
  assertRanges(
    HEVC,
    HEVC_SOURCE,
    times(40, (i) => HEVC_SOURCE.generate(i + 1)),
  );
});

Deno.test("a slice of H.264 lies in its picture, and its lists fit its structure", () => {
  const takes = (spec) => {
    let good = true;
    const reader = new SliceReader(({ type }) => good &&= type !== "damage");
    // A frame has four macroblocks.
    const nals = [
      sps({ fields: true }),
      pps(),
      slice({ type: "B", poc: 0, ...spec }),
    ];
    for (const nal of nals) reader.read(nal);
    return good;
  };
  for (
    const [structure, name, most] of [
      ["frame", "firstMb", 3],
      ["top", "firstMb", 1],
      ["frame", "active", 16],
      ["top", "active", 32],
    ]
  ) {
    const edge = [most, most + 1].map((value) =>
      takes({ structure, [name]: value })
    );
    assert.deepEqual(edge, [true, false], name);
  }
});

Deno.test("a coding tree block has 16 to 64 samples a side, and a picture whole coding blocks", () => {
  const unit = unitsOf(HEVC_SOURCE, fixture("hevc/refresh.265"))[1];
  const parse = (name, value) => () => {
    const index = unit.fields.findIndex((field) => field.name === name);
    parseSps(new BitReader(withValue(HEVC_SOURCE, unit, index, value).data, 2));
  };
  for (const depth of [0, 4]) {
    assert.throws(
      parse("log2_diff_max_min_luma_coding_block_size", depth),
      /CtbLog2SizeY .* 4\.\.6/,
    );
  }
  for (
    const name of ["pic_width_in_luma_samples", "pic_height_in_luma_samples"]
  ) {
    for (const size of [65, 68]) {
      assert.throws(parse(name, size), /no whole number/);
    }
  }
});

Deno.test("a recovery point counts only if it is in the range of Annex D", () => {
  for (
    const [read, descriptor, inside, outside] of [[h264RecoveryOf, "ue", [
      0,
      65535,
    ], [65536]], [recoveryPointOf, "se", [-32768, 32767], [-32769, 32768]]]
  ) {
    const counts = [...inside, ...outside].map((count) => {
      const bits = new BitWriter();
      bits[descriptor](count);
      bits.code("10");
      return read([{ type: 6, data: bits.finish() }])?.frameCount;
    });
    assert.deepEqual(counts, [...inside, ...outside.map(() => undefined)]);
  }
});
