// The limits here are those of Annex A of each standard, and the values come from a trace.
// For HEVC's range extensions they are the ones by which the reference encoder picks a profile.
import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError, probe } from "../../../mod.ts";
import { readTrace } from "../../../streams/trace/mod.ts";
import { share, slowTest } from "../../harness/property.ts";
import { damageStream, h264Streams, hevcStreams } from "../../mod.ts";
import { drawPps, drawSps } from "../hevc/generate/parameter_sets.ts";
import { Chooser, recipeOf } from "../hevc/generate/recipe.ts";
import { drawSegments } from "../hevc/generate/slices.ts";
import { drawStructure } from "../hevc/generate/structure.ts";

const sample = (streams, numRuns) => fc.sample(streams, { seed: 1, numRuns });

/** Every value of each header field, and the most bits that a block has. */
async function inspect(bytes) {
  const values = new Map(), blocks = new Map();
  for await (const entry of readTrace(bytes, { strict: true })) {
    if (entry.type !== "element") continue;
    const name = entry.name.replace(/\[.*/, ""), { nal, macroblock } = entry;
    if (macroblock === undefined) {
      values.set(name, [...values.get(name) ?? [], entry.value]);
    } else if (!name.startsWith("pcm")) {
      const key = `${nal} ${macroblock}`;
      blocks.set(key, (blocks.get(key) ?? 0) + entry.bits.length);
    }
  }
  return {
    all: (name) => values.get(name) ?? [],
    blockBits: Math.max(0, ...blocks.values()),
  };
}

function assertAtMost(all, limits) {
  for (const [name, most] of Object.entries(limits)) {
    assert.ok(
      all(name).every((value) => value <= most),
      `${name}: ${all(name)}`,
    );
  }
}

/** A limit of -1 says that a field must be absent. */
const NOT_HIGH = { chroma_format_idc: -1, transform_8x8_mode_flag: -1 };
const NOT_EXTENDED = {
  num_slice_groups_minus1: 0,
  redundant_pic_cnt_present_flag: 0,
  slice_id: -1,
  slice_qs_delta: -1,
};
const BASELINE = {
  ...NOT_HIGH,
  entropy_coding_mode_flag: 0,
  weighted_pred_flag: 0,
  weighted_bipred_idc: 0,
  field_pic_flag: -1,
  direct_spatial_mv_pred_flag: -1,
  slice_id: -1,
  slice_qs_delta: -1,
};
const format = (chroma, depth) => ({
  chroma_format_idc: chroma,
  bit_depth_luma_minus8: depth - 8,
  bit_depth_chroma_minus8: depth - 8,
});
const LOSSY = { ...NOT_EXTENDED, qpprime_y_zero_transform_bypass_flag: 0 };

const H264 = {
  "constrained-baseline": ["Constrained Baseline", {
    ...BASELINE,
    ...NOT_EXTENDED,
  }],
  baseline: ["Baseline", BASELINE],
  main: ["Main", { ...NOT_HIGH, ...NOT_EXTENDED }],
  extended: ["Extended", { ...NOT_HIGH, entropy_coding_mode_flag: 0 }],
  high: ["High", { ...LOSSY, ...format(1, 8) }],
  high10: ["High 10", { ...LOSSY, ...format(1, 10) }],
  high422: ["High 4:2:2", { ...LOSSY, ...format(2, 10) }],
  high444: ["High 4:4:4 Predictive", { ...NOT_EXTENDED, ...format(3, 14) }],
};

slowTest(
  "An H.264 stream declares the profile that it is held to, and keeps to it",
  async () => {
    for (const [profile, [name, limits]] of Object.entries(H264)) {
      for (
        const { bytes } of sample(h264Streams(fc, { profile }), 20)
      ) {
        assert.equal((await probe(bytes)).profile, name);
        const { all, blockBits } = await inspect(bytes);
        assertAtMost(all, limits);
        assert.equal(new Set(all("profile_idc")).size, 1);
        const samples =
          [256, 384, 512, 768][Math.max(...all("chroma_format_idc"), 1)];
        const depth = 8 +
          Math.max(
            ...all("bit_depth_luma_minus8"),
            ...all("bit_depth_chroma_minus8"),
            0,
          );
        assert.ok(blockBits <= 128 + samples * depth, `${blockBits} bits`);
      }
    }
  },
);

const FIRST_EDITION = {
  sps_range_extension_flag: -1,
  pps_range_extension_flag: -1,
};
const RANGE = {
  extended_precision_processing_flag: 0,
  cabac_bypass_alignment_enabled_flag: 0,
};
const NOT_444 = {
  ...RANGE,
  transform_skip_rotation_enabled_flag: 0,
  transform_skip_context_enabled_flag: 0,
  implicit_rdpcm_enabled_flag: 0,
  explicit_rdpcm_enabled_flag: 0,
  intra_smoothing_disabled_flag: 0,
  persistent_rice_adaptation_enabled_flag: 0,
  log2_max_transform_skip_block_size_minus2: 0,
};

const HEVC = {
  main: ["Main", { ...FIRST_EDITION, ...format(1, 8) }],
  main10: ["Main 10", { ...FIRST_EDITION, ...format(1, 10) }],
  main12: ["Main 12", {
    ...NOT_444,
    ...format(1, 12),
    chroma_qp_offset_list_enabled_flag: 0,
  }],
  "main422-10": ["Main 4:2:2 10", { ...NOT_444, ...format(2, 10) }],
  "main422-12": ["Main 4:2:2 12", { ...NOT_444, ...format(2, 12) }],
  "main444-8": ["Main 4:4:4", { ...RANGE, ...format(3, 8) }],
  "main444-10": ["Main 4:4:4 10", { ...RANGE, ...format(3, 10) }],
  "main444-12": ["Main 4:4:4 12", { ...RANGE, ...format(3, 12) }],
};

slowTest(
  "An HEVC stream declares the profile that it is held to, and keeps to it",
  async () => {
    for (const [profile, [name, limits]] of Object.entries(HEVC)) {
      const streams = hevcStreams(fc, { profile, tools: { tiles: false } });
      for (const { bytes } of sample(streams, 8)) {
        assert.equal((await probe(bytes)).profile, name);
        const { all, blockBits } = await inspect(bytes);
        assertAtMost(all, { ...limits, num_extra_slice_header_bits: 0 });
        const side = 8 <<
          all("log2_min_luma_coding_block_size_minus3")[0] +
            all("log2_diff_max_min_luma_coding_block_size")[0];
        const samples = side * side *
          [1, 1.5, 2, 3][all("chroma_format_idc")[0]];
        assert.ok(blockBits <= 5 * 8 * samples / 3, `${blockBits} bits`);
      }
    }
  },
);

Deno.test("The tiles and slice segments of a profile keep to its sizes and to its level", () => {
  let tiled = 0;
  for (let seed = 1; seed <= share(100); seed++) {
    const size = {
      width: 1920 / (1 + seed % 8) & ~1,
      height: 1088 / (1 + seed % 11) & ~1,
    };
    const recipe = recipeOf(seed, {
      profile: "main",
      size,
      tools: { tiles: true },
    });
    const dice = new Chooser(recipe, 1), pictures = drawStructure(dice, 1);
    const pps = drawPps(dice, drawSps(dice, recipe, pictures));
    assert.ok(drawSegments(dice, pps, pictures[0], []).length <= 75);
    if (!pps.tilesEnabled) continue;
    tiled++;
    assert.ok(!pps.wavefronts);
    for (
      const [bounds, least] of [[pps.columnBounds, 256], [pps.rowBounds, 64]]
    ) {
      assert.ok(bounds.length - 1 <= 5);
      assert.ok(
        bounds.slice(1).every((bound, i) =>
          bound - bounds[i] << pps.sps.log2CtbSize >= least
        ),
      );
    }
  }
  assert.ok(tiled > 0);
});

Deno.test("A size holds for every frame, also while shrinking", async () => {
  for (const streamsOf of [h264Streams, hevcStreams]) {
    for (const size of [{ width: 18, height: 6 }, { width: 2, height: 20 }]) {
      let runs = 0;
      const sizes = new Set();
      await fc.check(
        fc.asyncProperty(streamsOf(fc, { size }), async ({ bytes, frames }) => {
          for (const { width, height } of [await probe(bytes), ...frames]) {
            sizes.add(`${width}x${height}`);
          }
          // It fails three times, to be shrunk so often.
          return ![2, 4, 6].includes(++runs);
        }),
        { seed: 1 },
      );
      assert.deepEqual([...sizes], [`${size.width}x${size.height}`]);
    }
  }
});

Deno.test("Options that no stream can meet are refused", () => {
  for (const streamsOf of [h264Streams, hevcStreams]) {
    assert.throws(() => streamsOf(fc, { profile: "best" }), /"best" .* main,/);
    assert.throws(
      () => streamsOf(fc, { profile: "main", tools: { chroma444: true } }),
      /"chroma444" in the profile main/,
    );
    for (const width of [0, 17, 1922, "16", undefined]) {
      assert.throws(
        () => streamsOf(fc, { size: { width, height: 16 } }),
        RangeError,
      );
    }
  }
  const size = { width: 16, height: 18 };
  assert.throws(
    () => h264Streams(fc, { size, tools: { mbaff: true } }),
    /height of 18/,
  );
});

Deno.test("damageStream changes a stream as its seed says, and leaves the original", async () => {
  for (
    const [codec, streamsOf] of [["h264", h264Streams], ["hevc", hevcStreams]]
  ) {
    const [{ bytes }] = sample(
      streamsOf(fc, { size: { width: 16, height: 16 } }),
      1,
    );
    const original = bytes.slice(), seen = new Set([`${bytes}`]);
    for (let seed = 0; seed < share(20); seed++) {
      const damaged = damageStream(bytes, { codec, seed });
      assert.deepEqual(damageStream(bytes, { codec, seed }), damaged);
      assert.ok(!seen.has(`${damaged}`));
      seen.add(`${damaged}`);
      await probe(damaged).catch((error) =>
        assert.ok(error instanceof DecodeError)
      );
    }
    assert.deepEqual(bytes, original);
    for (const input of [new Uint8Array(), Uint8Array.of(1, 2, 3, 4), "text"]) {
      assert.throws(
        () => damageStream(input, { codec, seed: 1 }),
        /start codes/,
      );
    }
    assert.throws(() => damageStream(bytes, { codec }), /seed/);
  }
  assert.throws(
    () => damageStream(new Uint8Array(), { codec: "vp9", seed: 1 }),
    /h264 or hevc/,
  );
});
