/** The descriptions of a track's samples (ISO/IEC 14496-12, 8.5.2). @module */
import { type AudioConfig, audioConfigOf } from "../../../../core/audio.ts";
import { CODECS, findCodec } from "../../../../core/codecs.ts";
import type { Presentation } from "../../../frame/presentation.ts";
import { uintAt, viewOf } from "../../byte_reader.ts";
import { bitstreamOf, codecName, ENCRYPTED } from "../../codec_names.ts";
import type { PlayedVideo, TrackInfo } from "../../container.ts";
import { type Box, boxesIn, findBox, wordAt } from "./boxes.ts";
import { presentationIn } from "./properties.ts";

/** The fields of a VisualSampleEntry, before the boxes in it (12.1.3). */
const VISUAL_ENTRY_BYTES = 78;
/** Those of an AudioSampleEntry, by QuickTime's version of it. */
const AUDIO_ENTRY_BYTES = [28, 44, 64];

/** By objectTypeIndication (ISO/IEC 14496-1, 7.2.6.6.2). */
const OBJECT_TYPES: Readonly<Record<number, string>> = {
  0x21: "avc1",
  0x23: "hvc1",
  0x60: "mpeg2",
  0x61: "mpeg2",
  0x62: "mpeg2",
  0x63: "mpeg2",
  0x64: "mpeg2",
  0x65: "mpeg2",
  0x69: "mp3",
  0x6a: "mpeg1",
  0x6b: "mp3",
  0x6c: "jpeg",
  0x6d: "png",
  0xa5: "ac3",
  0xa9: "dts",
  0xdd: "vorbis",
};

export interface VisualEntry extends PlayedVideo {
  readonly width: number;
  readonly height: number;
  readonly presentation: Presentation;
  readonly description: Uint8Array | undefined;
  /** Whether it has a `pasp` box, which even for square pixels overrides the track's size. */
  readonly statesShape: boolean;
}

export function parseVisualEntry({ type, body }: Box): VisualEntry {
  const boxes = boxesIn(body, VISUAL_ENTRY_BYTES);
  const id = objectTypeIn(findBox(boxes, "esds")) ?? type;
  // Makers have FourCCs of their own for what the record shows to be a known codec.
  const codec = codecName(id) === codecName(ENCRYPTED) ? undefined : (
    bitstreamOf(id) ??
      findCodec(({ configBox }) => !!configBox && !!findBox(boxes, configBox))
  );
  const configBox = codec && CODECS[codec].configBox;
  const record = configBox ? findBox(boxes, configBox) : undefined;
  const size = { width: uintAt(body, 24, 2), height: uintAt(body, 26, 2) };
  return {
    id,
    codec,
    ...size,
    presentation: withRange(presentationIn(boxes, size), codec),
    description: record?.length ? new Uint8Array(record) : undefined,
    statesShape: findBox(boxes, "pasp") !== undefined,
  };
}

/** The codecs that have a configuration record have limited range, unless someone says otherwise. */
export function withRange(
  presentation: Presentation,
  codec: PlayedVideo["codec"],
): Presentation {
  if (!codec || !CODECS[codec].configBox) return presentation;
  return { ...presentation, fullRange: presentation.fullRange ?? false };
}

export function parseAudioEntry({ type, body }: Box): TrackInfo {
  const version = uintAt(body, 8, 2);
  const boxes = boxesIn(body, AUDIO_ENTRY_BYTES[version] ?? body.length);
  const esds = findBox(boxes, "esds") ?? findBox(boxes, "wave", "esds");
  const wide = version === 2 && body.length >= 44;
  const codec = codecName(objectTypeIn(esds) ?? type);
  // An entry may say 2 whatever there is (ISO/IEC 14496-12, 12.2.3).
  const aac = codec === "aac" ? decoderConfigIn(esds)?.specific : undefined;
  const isMono = aac && aac[0] >> 3 === 2 && (aac[1] >> 3 & 15) === 1;
  return {
    type: "audio",
    codec,
    sampleRate: wide ? viewOf(body).getFloat64(32) : uintAt(body, 24, 2),
    channels: isMono ? 1 : wide ? wordAt(body, 40) : uintAt(body, 16, 2),
  };
}

/** The track of an audio entry, if its sound can be copied. */
export function audioConfigIn(entry: Box): AudioConfig | undefined {
  const { body } = entry;
  const boxes = boxesIn(
    body,
    AUDIO_ENTRY_BYTES[uintAt(body, 8, 2)] ?? body.length,
  );
  const dOps = findBox(boxes, "dOps");
  const esds = findBox(boxes, "esds") ?? findBox(boxes, "wave", "esds");
  return audioConfigOf(
    parseAudioEntry(entry),
    dOps ? opusHeadOf(dOps) : decoderConfigIn(esds)?.specific,
  );
}

/** `dOps` has the fields of Opus's identification header, in the other byte order. */
function opusHeadOf(dOps: Uint8Array): Uint8Array {
  const head = Uint8Array.of(
    ...new TextEncoder().encode("OpusHead"),
    1,
    ...dOps.subarray(1, 268),
  );
  for (const [from, to] of [[10, 12], [12, 16], [16, 18]]) {
    head.subarray(from, to).reverse();
  }
  return head;
}

/** The codec that the DecoderConfigDescriptor in an ES_Descriptor names. */
function objectTypeIn(esds: Uint8Array | undefined): string | undefined {
  return OBJECT_TYPES[decoderConfigIn(esds)?.objectType ?? 0];
}

function decoderConfigIn(
  esds: Uint8Array | undefined,
): { objectType: number; specific?: Uint8Array } | undefined {
  if (!esds) return undefined;
  let at = 4, length = 0;
  const enter = (tag: number): boolean => {
    if (esds[at++] !== tag) return false;
    // The length has seven bits in each byte.
    length = 0;
    do length = length << 7 | esds[at] & 0x7f; while (esds[at++] >= 0x80);
    return true;
  };
  if (!enter(3)) return undefined;
  const flags = esds[at + 2];
  at += flags & 0x80 ? 5 : 3;
  if (flags & 0x40) at += 1 + esds[at];
  if (flags & 0x20) at += 2;
  if (!enter(4)) return undefined;
  const objectType = esds[at];
  at += 13;
  return {
    objectType,
    specific: enter(5) ? esds.subarray(at, at + length) : undefined,
  };
}
