// What the standards' tables say of units, levels and profiles, for every row.
import assert from "node:assert/strict";
import * as buffering from "../../../core/h264/buffering.ts";
import { inspect } from "../../../core/h264/inspector.ts";
import { metadataOf as h264MetadataOf } from "../../../core/h264/metadata.ts";
import * as h264Profiles from "../../../core/h264/profiles.ts";
import { registration as h264 } from "../../../core/h264/registration.ts";
import { parseSps } from "../../../core/h264/sps.ts";
import { excessOf as h264ExcessOf } from "../../../core/h264/support.ts";
import { reorderVui, sps } from "../../../core/h264/test_streams.ts";
import { createInspector } from "../../../core/hevc/inspector.ts";
import { metadataOf } from "../../../core/hevc/metadata.ts";
import { profileName } from "../../../core/hevc/profiles.ts";
import { registration as hevc } from "../../../core/hevc/registration.ts";
import * as support from "../../../core/hevc/support.ts";
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import { times } from "../../harness/dice.ts";
import { joinUnits } from "./units.ts";

const BYTES = times(256, (i) => i);
const hex = (byte) => byte.toString(16).padStart(2, "0");
const h264Sps = (spec) => parseSps(sps(spec).data);

/** Table A-1 of H.264: level_idc, MaxFS and MaxDpbMbs. */
// deno-fmt-ignore
const H264_LEVELS = [
  [[9, 10], 99, 396], [[11], 396, 900], [[12, 13, 20], 396, 2376], [[21], 792, 4752],
  [[22, 30], 1620, 8100], [[31], 3600, 18000], [[32], 5120, 20480], [[40, 41], 8192, 32768],
  [[42], 8704, 34816], [[50], 22080, 110400], [[51, 52], 36864, 184320],
  [[60, 61, 62], 139264, 696320],
];
/** HEVC's general level limits (A.4.1): ten times the level, and MaxLumaPs. */
// deno-fmt-ignore
const HEVC_LEVELS = [
  [[10], 36864], [[20], 122880], [[21], 245760], [[30], 552960], [[31], 983040],
  [[40, 41], 2228224], [[50, 51, 52], 8912896], [[60, 61, 62], 35651584], [[85], Infinity],
];

Deno.test("each level has its sizes, and its size of DPB", () => {
  for (const [levels, maxFs, maxDpbMbs] of H264_LEVELS) {
    for (const level of levels) {
      assert.deepEqual(buffering.levelSizes(level), [maxFs, maxDpbMbs]);
      for (const widthInMbs of [1, 99, maxFs]) {
        const set = h264Sps({ level, widthInMbs, refs: 1 });
        assert.equal(
          buffering.bufferingOf(set, DEFAULT_LIMITS).dpbFrames,
          Math.min(Math.floor(maxDpbMbs / widthInMbs), 16),
        );
      }
    }
  }
  for (const [levels, samples] of HEVC_LEVELS) {
    for (const level of levels) {
      assert.equal(support.maxSamplesOf(level / 10), samples);
    }
  }
});

Deno.test("a codec string needs a profile that is decoded, and a level that exists", () => {
  const levelsOf = (table) => table.flatMap(([levels]) => levels);
  assert.deepEqual(
    BYTES.filter((idc) => h264.isWellFormed(`avc1.6400${hex(idc)}`)),
    levelsOf(H264_LEVELS),
  );
  assert.deepEqual(
    BYTES.filter((idc) => h264.hasProfile(`avc3.${hex(idc)}401f`)),
    [44, 66, 77, 88, 100, 110, 122, 244],
  );
  assert.deepEqual(
    BYTES.filter((idc) => hevc.isWellFormed(`hvc1.1.6.L${idc}.B0`)),
    levelsOf(HEVC_LEVELS).map((level) => 3 * level),
  );
  assert.deepEqual(
    BYTES.filter((idc) => hevc.hasProfile(`hev1.${idc}.6.L93`)),
    [1, 2, 3, 4, 5],
  );
  for (
    const text of ["avc1.6401f", "avc1.640001f", "avc1.64001f0", "avc1.6400a"]
  ) {
    assert.ok(!h264.isWellFormed(text), text);
  }
  const longest = "hvc1.01.FFFFFFFF.H120.B0.1.2.3.4.5";
  assert.deepEqual(
    [longest, `${longest}.6`, longest.replace("F", "FF"), "hvc1.1..L93"].map(
      hevc.isWellFormed,
    ),
    [true, false, false, false],
  );
});

Deno.test("profiles and level 1b have the names of Annex A", () => {
  // deno-fmt-ignore
  const names = [
    [66, 0x80, "Baseline 1.1"], [66, 0x50, "Constrained Baseline 1b"], [77, 0x50, "Main 1b"],
    [88, 0, "Extended 1.1"], [100, 0x10, "High 1.1"], [110, 0, "High 10 1.1"],
    [110, 0x10, "High 10 Intra 1.1"], [122, 0x10, "High 4:2:2 Intra 1.1"],
    [244, 0, "High 4:4:4 Predictive 1.1"], [244, 0x10, "High 4:4:4 Intra 1.1"],
    [44, 0x10, "CAVLC 4:4:4 Intra 1.1"],
  ];
  for (const [profileIdc, constraints, name] of names) {
    const set = { profileIdc, constraints, levelIdc: 11 };
    assert.equal(
      `${h264Profiles.profileName(set)} ${h264Profiles.levelName(set)}`,
      name,
    );
  }
  // From general_max_12bit_constraint_flag to general_one_picture_only_constraint_flag.
  // deno-fmt-ignore
  const extensions = {
    "Monochrome": 0b11111100, "Monochrome 12": 0b10011100, "Monochrome 16": 0b00011100,
    "Main 12": 0b10011000, "Main 4:2:2 10": 0b11010000, "Main 4:4:4": 0b11100000,
    "Main 10 Intra": 0b11011010, "Main 4:4:4 16 Still Picture": 0b00000011,
  };
  for (const [name, flags] of Object.entries(extensions)) {
    const constraints = [0x90 | flags >> 4, flags << 4 & 255];
    assert.equal(profileName({ profileIdc: 4, constraints }), name);
  }
});

Deno.test("a sequence passes each limit that it just meets, and no lower one", () => {
  const needs = {
    maxWidth: 352,
    maxHeight: 288,
    maxPixels: 352 * 288,
    maxLevel: 3,
    maxReferences: 4,
    maxReorder: 2,
  };
  const sets = [
    [
      h264ExcessOf,
      h264Sps({ widthInMbs: 22, heightInMapUnits: 18, vui: reorderVui(2) }),
    ],
    [support.excessOf, {
      width: 352,
      height: 288,
      crop: { left: 0, right: 0, top: 0, bottom: 0 },
      profile: { levelIdc: 90 },
      maxDecPicBuffering: 5,
      maxNumReorderPics: 2,
    }],
  ];
  for (const [excessOf, set] of sets) {
    assert.equal(excessOf(set, needs), undefined);
    for (const [name, need] of Object.entries(needs)) {
      assert.match(
        excessOf(set, { ...needs, [name]: need - 0.05 }).message,
        RegExp(name),
      );
    }
  }
});

Deno.test("a unit may have the bytes that Annex A allows its picture", () => {
  [0, 128, 256, 512].forEach((chromaSamples, chromaFormatIdc) => {
    const depths = { chromaFormatIdc, bitDepthLuma: 10, bitDepthChroma: 12 };
    const raw = (256 * 10 + chromaSamples * 12) / 8;
    const format = {
      ...depths,
      width: 48,
      height: 32,
      widthInMbs: 3,
      heightInMbs: 2,
    };
    // Half a megabyte is added for headers, and H.264 gets twice its bound.
    assert.equal(
      support.unitBytesOf(format, DEFAULT_LIMITS),
      2 ** 19 + 6 * raw * 5 / 3,
    );
    if (chromaFormatIdc === 0) return;
    assert.equal(
      buffering.unitBytesOf(format, DEFAULT_LIMITS),
      2 ** 19 + 2 * 6 * (raw + 16),
    );
  });
});

Deno.test("each pic_struct has its field order and its time", () => {
  const set = { vui: { picStructPresent: true }, visible: {}, crop: {} };
  const rows = "p2 t2 b2 t2 b2 t3 b3 p4 p6 b2 t2 t2 b2".split(" ");
  const told = ({ fieldOrder, fieldCount }) => fieldOrder[0] + fieldCount;
  rows.forEach((row, value) => {
    const sei = [{ type: 1, data: Uint8Array.of(value << 4) }];
    const notes = { sps: set, sei, lastingSei: [], header: {} };
    assert.equal(told(metadataOf(notes)), row);
    if (value <= 8) assert.equal(told(h264MetadataOf(set, notes)), row);
  });
  // Without it, H.264's order counts tell.
  const by = (bottomDelay) =>
    told(
      h264MetadataOf(set, { sei: [], lastingSei: [], header: {}, bottomDelay }),
    );
  assert.deepEqual([-1, 0, 1].map(by), ["b2", "p2", "t2"]);
});

/** A packet with start codes, with lengths of each size, and with lengths but no record. */
function framings(recordOf, key, ...units) {
  const packets = [1, 2, 3, 4].map((size) => ({
    key,
    config: { description: Uint8Array.from(recordOf(0xfc | size - 1)) },
    data: Uint8Array.from(
      units.flatMap((
        unit,
      ) => [...times(size - 1, () => 0), unit.length, ...unit]),
    ),
  }));
  // Filler data in either codec, so long that its length takes two bytes.
  const filler = [0, 0, 2, 88, 0x4c, 1, ...times(598, () => 255)];
  const bare = [joinUnits(units), Uint8Array.of(...filler, ...packets[3].data)];
  return [...packets, ...bare.map((data) => ({ key, config: {}, data }))];
}

function assertInspection(found, expected) {
  for (const key in expected) assert.equal(found[key], expected[key], key);
}

Deno.test("a packet of H.264 is judged by Table 7-1 and nal_ref_idc", () => {
  const record = (size) => [1, 100, 0, 30, size, 0xe0, 0];
  for (let header = 1; header < 128; header++) {
    const type = header & 31, hasPicture = type >= 1 && type <= 5;
    // The unit is a P slice, if any, and a recovery point comes before it.
    const units = [[6, 6, 1, 0xc4, 0x80], [header, 0xe0]], key = header > 63;
    for (const packet of framings(record, key, ...units)) {
      assertInspection(inspect(packet), {
        hasPicture,
        reference: hasPicture && header > 31,
        parameterSets: type === 7 || type === 8,
        entry: type === 5 ? "intra" : hasPicture && key ? "refresh" : undefined,
      });
    }
  }
});

Deno.test("a packet of HEVC is judged by Table 7-1, its layer and its sub-layer", () => {
  const record = (size) => [1, ...times(20, () => 0), size, 0];
  const recoveryPoint = [39 << 1, 1, 6, 1, 0xd0, 0x80];
  const twoSubLayers = [33 << 1, 1, 1 << 1 | 1];
  for (let type = 0; type < 64; type++) {
    for (
      const [key, layer, temporalId] of [[true, 0, 0], [false, 0, 1], [
        true,
        1,
        0,
      ], [true, 32, 0]]
    ) {
      const irap = type >= 16 && type <= 21;
      const hasPicture = layer === 0 && (type <= 9 || irap);
      const unit = [
        type << 1 | layer >> 5,
        layer << 3 & 255 | temporalId + 1,
        0x80,
      ];
      const entry = irap && (key || type !== 21)
        ? "intra"
        : key
        ? "refresh"
        : undefined;
      for (
        const packet of framings(record, key, twoSubLayers, recoveryPoint, unit)
      ) {
        assertInspection(createInspector(() => true)(packet), {
          hasPicture,
          reference: hasPicture && (irap || type % 2 === 1 || temporalId === 0),
          bidirectional: hasPicture ? !irap : undefined,
          entry: hasPicture ? entry : undefined,
        });
      }
    }
  }
});
