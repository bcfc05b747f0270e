/**
 * Writes streams whose headers are drawn at random, and whose tiles are noise.
 *
 * Noise decodes to blocks that follow the CDFs, so it reaches every tool that a
 * header allows, in mixtures that no encoder makes. No such tile has its trailing
 * bits, which a decoder reports without changing the picture. The headers are
 * written by the parser itself, with a reader that invents each field; dav1d is
 * the witness that they mean what the parser takes them to.
 *
 * @module
 */
import fc from "fast-check";
import { KEY_FRAME } from "../../../../core/av1/constants.ts";
import {
  type FrameHeader,
  readFrameHeader,
  readRepeat,
  type Slots,
} from "../../../../core/av1/frame_header.ts";
import { HeaderBits } from "../../../../core/av1/header_bits.ts";
import * as obus from "../../../../core/av1/obu.ts";
import {
  readSequenceHeader,
  type SequenceHeader,
} from "../../../../core/av1/sequence_header.ts";
import { countTiles } from "../../../../core/av1/tile_group.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { concat } from "../../../harness/bytes.ts";
import { clamp, Dice, times } from "../../../harness/dice.ts";

export interface Recipe {
  readonly seed: number;
  /** Those that are shown. */
  readonly frames: number;
  /** Whether to keep to what a decoder must take. Else there are huge values and bad blocks too. */
  readonly isLegal: boolean;
}

export const RECIPE: fc.Arbitrary<Recipe> = fc.record({
  seed: fc.nat(2 ** 32 - 1),
  frames: fc.integer({ min: 1, max: 8 }),
  isLegal: fc.boolean(),
});

/** Gives a field's value, from those of the fields before it, or leaves it to chance. */
type Choice = (
  earlier: Record<string, number[]>,
) => number | boolean | undefined;
type Choices = Readonly<Record<string, Choice>>;

class InventedBits extends HeaderBits {
  readonly writer = new BitWriter();
  readonly #earlier: Record<string, number[]> = {};
  readonly #dice: Dice;
  readonly #choices: Choices;

  constructor(dice: Dice, choices: Choices) {
    super(new Uint8Array(0));
    this.#dice = dice;
    this.#choices = choices;
  }

  override field(name: string, count: number, min = 0, max = Infinity): number {
    const most = Math.min(max, 2 ** count - 1);
    const chosen = Number(
      this.#choices[name]?.(this.#earlier) ?? this.#dice.between(min, most),
    );
    const value = clamp(chosen < 0 ? chosen + 2 ** count : chosen, min, most);
    (this.#earlier[name] ??= []).push(value);
    this.writer.u(count, value);
    return value;
  }
}

export function obu(type: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const payload = concat(...parts);
  const header = type << 3 | obus.HAS_SIZE_FIELD;
  return concat([header], obus.toLeb128(payload.length), payload);
}

function sequenceChoices(dice: Dice, isLegal: boolean): Choices {
  const side = (): number => dice.pick([15, 40, 90, 130]) + dice.below(40);
  const often = (): boolean => dice.chance(0.85);
  const enabled = [
    "filter_intra",
    "intra_edge_filter",
    "interintra_compound",
    "masked_compound",
    "warped_motion",
    "order_hint",
    "ref_frame_mvs",
    "cdef",
    "restoration",
  ];
  return {
    ...Object.fromEntries(enabled.map((tool) => [`enable_${tool}`, often])),
    seq_profile: () => dice.pick([0, 0, 0, 0, 1, 2]),
    still_picture: () => 0,
    operating_points_cnt_minus_1: () => 0,
    operating_point_idc: () => 0,
    frame_width_bits_minus_1: () => dice.between(7, 15),
    frame_height_bits_minus_1: () => dice.between(7, 15),
    max_frame_width_minus_1: () => isLegal ? side() : dice.magnitude(200) - 1,
    max_frame_height_minus_1: () => isLegal ? side() : dice.magnitude(200) - 1,
    delta_frame_id_length_minus_2: () => dice.between(4, 6),
    high_bitdepth: (earlier) =>
      isLegal && earlier.seq_profile[0] === 2 || dice.chance(0.3),
    // Noise has partitions that 4:2:2 forbids.
    twelve_bit: () => isLegal || undefined,
    subsampling_y: () => isLegal || undefined,
    mono_chrome: () => dice.chance(0.1),
    matrix_coefficients: () => dice.pick([1, 2, 6, 9]),
    enable_superres: () => dice.chance(0.3),
    film_grain_params_present: () => dice.chance(0.3),
  };
}

/** Choices that keep coefficients within the range that the standard asks of an encoder. */
function quantiserChoices(dice: Dice): Choices {
  return {
    base_q_idx: () => dice.chance(0.08) ? 0 : dice.magnitude(130),
    delta_coded: () => dice.chance(0.2),
    delta_q: () => dice.between(-8, 8),
    delta_q_res: () => dice.below(2),
    // Each segment that the noise may name must be one in use.
    feature_enabled: ({ feature_enabled: { length } = [] }) =>
      length === 57 || dice.chance(length % 8 < 5 ? 0.3 : 0.06),
    feature_value: ({ feature_enabled: { length } }) =>
      length % 8 === 1 ? dice.between(-30, 10) : undefined,
    allow_intrabc: () => false,
  };
}

function grainChoices(dice: Dice): Choices {
  const rising = (name: string): Choice => (earlier) =>
    (earlier[name]?.at(-1) ?? -1) + dice.between(1, 18);
  return {
    point_y_value: rising("point_y_value"),
    point_cb_value: rising("point_cb_value"),
    point_cr_value: rising("point_cr_value"),
    num_cr_points: (earlier) => earlier.num_cb_points[0] && dice.between(1, 10),
    ar_coeffs_plus_128: () => 128 + dice.sign() * dice.magnitude(40),
    film_grain_params_ref_idx: (earlier) => earlier.ref_frame_idx?.[0],
    update_grain: (earlier) => !earlier.ref_frame_idx || dice.chance(0.6),
  };
}

/** The frames of a stream so far. */
class Writer {
  readonly #dice: Dice;
  readonly #sequence: SequenceHeader;
  readonly #isLegal: boolean;
  #slots: Slots = Array(8).fill(undefined);
  #count = 0;

  constructor(dice: Dice, sequence: SequenceHeader, isLegal: boolean) {
    this.#dice = dice;
    this.#sequence = sequence;
    this.#isLegal = isLegal;
  }

  /** The frames of a temporal unit, of which the last is shown. */
  temporalUnit(): Uint8Array[] {
    const dice = this.#dice, parts: Uint8Array[] = [];
    for (;;) {
      const slot = dice.below(8), old = this.#slots[slot]?.frame;
      if (old?.isShowable && dice.chance(old.isShown ? 0.05 : 0.7)) {
        return [...parts, this.#repeat(slot, old)];
      }
      const { frame, bits } = this.#invent(parts.length > 2);
      this.#store(frame, frame.refreshFrameFlags);
      parts.push(this.#frame(frame, bits.writer));
      if (frame.isShown) return parts;
    }
  }

  #store(frame: FrameHeader, writes: number): void {
    const slot = { orderHint: frame.orderHint, frame };
    this.#slots = this.#slots.map((old, i) => writes >> i & 1 ? slot : old);
  }

  #repeat(slot: number, frame: FrameHeader): Uint8Array {
    const bits = new InventedBits(this.#dice, {
      show_existing_frame: () => 1,
      frame_to_show_map_idx: () => slot,
      display_frame_id: () => frame.frameId,
    });
    readRepeat(bits, this.#sequence, this.#slots);
    if (frame.frameType === KEY_FRAME) {
      this.#store({ ...frame, isShowable: false }, 255);
    }
    return obu(obus.OBU_FRAME_HEADER, bits.writer.finish());
  }

  #choices(mustShow: boolean): Choices {
    const dice = this.#dice, slots = this.#slots, isFirst = this.#count === 0;
    const { maxWidth, maxHeight, frameIdLength, orderHintBits } =
      this.#sequence;
    const id = this.#count, hints = 1 << orderHintBits;
    const near = (most: number) => (): number =>
      this.#isLegal
        ? dice.between(Math.max(15, most >> 1), most - 1)
        : dice.below(most + 8);
    return {
      ...grainChoices(dice),
      ...this.#isLegal ? quantiserChoices(dice) : {},
      show_existing_frame: () => 0,
      frame_type: () =>
        isFirst ? 0 : dice.chance(0.85) ? 1 : dice.pick([0, 2, 2, 3]),
      show_frame: () => isFirst || mustShow || dice.chance(0.7),
      error_resilient_mode: () => dice.chance(0.1),
      disable_cdf_update: () => dice.chance(0.15),
      force_integer_mv: () => dice.chance(0.2),
      current_frame_id: () => id,
      frame_size_override_flag: () => dice.chance(0.2),
      order_hint: () => (id + dice.between(-3, 4) + 4 * hints) % hints,
      refresh_frame_flags: () => dice.below(255) & dice.below(256),
      ref_order_hint: ({ ref_order_hint: { length } = [] }) =>
        slots[length]!.orderHint,
      frame_refs_short_signaling: () => !frameIdLength && dice.chance(0.3),
      delta_frame_id_minus_1: (earlier) =>
        id - slots[earlier.ref_frame_idx.at(-1)!]!.frame!.frameId - 1,
      found_ref: () => dice.chance(0.2),
      frame_width_minus_1: near(maxWidth),
      frame_height_minus_1: near(maxHeight),
      use_ref_frame_mvs: () => dice.chance(0.85),
      is_motion_mode_switchable: () => dice.chance(0.8),
      tile_size_bytes_minus_1: () => dice.between(2, 3),
      segmentation_enabled: () => dice.chance(0.35),
      reference_select: () => dice.chance(0.75),
      is_global: () => dice.chance(0.3),
    };
  }

  /** Draws headers until one has references that it can be predicted from. */
  #invent(mustShow: boolean): { frame: FrameHeader; bits: InventedBits } {
    const unit = { type: obus.OBU_FRAME, payload: new Uint8Array(0) };
    for (;;) {
      const bits = new InventedBits(this.#dice, this.#choices(mustShow));
      const [sequence, slots] = [this.#sequence, this.#slots];
      readRepeat(bits, sequence, slots);
      const { frame } = readFrameHeader(
        bits,
        sequence,
        { ...unit, isCut: false },
        slots,
      );
      const fits = frame.refSlots.slice(1).every((slot) => {
        const { upscaledWidth, height } = slots[slot]!.frame!.size;
        return 2 * frame.size.width >= upscaledWidth &&
          2 * frame.size.height >= height;
      });
      if (this.#isLegal && !fits) continue;
      this.#count++;
      return { frame, bits };
    }
  }

  #noise(frame: FrameHeader, tile: number): Uint8Array {
    const { colStarts, rowStarts } = frame.tiles, dice = this.#dice;
    const col = tile % (colStarts.length - 1);
    const row = Math.floor(tile / (colStarts.length - 1));
    const blocks = (colStarts[col + 1] - colStarts[col] + 16) *
      (rowStarts[row + 1] - rowStarts[row] + 16);
    const size = this.#isLegal || dice.chance(0.8)
      ? 32 * blocks
      : dice.magnitude(8 * blocks);
    const words = new Uint32Array(size + 3 >> 2);
    // Long runs of equal bits give the symbols that are least likely.
    const hasRuns = !this.#isLegal && dice.chance(0.3);
    for (let i = 0; i < words.length; i++) {
      words[i] = hasRuns && dice.chance(0.2)
        ? -dice.below(2)
        : dice.below(2 ** 32);
    }
    return new Uint8Array(words.buffer, 0, size);
  }

  #frame(frame: FrameHeader, header: BitWriter): Uint8Array {
    const dice = this.#dice, count = countTiles(frame.tiles);
    const { numberBits, sizeBytes } = frame.tiles;
    const group = (start: number, end: number): Uint8Array => {
      const bits = new BitWriter();
      if (count > 1 && bits.flag(end - start < count)) {
        bits.u(numberBits, start);
        bits.u(numberBits, end - 1);
      }
      const tiles = times(end - start, (i) => {
        const data = this.#noise(frame, start + i);
        const size = times(sizeBytes, (k) => data.length - 1 >> 8 * k & 255);
        return start + i + 1 < end ? concat(size, data) : data;
      });
      return concat(bits.bytes(), ...tiles);
    };
    if (dice.chance(0.6)) {
      return obu(obus.OBU_FRAME, header.bytes(), group(0, count));
    }
    const split = dice.between(1, count);
    return concat(
      obu(obus.OBU_FRAME_HEADER, header.finish()),
      obu(obus.OBU_TILE_GROUP, group(0, split)),
      split < count ? obu(obus.OBU_TILE_GROUP, group(split, count)) : [],
    );
  }
}

/** The temporal units of a stream, each with its delimiter. */
export function writeStream({ seed, frames, isLegal }: Recipe): Uint8Array[] {
  const dice = new Dice(seed || 1);
  const bits = new InventedBits(dice, sequenceChoices(dice, isLegal));
  const writer = new Writer(dice, readSequenceHeader(bits), isLegal);
  const header = obu(obus.OBU_SEQUENCE_HEADER, bits.writer.finish());
  return times(frames, (i) =>
    concat(
      obu(obus.OBU_TEMPORAL_DELIMITER),
      i === 0 ? header : [],
      ...writer.temporalUnit(),
    ));
}
