/** AVI: the headers of its streams, and the chunks of one of them. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { AudioStream } from "../../../../core/mpeg/audio_stream.ts";
import { ByteReader, fourCcAt, littleAt } from "../../byte_reader.ts";
import { bitstreamIn, codecName } from "../../codec_names.ts";
import type {
  Container,
  DemuxContext,
  Demuxer,
  Sample,
  TrackContext,
  TrackInfo,
} from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { parseBitmapInfo, waveCodec } from "../bitmap_info.ts";
import { pixelShape } from "../pixel_shape.ts";
import { ChunkReader, STREAM_DATA } from "./chunks.ts";
import { countFrames } from "./index.ts";
import { soundReader, type SoundStream } from "./sound.ts";

const NAME = "AVI file";
const HEADERS = /^(strh|strf|vprp|indx)$/;
/** A stream's number has two digits. */
const MAX_STREAMS = 100;
const DEFAULT_FRAME_TIME = 40_000;
/** A day. Past it, the times of a long file would no longer be exact. */
const MAX_FRAME_TIME = 864e8;
/** A writer that cannot go back to its header leaves such a dwLength there. */
const ENDLESS = 2 ** 30;
/** A larger chunk is searched for others before it is taken for a picture. */
const SUSPECT_BYTES = 2 ** 16;

/** The data of a stream's header chunks, by their IDs. */
type Headers = Partial<Record<string, Uint8Array>>;

interface VideoStream extends ReturnType<typeof parseBitmapInfo> {
  readonly number: number;
  /** In microseconds. */
  readonly frameTime: number;
  /** dwStart and dwLength. */
  readonly start: number;
  readonly length: number;
}

/** See `ContainerOpener`. */
export async function openAvi(
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const reader = ByteReader.forHeaders(source, context, NAME);
  const chunks = new ChunkReader(reader);
  const streams: Headers[] = [];
  let chunk, movi = 0;
  while ((chunk = await chunks.next()) && !STREAM_DATA.test(chunk.id)) {
    const { id, size } = chunk;
    if (id === "movi") movi = chunk.position;
    if (id === "strh" && streams.length < MAX_STREAMS) streams.push({});
    if (!HEADERS.test(id) || streams.length === 0) continue;
    streams.at(-1)![id] ??= await reader.peek(Math.min(size, SUSPECT_BYTES));
  }
  const media = chunk?.position ?? reader.position;
  const all = streams.map(videoOf);
  const videos = all.filter((video) => video !== undefined);
  if (videos.length === 0 && reader.damage.take() || streams.length === 0) {
    const reason = `The headers of the ${NAME} are damaged or cut short`;
    throw new DecodeError("truncated", reason);
  }
  let video = videos.find(({ codec }) => codec) ?? videos.at(0);
  // Makers have FourCCs of their own, so the first picture is asked.
  while (chunk && video && !video.codec && video.id !== "uncompressed") {
    if (isFrameOf(video, chunk.id) && chunk.size > 0) {
      video = { ...video, codec: bitstreamIn(await reader.peek(4)) };
      all[video.number] = video;
      break;
    }
    chunk = await chunks.next();
  }
  const { length = 0, frameTime = 0 } = video ?? {};
  const tracks = streams.map((headers, i) => infoOf(headers, all[i]));
  const number = tracks.findIndex(({ codec }) => AudioStream.takes(codec));
  const sound = streams[number]?.strf &&
    { ...streams[number], number, info: tracks[number] } as SoundStream;
  return {
    name: NAME,
    tracks,
    video,
    seekable: source.size !== undefined,
    tick: frameTime,
    stated: { length: length * frameTime },
    async duration(context): Promise<number | undefined> {
      if (!video || !source.size) return undefined;
      const count = await countFrames(
        ByteReader.forHeaders(source, context, NAME),
        movi,
        streams[video.number].indx,
        (id) => isFrameOf(video, id),
      );
      // Where the header and the index disagree, the chunks are counted.
      return count > 0 && count === length
        ? Math.round(count * frameTime)
        : undefined;
    },
    hasDecodingTimes: true,
    demux: (context) =>
      new AviDemuxer(
        new ByteReader(source, context, media),
        video!,
        sound,
        context,
      ),
  };
}

function videoOf(
  { strh, strf, vprp }: Headers,
  number: number,
): VideoStream | undefined {
  if (!strh || !strf || fourCcAt(strh, 0) !== "vids") return undefined;
  const [scale, rate, start, length] = [20, 24, 28, 32]
    .map((at) => littleAt(strh, at, 4));
  const frameTime = scale && rate
    ? Math.min(1e6 * scale / rate, MAX_FRAME_TIME)
    : DEFAULT_FRAME_TIME;
  // dwFrameAspectRatio is that of the whole frame.
  const pixelAspectRatio = vprp && pixelShape(
    littleAt(vprp, 22, 2) * littleAt(vprp, 28, 4),
    littleAt(vprp, 20, 2) * littleAt(vprp, 24, 4),
  );
  return {
    ...parseBitmapInfo(strf),
    presentation: { pixelAspectRatio },
    frameRate: 1e6 / frameTime,
    number,
    frameTime,
    start,
    length: length < ENDLESS ? length : 0,
  };
}

function infoOf({ strh, strf }: Headers, video?: VideoStream): TrackInfo {
  if (video) {
    const { id, codec, width, height } = video;
    return { type: "video", codec: codecName(id, codec), width, height };
  }
  const type = fourCcAt(strh!, 0);
  if (type !== "auds" || !strf) {
    const codec = codecName(type);
    return { type: type === "txts" ? "subtitle" : "other", codec };
  }
  return {
    type: "audio",
    codec: waveCodec(strf),
    sampleRate: littleAt(strf, 4, 4),
    channels: littleAt(strf, 2, 2),
  };
}

function isFrameOf({ number }: VideoStream, id: string): boolean {
  return STREAM_DATA.test(id) && id[2] === "d" && parseInt(id) === number;
}

class AviDemuxer implements Demuxer {
  readonly #reader: ByteReader;
  readonly #chunks: ChunkReader;
  readonly #video: VideoStream;
  readonly #readSound: ReturnType<typeof soundReader> | undefined;
  readonly #largest: number;
  /** The video's chunks so far. */
  #count = 0;
  #sawIndex = false;

  constructor(
    reader: ByteReader,
    video: VideoStream,
    sound: SoundStream | undefined,
    { limits, onAudio }: DemuxContext,
  ) {
    this.#readSound = sound && onAudio && soundReader(sound, reader, onAudio);
    this.#reader = reader;
    this.#chunks = new ChunkReader(reader);
    this.#video = video;
    this.#largest = Math.max(limits.maxUnitBytes, SUSPECT_BYTES);
  }

  async next(): Promise<Sample | undefined> {
    const reader = this.#reader;
    const { damage } = reader;
    const video = this.#video;
    for (let chunk; (chunk = await this.#chunks.next());) {
      const { id, size, position } = chunk;
      this.#sawIndex ||= id === "idx1";
      if (!isFrameOf(video, id)) {
        // One flipped bit makes a picture's ID into an unknown one.
        if (
          /^(\w\wd[bc]|0\d.c|0\dd.)$/.test(id) && !/^0\d(d[bc]|pc)$/.test(id)
        ) {
          damage.note(position);
        }
        if (this.#readSound) await this.#readSound(chunk);
        continue;
      }
      const time = (video.start + this.#count++) * video.frameTime;
      // An empty chunk keeps the place of a dropped frame.
      if (size === 0) continue;
      if (size > this.#largest && await this.#chunks.overruns(chunk)) continue;
      const data = await reader.readFrame(size);
      if (!data || damage.cut) continue;
      const { description } = video;
      // Times are in decoding order, so that only an IDR picture is a safe way in.
      return { data, timestamp: Math.round(time), key: false, description };
    }
    // Frames that are lost to damage have been told of.
    if (this.#count < video.length && !damage.any) {
      if (!this.#sawIndex) damage.cut = true;
      else damage.note(reader.position, "it has fewer frames than it states");
    }
  }
}
