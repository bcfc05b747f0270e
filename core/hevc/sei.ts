/** The SEI messages that are HEVC's own (Annex D). @module */
import { type ColorSpace, colorSpaceOf, UNSPECIFIED } from "../color_space.ts";
import {
  DISPLAY_ORIENTATION,
  parseSei,
  PICTURE_TIMING,
  RECOVERY_POINT,
} from "../h26x/sei.ts";
import type { FrameMetadata, SeiMessage } from "../metadata.ts";
import type { Sps } from "./syntax.ts";

export const PICTURE_HASH = 132;
const ALTERNATIVE_TRANSFER = 147;
/** With the mastering display and the light level, those that outlast their picture. */
const LASTING_TYPES = [137, 144, ALTERNATIVE_TRANSFER, DISPLAY_ORIENTATION];
const MAX_LASTING_BYTES = 64;

/** The lasting messages in force, once `messages` have come after `known`. */
export function lastingAfter(
  known: readonly SeiMessage[],
  messages: readonly SeiMessage[],
): readonly SeiMessage[] {
  if (messages.length === 0) return known;
  const all = known.concat(messages);
  return LASTING_TYPES.flatMap((type) =>
    all.findLast((sei) =>
      sei.type === type && sei.data.length < MAX_LASTING_BYTES
    ) ?? []
  );
}

/**
 * The lasting messages that pass on to a picture. An orientation ends with its
 * sequence, or without display_orientation_persistence_flag with its picture. The
 * others stay, as a file often has them only once, in its hvcC record.
 */
export function lastingInto(
  known: readonly SeiMessage[],
  beginsSequence: boolean,
): readonly SeiMessage[] {
  return known.filter(({ type, data }) =>
    type !== DISPLAY_ORIENTATION || !beginsSequence && data[2] & 0x10
  );
}

/** The recovery point among a picture's messages. It counts in order counts (D.3.8). */
export function recoveryPointOf(
  messages: readonly SeiMessage[],
): FrameMetadata["recoveryPoint"] {
  return parseSei(messages, RECOVERY_POINT, (bits) => ({
    frameCount: bits.se("recovery_poc_cnt", -(2 ** 15), 2 ** 15 - 1),
    exactMatch: bits.flag("exact_match_flag"),
    brokenLink: bits.flag("broken_link_flag"),
  }));
}

/** pic_struct (Table D.2), if a picture timing message gives it. */
export function picStructOf(
  messages: readonly SeiMessage[],
  { vui }: Sps,
): number | undefined {
  if (!vui.picStructPresent) return undefined;
  return parseSei(
    messages,
    PICTURE_TIMING,
    (bits) => bits.u("pic_struct", 4, 12),
  );
}

/** The VUI's colour space, with the transfer function that a message prefers (D.3.38). */
export function colorSpaceWith(
  { vui }: Sps,
  messages: readonly SeiMessage[],
): ColorSpace {
  const code = parseSei(
    messages,
    ALTERNATIVE_TRANSFER,
    (bits) => bits.u("preferred_transfer_characteristics", 8),
  );
  const transfer = code &&
    colorSpaceOf(UNSPECIFIED, code, UNSPECIFIED, null).transfer;
  return transfer
    ? Object.freeze({ ...vui.colorSpace, transfer })
    : vui.colorSpace;
}
