/** The sound of an AVI file, which is read along with its video. @module */
import { audioConfigOf, type AudioSink } from "../../../../core/audio.ts";
import { TICKS_PER_SECOND } from "../../../../core/framing/picture_clock.ts";
import { AudioStream } from "../../../../core/mpeg/audio_stream.ts";
import { type ByteReader, littleAt } from "../../byte_reader.ts";
import type { TrackInfo } from "../../container.ts";
import type { Chunk } from "./chunks.ts";

/** No chunk of sound is larger, even one of some seconds. */
const MAX_CHUNK_BYTES = 2 ** 20;
/** What follows in a WAVEFORMATEX is the codec's own. */
const FORMAT_BYTES = 18;

/** A stream whose codec `AudioStream` takes, with its header chunks. */
export interface SoundStream {
  readonly number: number;
  readonly info: TrackInfo;
  readonly strh: Uint8Array;
  readonly strf: Uint8Array;
}

/** Makes a function that takes each chunk of the file, with `reader` at its data. */
export function soundReader(
  { number, info, strh, strf }: SoundStream,
  reader: ByteReader,
  onAudio: AudioSink,
): (chunk: Chunk) => Promise<void> {
  const [scale, rate, start, sampleSize] = [20, 24, 28, 44].map((at) =>
    littleAt(strh, at, 4)
  );
  const isAac = info.codec === "aac";
  const bare = isAac && audioConfigOf(info, strf.subarray(FORMAT_BYTES));
  const framed = new AudioStream();
  let seconds = start * scale / rate || 0, count = 0;
  return async ({ id, size }) => {
    if (id.slice(2) !== "wb" || parseInt(id) !== number) return;
    const time = seconds;
    // Without dwSampleSize, each chunk that is not empty is a frame.
    seconds += !isAac
      ? size / info.sampleRate! / info.channels!
      : (sampleSize ? size / sampleSize : Math.sign(size)) * scale / rate;
    if (size === 0 || !(time < 2 ** 31)) return;
    if (size > MAX_CHUNK_BYTES) {
      return reader.damage.note(
        reader.position,
        "a chunk of its sound is too large",
      );
    }
    const data = new Uint8Array(await reader.read(size));
    if (data.length < size) return;
    if (bare && !(data[0] === 0xff && data[1] >= 0xf0)) {
      return onAudio({ audio: bare, data, timestamp: 1e6 * time });
    }
    // Frames with ADTS headers need not keep to chunks, and tell their own lengths.
    const isTimed = !isAac || count++ === 0;
    framed.push(
      info.codec,
      data,
      isTimed ? time * TICKS_PER_SECOND : undefined,
      info,
    );
    framed.packets.splice(0).forEach((packet) => onAudio(packet));
  };
}
