/**
 * Supplemental enhancement information (Annex D of H.264, whose clauses are
 * cited, and of HEVC). Messages are only cut apart as they come, and are
 * interpreted when somebody asks.
 *
 * @module
 */
import type { FrameMetadata, SeiMessage } from "../metadata.ts";
import { BitReader, ifParsable, unescape } from "./bit_reader.ts";

/** payloadType of the messages whose syntax differs between the codecs. */
export const PICTURE_TIMING = 1;
export const RECOVERY_POINT = 6;

const REGISTERED_USER_DATA = 4;
const UNREGISTERED_USER_DATA = 5;
export const DISPLAY_ORIENTATION = 47;
const MASTERING_DISPLAY = 137;
const CONTENT_LIGHT_LEVEL = 144;
/** Bytes of SEI that are kept for a picture. */
export const MAX_SEI_BYTES = 2 ** 17;
/** What a message is taken to cost besides its payload. */
const MESSAGE_BYTES = 256;

/**
 * The messages of an SEI NAL unit (7.3.2.3), which may be views of it. Cameras
 * send messages that overrun their unit, so such a one gets what there is.
 */
export function* seiMessagesOf(
  nal: Uint8Array,
  headerBytes: number,
): Generator<SeiMessage, undefined> {
  const rbsp = unescape(nal.subarray(headerBytes, 2 * MAX_SEI_BYTES));
  let position = 0;
  const byteSum = (): number => {
    let sum = 0;
    for (; rbsp[position] === 255; position++) sum += 255;
    return sum + rbsp[position++];
  };
  // The last byte holds the stop bit.
  while (position < rbsp.length - 2) {
    const type = byteSum();
    const size = byteSum();
    if (position > rbsp.length) return;
    yield { type, data: rbsp.subarray(position, position += size) };
  }
}

/** Gathers the messages of each picture, up to `MAX_SEI_BYTES`. */
export class SeiReader {
  #messages: SeiMessage[] = [];
  #room = MAX_SEI_BYTES;
  /** The messages that hold to the end of the sequence (D.2.29, D.2.31). */
  #lasting: readonly SeiMessage[] = [];

  /** Reads an SEI NAL unit, whose header has `headerBytes`. */
  read(nal: Uint8Array, headerBytes: number = 1): void {
    for (const { type, data } of seiMessagesOf(nal, headerBytes)) {
      if (data.length + MESSAGE_BYTES > this.#room) continue;
      this.#room -= data.length + MESSAGE_BYTES;
      this.#messages.push({ type, data: data.slice() });
    }
  }

  /** Gives the messages since the last call. */
  take(): readonly SeiMessage[] {
    const messages = this.#messages;
    this.#messages = [];
    this.#room = MAX_SEI_BYTES;
    return messages;
  }

  /** The lasting messages in force at a picture that has `messages`. */
  lastingAt(
    messages: readonly SeiMessage[],
    idr: boolean,
  ): readonly SeiMessage[] {
    if (!idr && messages.length + this.#lasting.length === 0) return messages;
    const known = idr ? messages : messages.concat(this.#lasting);
    const inForce = [
      MASTERING_DISPLAY,
      CONTENT_LIGHT_LEVEL,
      DISPLAY_ORIENTATION,
    ]
      .flatMap((type) =>
        known.find((sei) => sei.type === type && sei.data.length < 64) ?? []
      );
    // With a repetition period of 0, an orientation ends with its picture (D.2.27).
    this.#lasting = inForce.filter(({ type, data }) =>
      type !== DISPLAY_ORIENTATION || !(data[2] & 0x10)
    );
    return inForce;
  }
}

/** D.1.29. The primaries are coded in the order green, blue, red. */
export function masteringDisplayOf(
  messages: readonly SeiMessage[],
): FrameMetadata["masteringDisplay"] {
  return parseSei(messages, MASTERING_DISPLAY, (bits) => {
    const [green, blue, red, white] = Array.from({ length: 4 }, () => ({
      x: bits.u("display_primaries_x", 16) / 50000,
      y: bits.u("display_primaries_y", 16) / 50000,
    }));
    const maxLuminance = bits.u("max_display_mastering_luminance", 32) / 1e4;
    const minLuminance = bits.u("min_display_mastering_luminance", 32) / 1e4;
    return { red, green, blue, white, maxLuminance, minLuminance };
  });
}

/** D.1.31. */
export function contentLightLevelOf(
  messages: readonly SeiMessage[],
): FrameMetadata["contentLightLevel"] {
  return parseSei(messages, CONTENT_LIGHT_LEVEL, (bits) => ({
    max: bits.u("max_content_light_level", 16),
    maxFrameAverage: bits.u("max_pic_average_light_level", 16),
  }));
}

/**
 * D.1.27, as a frame tells it. The message mirrors first and then turns
 * anticlockwise. Angles other than quarter turns are left out.
 */
export function orientationOf(
  messages: readonly SeiMessage[],
): { rotation: 0 | 90 | 180 | 270; flip: boolean } | undefined {
  return parseSei(messages, DISPLAY_ORIENTATION, (bits) => {
    if (bits.flag("display_orientation_cancel_flag")) return undefined;
    const [across, down] = [bits.flag("hor_flip"), bits.flag("ver_flip")];
    const angle = bits.u("anticlockwise_rotation", 16);
    if (angle % 2 ** 14 !== 0) return undefined;
    // A mirror from top to bottom is one from left to right, and a half turn.
    const flip = across !== down;
    const turns = (down ? 2 : 0) + (flip ? 1 : -1) * (angle >> 14) & 3;
    return { rotation: ([0, 90, 180, 270] as const)[turns], flip };
  });
}

/** D.1.6 and D.1.7. */
export function userDataOf(
  messages: readonly SeiMessage[],
): NonNullable<FrameMetadata["userData"]> {
  return messages.flatMap(({ type, data }) => {
    if (type === REGISTERED_USER_DATA) return { data };
    if (type !== UNREGISTERED_USER_DATA || data.length < 16) return [];
    const uuid = Array.from(
      data.subarray(0, 16),
      (byte) => byte.toString(16).padStart(2, "0"),
    ).join("").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    return { uuid, data: data.subarray(16) };
  });
}

/** Reads the first message of a type, if there is one and it parses. */
export function parseSei<T>(
  messages: readonly SeiMessage[],
  type: number,
  read: (bits: BitReader) => T,
): T | undefined {
  const message = messages.find((message) => message.type === type);
  return message && ifParsable(() => read(new BitReader(message.data, 0)));
}
