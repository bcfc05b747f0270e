/** The body of a video tag, as FLV has it (E.4.3) and as Enhanced RTMP extends it. @module */
import { CODECS, findCodec } from "../../../../core/codecs.ts";
import { fourCcAt, uintAt } from "../../byte_reader.ts";
import { bitstreamOf } from "../../codec_names.ts";
import type { PlayedVideo } from "../../container.ts";

const KEY_FRAME = 1;
const COMMAND_FRAME = 5;
/** AVCPacketType, and VideoPacketType, which goes on from it. */
// deno-fmt-ignore
const PacketType = {
  SequenceStart: 0, CodedFrames: 1, SequenceEnd: 2, CodedFramesX: 3, Metadata: 4,
  Multitrack: 6, ModEx: 7,
} as const;
/** AvMultitrackType. */
const ONE_TRACK = 0;
const MANY_CODECS = 2;
/** By CodecID. */
const OTHER_CODECS: Readonly<Record<number, string>> = {
  3: "flashsv",
  4: "vp6",
  5: "vp6a",
  6: "flashsv2",
  9: "mpeg4",
  12: "hevc",
};
/** The codecs whose CodedFrames have a composition time. */
const REORDERING = /^(avc1|hvc1|vvc1)$/;

export interface VideoTag extends Pick<PlayedVideo, "id" | "codec"> {
  readonly kind: "frame" | "record" | "other" | "damaged";
  /** In Enhanced RTMP's tags of several tracks. The main one is 0. */
  readonly track: number;
  readonly key: boolean;
  /** In milliseconds. */
  readonly compositionTime: number;
  readonly data: Uint8Array;
}

/** Gives nothing for a command. Of several tracks in one tag it takes the first. */
export function parseVideoTag(body: Uint8Array): VideoTag | undefined {
  const frameType = body[0] >> 4 & 7;
  if (body.length < 2) return undefined;
  // A command has a byte or a few. One flipped bit makes a key frame into one.
  if (frameType === COMMAND_FRAME && body.length < 8) return undefined;
  const tag = { key: frameType === KEY_FRAME, track: 0, compositionTime: 0 };
  if (body[0] >= 0x80) return parseEnhanced(body, tag);
  const codecId = body[0] & 15;
  const codec = findCodec(({ flvId }) => flvId === codecId);
  const id = OTHER_CODECS[codecId] ?? `FLV codec ${codecId}`;
  if (!codec || !CODECS[codec].configBox) {
    return { ...tag, id, codec, kind: "frame", data: body.subarray(1) };
  }
  const data = body.subarray(5);
  const compositionTime = uintAt(body, 2, 3) << 8 >> 8;
  const kind = body[1] > PacketType.SequenceEnd
    ? "damaged"
    : kindOf(body[1], data);
  // A record starts with its version, or with a start code.
  const isFalse = kind === "record" && data[0] !== 1 &&
    uintAt(data, 0, 4) !== 1 && uintAt(data, 0, 3) !== 1;
  return {
    ...tag,
    id,
    codec,
    kind: isFalse ? "damaged" : kind,
    compositionTime,
    data,
  };
}

function parseEnhanced(
  body: Uint8Array,
  tag: Pick<VideoTag, "key" | "track" | "compositionTime">,
): VideoTag {
  let [type, at] = [body[0] & 15, 1];
  while (type === PacketType.ModEx && at < body.length) {
    const size = body[at++] + 1;
    at += size === 256 ? uintAt(body, at, 2) + 3 : size;
    type = body[at++] & 15;
  }
  let multitrack: number | undefined;
  if (type === PacketType.Multitrack) {
    [multitrack, type] = [body[at] >> 4, body[at++] & 15];
  }
  const id = fourCcAt(body, at);
  at += 4;
  let { track, compositionTime } = tag;
  let end = body.length;
  if (multitrack !== undefined) track = body[at++];
  if (multitrack !== undefined && multitrack !== ONE_TRACK) {
    end = at + 3 + uintAt(body, at, 3);
    at += 3;
  }
  if (type === PacketType.CodedFrames && REORDERING.test(id)) {
    compositionTime = uintAt(body, at, 3) << 8 >> 8;
    at += 3;
  }
  const data = body.subarray(at, end);
  const kind = (multitrack ?? 0) > MANY_CODECS ? "damaged" : kindOf(type, data);
  const codec = bitstreamOf(id);
  return { key: tag.key, id, codec, kind, track, compositionTime, data };
}

function kindOf(type: number, data: Uint8Array): VideoTag["kind"] {
  if (data.length === 0) return "other";
  if (type === PacketType.SequenceStart) return "record";
  if (type === PacketType.CodedFrames || type === PacketType.CodedFramesX) {
    return "frame";
  }
  // Metadata is AMF, and opens with a string.
  const isValid = type === PacketType.Metadata && data[0] === 2 ||
    type === PacketType.SequenceEnd && data.length < 8;
  return isValid ? "other" : "damaged";
}
