/** The TrackEntry elements of Matroska (RFC 9559, 5.1.4). @module */
import { type AudioConfig, audioConfigOf } from "../../../../core/audio.ts";
import type { Presentation } from "../../../frame/presentation.ts";
import { bitstreamOf, codecName, ENCRYPTED } from "../../codec_names.ts";
import type { PlayedVideo, TrackInfo } from "../../container.ts";
import { parseBitmapInfo, waveCodec } from "../bitmap_info.ts";
import type { Candidate } from "../choose_video.ts";
import { inflate } from "../inflate.ts";
import { joined } from "../joined.ts";
import { boxesIn } from "../mp4/boxes.ts";
import { parseDolbyVision } from "../mp4/properties.ts";
import { parseVisualEntry, withRange } from "../mp4/sample_entry.ts";
import { pixelShape } from "../pixel_shape.ts";
import type { Element } from "./ebml.ts";

// deno-fmt-ignore
const Id = {
  TrackEntry: 0xae, TrackNumber: 0xd7, TrackUid: 0x73c5, TrackType: 0x83, FlagEnabled: 0xb9,
  FlagDefault: 0x88, DefaultDuration: 0x23e383, CodecId: 0x86, CodecPrivate: 0x63a2,
  BlockAdditionMapping: 0x41e4, BlockAddIdType: 0x41e7, BlockAddIdExtraData: 0x41ed,
  Audio: 0xe1, CodecDelay: 0x56aa, SamplingFrequency: 0xb5, Channels: 0x9f,
  Video: 0xe0, PixelWidth: 0xb0, PixelHeight: 0xba, AlphaMode: 0x53c0,
  PixelCropBottom: 0x54aa, PixelCropTop: 0x54bb, PixelCropLeft: 0x54cc,
  PixelCropRight: 0x54dd, DisplayWidth: 0x54b0, DisplayHeight: 0x54ba, DisplayUnit: 0x54b2,
  Projection: 0x7670, ProjectionType: 0x7671, PoseYaw: 0x7673, PoseRoll: 0x7675,
  Colour: 0x55b0, Matrix: 0x55b1, Range: 0x55b9, Transfer: 0x55ba, Primaries: 0x55bb,
  MaxCll: 0x55bc, MaxFall: 0x55bd, Mastering: 0x55d0, RedX: 0x55d1,
  LuminanceMax: 0x55d9, LuminanceMin: 0x55da,
  ContentEncodings: 0x6d80, ContentEncoding: 0x6240, EncodingScope: 0x5032,
  EncodingType: 0x5033, Compression: 0x5034, CompAlgo: 0x4254, CompSettings: 0x4255,
} as const;

const TYPES: Readonly<Record<number, TrackInfo["type"]>> = {
  1: "video",
  2: "audio",
  17: "subtitle",
};
const ZLIB = 0;
const HEADER_STRIPPING = 3;
/** "dvcC" and "dvvC", as numbers. */
const DOLBY_VISION = [0x64766343, 0x64767643];
const MAX_TRACKS = 256;
/** What a compressed CodecPrivate may grow to, and a header that is stripped from each frame. */
const MAX_PRIVATE_BYTES = 2 ** 16;
const MAX_STRIPPED_BYTES = 256;

/** Undoes a compression, to at most `limit` bytes. Gives nothing for damaged data. */
type Expander = (
  bytes: Uint8Array,
  limit: number,
) => Promise<Uint8Array | undefined>;

export interface VideoTrack extends Candidate {
  readonly number: number;
  /** TrackUID, by which tags name it. */
  readonly uid: Uint8Array | undefined;
  readonly description: Uint8Array | undefined;
  /** DefaultDuration, in microseconds. */
  readonly frameTime: number | undefined;
  readonly hasAlpha: boolean;
  /** For frames that are compressed. */
  readonly expand: Expander | undefined;
}

export interface Tracks {
  readonly infos: readonly TrackInfo[];
  readonly numbers: ReadonlySet<number>;
  readonly videos: readonly VideoTrack[];
  /** The first track of sound that can be copied. Its delay is in microseconds. */
  readonly sound?: {
    readonly number: number;
    readonly audio: AudioConfig;
    readonly delay: number;
  };
}

export async function parseTracks(element: Element): Promise<Tracks> {
  const infos: TrackInfo[] = [];
  const numbers = new Set<number>();
  const videos = [];
  let sound: Tracks["sound"];
  for (const entry of element.all(Id.TrackEntry)) {
    if (numbers.size < 2 ** 14) numbers.add(entry.uint(Id.TrackNumber) ?? 0);
    if (infos.length === MAX_TRACKS) continue;
    const type = TYPES[entry.uint(Id.TrackType) ?? 0] ?? "other";
    const id = entry.text(Id.CodecId);
    if (type === "video") {
      const track = await parseVideoTrack(entry);
      const { id, codec, width, height } = track.video;
      infos.push({ type, codec: codecName(id, codec), width, height });
      videos.push(track);
    } else if (type === "audio") {
      const audio = entry.child(Id.Audio);
      infos.push({
        type,
        codec: id === "A_MS/ACM"
          ? waveCodec(entry.child(Id.CodecPrivate).body)
          : codecName(id),
        sampleRate: audio.float(Id.SamplingFrequency) ?? 8000,
        channels: audio.uint(Id.Channels) ?? 1,
      });
      const config = !entry.bytes(Id.ContentEncodings) &&
        audioConfigOf(infos.at(-1)!, entry.bytes(Id.CodecPrivate));
      const delay = (entry.uint(Id.CodecDelay) ?? 0) / 1000;
      if (config) {
        sound ??= {
          number: entry.uint(Id.TrackNumber) ?? 0,
          audio: config,
          delay,
        };
      }
    } else infos.push({ type, codec: codecName(id) });
  }
  return { infos, numbers, videos, sound };
}

async function parseVideoTrack(entry: Element): Promise<VideoTrack> {
  const encoding = entry.child(Id.ContentEncodings).child(Id.ContentEncoding);
  const expand = expanderOf(encoding);
  const scope = encoding.uint(Id.EncodingScope) ?? 1;
  let headers = entry.bytes(Id.CodecPrivate);
  if (headers && typeof expand === "function" && scope & 2) {
    headers = await expand(headers, MAX_PRIVATE_BYTES);
  }
  const { id, codec, description } = typeof expand === "string"
    ? { id: expand, codec: undefined, description: undefined }
    : codecOf(entry.text(Id.CodecId), headers);
  const video = entry.child(Id.Video);
  const width = video.uint(Id.PixelWidth) ?? 0;
  const height = video.uint(Id.PixelHeight) ?? 0;
  const frameTime = (entry.uint(Id.DefaultDuration) ?? 0) / 1000 || undefined;
  let dolby;
  for (const mapping of entry.all(Id.BlockAdditionMapping)) {
    if (!DOLBY_VISION.includes(mapping.uint(Id.BlockAddIdType) ?? 0)) continue;
    dolby ??= mapping.bytes(Id.BlockAddIdExtraData);
  }
  const presentation = {
    ...shapeOf(video, { width, height }),
    ...withRange(colorOf(video.child(Id.Colour)), codec),
    dolbyVision: dolby && parseDolbyVision(dolby),
  };
  const frameRate = frameTime && 1e6 / frameTime;
  return {
    video: { id, codec, width, height, frameRate, presentation },
    enabled: entry.uint(Id.FlagEnabled) !== 0 &&
      entry.uint(Id.FlagDefault) !== 0,
    number: entry.uint(Id.TrackNumber) ?? 0,
    uid: entry.bytes(Id.TrackUid),
    description,
    frameTime,
    hasAlpha: video.uint(Id.AlphaMode) === 1,
    expand: typeof expand === "function" && scope & 1 ? expand : undefined,
  };
}

function codecOf(
  id: string,
  headers: Uint8Array = new Uint8Array(0),
): PlayedVideo & { readonly description?: Uint8Array } {
  if (id === "V_MS/VFW/FOURCC") return parseBitmapInfo(headers);
  const [entry] = id === "V_QUICKTIME" ? boxesIn(headers) : [];
  if (entry) return parseVisualEntry(entry);
  const description = headers.length ? new Uint8Array(headers) : undefined;
  return { id, codec: bitstreamOf(id), description };
}

/** A string says, in the place of the codec, why the track cannot be read. */
function expanderOf(encoding: Element): Expander | string | undefined {
  if (encoding.body.length === 0) return undefined;
  if (encoding.uint(Id.EncodingType)) return ENCRYPTED;
  const compression = encoding.child(Id.Compression);
  const algorithm = compression.uint(Id.CompAlgo) ?? ZLIB;
  if (algorithm === ZLIB) return inflate;
  if (algorithm !== HEADER_STRIPPING) return "bzlib- or LZO-compressed";
  const stripped = compression.child(Id.CompSettings).body;
  if (stripped.length > MAX_STRIPPED_BYTES) return "over-stripped";
  return (bytes) => Promise.resolve(joined([stripped, bytes]));
}

function shapeOf(
  video: Element,
  of: { width: number; height: number },
): Presentation {
  const [x, y, right, bottom] = [
    Id.PixelCropLeft,
    Id.PixelCropTop,
    Id.PixelCropRight,
    Id.PixelCropBottom,
  ].map((id) => video.uint(id) ?? 0);
  const [width, height] = [of.width - x - right, of.height - y - bottom];
  const across = video.uint(Id.DisplayWidth) ?? width;
  const down = video.uint(Id.DisplayHeight) ?? height;
  // The display size is that of the cropped picture, but tools that add a crop leave it.
  const isStale = across === of.width && down === of.height;
  const projection = video.child(Id.Projection);
  const isFlat = !projection.uint(Id.ProjectionType);
  const flip = isFlat && Math.abs(projection.float(Id.PoseYaw) ?? 0) === 180;
  // The roll is anticlockwise, and follows the mirroring.
  const roll = isFlat && projection.float(Id.PoseRoll) || 0;
  return {
    crop: x + y + right + bottom > 0 ? { x, y, width, height, of } : undefined,
    pixelAspectRatio: isStale || video.uint(Id.DisplayUnit) === 4
      ? undefined
      : pixelShape(across * height, down * width),
    rotation: ([0, 90, 180, 270] as const)[
      Math.round((flip ? roll : -roll) / 90) & 3
    ],
    flip,
  };
}

function colorOf(color: Element): Presentation {
  const [primaries, transfer, matrix] = [Id.Primaries, Id.Transfer, Id.Matrix]
    .map((id) => color.uint(id) ?? 2);
  const range = color.uint(Id.Range);
  const max = color.uint(Id.MaxCll);
  const mastering = color.child(Id.Mastering);
  const number = (id: number): number => mastering.float(id) ?? 0;
  const [red, green, blue, white] = [0, 2, 4, 6]
    .map((i) => ({ x: number(Id.RedX + i), y: number(Id.RedX + i + 1) }));
  const maxLuminance = number(Id.LuminanceMax);
  const minLuminance = number(Id.LuminanceMin);
  return {
    colorCodes: { primaries, transfer, matrix },
    fullRange: range === 1 || range === 2 ? range === 2 : undefined,
    contentLightLevel: max
      ? { max, maxFrameAverage: color.uint(Id.MaxFall) ?? 0 }
      : undefined,
    masteringDisplay: maxLuminance > 0
      ? { red, green, blue, white, maxLuminance, minLuminance }
      : undefined,
  };
}
