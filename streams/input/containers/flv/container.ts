/** FLV, as files and live streams have it, with Enhanced RTMP's codecs. @module */
import {
  type AudioConfig,
  audioConfigOf,
  type AudioSink,
} from "../../../../core/audio.ts";
import { ByteReader, fourCcAt, viewOf } from "../../byte_reader.ts";
import { codecName, ENCRYPTED } from "../../codec_names.ts";
import type {
  Container,
  Demuxer,
  PlayedVideo,
  Sample,
  TrackContext,
  TrackInfo,
} from "../../container.ts";
import type { ByteSource } from "../../sources/source.ts";
import { readTag, type Tag, TagType } from "./tags.ts";
import { parseVideoTag } from "./video.ts";

const NAME = "FLV file";
/** By SoundFormat (E.4.2.1). 9 says that a FourCC follows. */
// deno-fmt-ignore
const SOUND_FORMATS = [
  "pcm", "adpcm_swf", "mp3", "pcm", "nellymoser", "nellymoser", "nellymoser",
  "pcm_alaw", "pcm_mulaw", undefined, "aac", "speex", "unknown", "opus", "mp3", "unknown",
];
/** So many tags of a file are searched for sound that its header promises. */
const MAX_TAGS_WITHOUT_SOUND = 64;
/** Of a file larger than this, only the tail is read for its duration. */
const SMALL_FILE_BYTES = 8 * 2 ** 20;
const TAIL_BYTES = 2 ** 20;

/** What the first tags say. */
interface Head {
  video?: PlayedVideo & { readonly track: number };
  sound?: string;
  script?: Uint8Array;
  /** By how many milliseconds the first frame is shown later than it is decoded. */
  delay?: number;
}

/** See `ContainerOpener`. */
export async function openFlv(
  source: ByteSource,
  context: TrackContext,
): Promise<Container> {
  const { video, sound, script, delay = 0 } = await readHead(
    ByteReader.forHeaders(source, context, NAME),
  );
  // onMetaData (E.5). A live stream gives its duration as 0.
  const stated = (name: string): number | undefined => numberIn(script, name);
  const [width, height, seconds] = ["width", "height", "duration"].map(stated);
  // FFmpeg counts the duration from when the first frame is decoded.
  const lead = textOf(script).includes("Lavf") ? 1000 * delay : 0;
  const tracks: TrackInfo[] = [];
  if (video) {
    const codec = codecName(video.id, video.codec);
    tracks.push({ type: "video", codec, width, height });
  }
  if (sound) {
    const sampleRate = stated("audiosamplerate");
    tracks.push({ type: "audio", codec: sound, sampleRate });
  }
  return {
    name: NAME,
    tracks,
    video: video && { ...video, width, height, frameRate: stated("framerate") },
    seekable: source.size !== undefined,
    tick: 1000,
    stated: { length: seconds && seconds * 1e6 - lead },
    demuxAt(time, _, context) {
      const isEnd = time === Infinity && source.size! > SMALL_FILE_BYTES;
      const reader = new ByteReader(source, context, source.size! - TAIL_BYTES);
      return Promise.resolve(
        isEnd ? new FlvDemuxer(reader, video!) : undefined,
      );
    },
    demux: (context) =>
      new FlvDemuxer(new ByteReader(source, context), video!, context.onAudio),
  };
}

/** The flags in the file's header are often wrong, so the tags are asked. */
async function readHead(reader: ByteReader): Promise<Head> {
  const head: Head = {};
  const hasSound = ((await reader.peek(5))[4] & 4) !== 0;
  for (let count = 0, tag; (tag = await readTag(reader));) {
    const { type, data } = tag;
    if (type === TagType.Script) head.script ??= data;
    if (type === TagType.Audio && data.length > 0) {
      head.sound ??= SOUND_FORMATS[data[0] >> 4] ??
        codecName(fourCcAt(data, 1));
    }
    const video = type === TagType.Video && parseVideoTag(data);
    // The first frame confirms the codec of the record before it.
    if (video && video.kind === "frame") {
      head.video ??= video;
      head.delay ??= video.compositionTime;
    }
    if (type === (TagType.Video | TagType.Filter)) {
      head.video ??= { id: ENCRYPTED, codec: undefined, track: 0 };
    }
    if (!head.video) continue;
    reader.noteFrame();
    const waits = hasSound && !head.sound && reader.size !== undefined;
    if (!waits || ++count > MAX_TAGS_WITHOUT_SOUND) break;
  }
  const { video } = head;
  return {
    ...head,
    video: video && { id: video.id, codec: video.codec, track: video.track },
  };
}

function textOf(script: Uint8Array | undefined): string {
  return String.fromCharCode(...script?.subarray(0, 4096) ?? []);
}

/** The value of a property, if that is a number above 0. */
function numberIn(
  script: Uint8Array | undefined,
  name: string,
): number | undefined {
  if (!script) return undefined;
  // The name with its length, and the marker of a number (E.4.4).
  const key = `\0${String.fromCharCode(name.length)}${name}\0`;
  const at = textOf(script).indexOf(key) + key.length;
  if (at < key.length || at + 8 > script.length) return undefined;
  const value = viewOf(script).getFloat64(at);
  return value > 0 && value < 1e9 ? value : undefined;
}

class FlvDemuxer implements Demuxer {
  readonly #reader: ByteReader;
  readonly #video: NonNullable<Head["video"]>;
  #description: Uint8Array | undefined;
  readonly #onAudio: AudioSink | undefined;
  #audio: AudioConfig | undefined;

  constructor(
    reader: ByteReader,
    video: NonNullable<Head["video"]>,
    onAudio?: AudioSink,
  ) {
    this.#onAudio = onAudio;
    this.#reader = reader;
    this.#video = video;
  }

  async next(): Promise<Sample | undefined> {
    for (let tag; (tag = await readTag(this.#reader));) {
      const sample = this.#sampleOf(tag);
      if (sample) return sample;
    }
  }

  /** AudioTagHeader (E.4.2.1), or that of Enhanced RTMP. */
  #readAudio(body: Uint8Array, time: number): void {
    const named = SOUND_FORMATS[body[0] >> 4];
    const codec = named ?? codecName(fourCcAt(body, 1));
    const isAac = named === "aac";
    const data = body.subarray(isAac ? 2 : named ? 1 : 5);
    // 0 is a track's headers, and 1 a frame.
    const kind = isAac ? body[1] : named ? 1 : body[0] & 15;
    if (kind === 0) {
      this.#audio = audioConfigOf({
        codec,
        channels: codec === "opus" ? data[9] : 1,
      }, data);
    } else if (named?.startsWith("pcm_")) {
      this.#audio ??= audioConfigOf({ codec, channels: 1 + (body[0] & 1) });
    }
    const audio = this.#audio;
    if (kind !== 1 || audio?.codec !== codec || data.length === 0) return;
    this.#onAudio!({
      audio,
      data: new Uint8Array(data),
      timestamp: 1000 * time,
    });
  }

  #sampleOf({ type, data: body, time, position }: Tag): Sample | undefined {
    const reader = this.#reader;
    if (type === (TagType.Video | TagType.Filter)) {
      reader.damage.note(position, "a tag is encrypted");
    }
    // One bit tells sound from video, whose first byte would be an odd SoundFormat.
    const isMistyped = type === TagType.Audio && body[0] >> 4 <= 2 &&
      (body[0] & 15) === 7 && body[1] === 1 && body[5] === 0 && body[6] === 0;
    if (type === TagType.Audio && !isMistyped && this.#onAudio) {
      this.#readAudio(body, time);
    }
    const tag = (type === TagType.Video || isMistyped) && parseVideoTag(body);
    if (!tag || tag.kind === "other") return undefined;
    const { id, codec, track } = this.#video;
    if (tag.track !== track) return undefined;
    if (tag.kind === "damaged" || (codec ?? id) !== (tag.codec ?? tag.id)) {
      return void reader.damage.note(position);
    }
    if (tag.kind === "record") {
      return void (this.#description = new Uint8Array(tag.data));
    }
    if (!reader.admit(tag.data.length)) return undefined;
    return {
      data: new Uint8Array(tag.data),
      timestamp: 1000 * (time + tag.compositionTime),
      key: tag.key,
      description: this.#description,
    };
  }
}
