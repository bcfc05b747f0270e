/** IVF, the bare container of libvpx and libaom: a header, and sized frames. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { ByteReader, fourCcAt, littleAt } from "../../byte_reader.ts";
import { bitstreamOf, codecName } from "../../codec_names.ts";
import type { ContainerOpener, Demuxer, Sample } from "../../container.ts";

const NAME = "IVF file";
const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 12;
/** The ticks between two frames stay below this, in any time base in use. */
const MAX_GAP = 2 ** 24;

export const openIvf: ContainerOpener = async (source) => {
  const header = await source.read(0, HEADER_BYTES);
  if (header.length < HEADER_BYTES) {
    throw new DecodeError("truncated", `The ${NAME} ends inside its header`);
  }
  const id = fourCcAt(header, 8);
  const [width, height] = [littleAt(header, 12, 2), littleAt(header, 14, 2)];
  const [rate, scale] = [littleAt(header, 16, 4), littleAt(header, 20, 4)];
  const tick = rate && scale ? 1e6 * scale / rate : 1e6 / 30;
  return {
    name: NAME,
    tracks: [{ type: "video", codec: codecName(id), width, height }],
    video: { id, codec: bitstreamOf(id), width, height, frameRate: 1e6 / tick },
    seekable: source.size !== undefined,
    // Writers disagree on whether the header's length counts frames or ticks,
    // so it is not used.
    demux: (context) =>
      new IvfDemuxer(new ByteReader(source, context, HEADER_BYTES), tick),
  };
};

class IvfDemuxer implements Demuxer {
  readonly #reader: ByteReader;
  readonly #tick: number;
  /** The last frame's time in ticks, and its distance from the one before. */
  #time: number | undefined;
  #step = 1;

  constructor(reader: ByteReader, tick: number) {
    this.#reader = reader;
    this.#tick = tick;
  }

  async next(): Promise<Sample | undefined> {
    const reader = this.#reader;
    for (;;) {
      const start = reader.position;
      const head = await reader.read(FRAME_HEADER_BYTES);
      if (head.length < FRAME_HEADER_BYTES) {
        reader.damage.cut ||= head.length > 0;
        return undefined;
      }
      const size = littleAt(head, 0, 4);
      const time = ticksAt(head, 0);
      const first = this.#time === undefined;
      const gap = Math.abs(time - (this.#time ?? time));
      const fits = start + size < (reader.size ?? Infinity);
      if (gap >= MAX_GAP && (gap >= 2 ** 40 || !fits)) {
        await this.#resynchronise(start);
        continue;
      }
      // A size past the end is a cut, unless frames follow within it.
      if (!fits && await this.#findFrame(time)) {
        reader.damage.note(start);
        continue;
      }
      if (!fits) reader.position = start + FRAME_HEADER_BYTES;
      this.#step = gap || this.#step;
      this.#time = time;
      const data = await reader.readFrame(size);
      if (!data || size === 0) continue;
      // Frames are not marked: the codec's own header tells.
      return { data, timestamp: Math.round(time * this.#tick), key: first };
    }
  }

  async #resynchronise(start: number): Promise<void> {
    const reader = this.#reader;
    reader.damage.note(start);
    reader.position = start + 1;
    if (!await this.#findFrame(this.#time!)) reader.position += 2 ** 8;
  }

  /** There is no sync word, but a modest size and a time soon after `time` are rare. */
  #findFrame(time: number): Promise<boolean> {
    return this.#reader.find(FRAME_HEADER_BYTES, (bytes, at) => {
      if (bytes[at + 3] !== 0 || bytes[at + 11] !== 0) return false;
      const gap = ticksAt(bytes, at) - time;
      return gap > 0 && gap < 64 * this.#step && littleAt(bytes, at, 3) > 0;
    });
  }
}

function ticksAt(bytes: Uint8Array, at: number): number {
  return (littleAt(bytes, at + 8, 4) | 0) * 2 ** 32 +
    littleAt(bytes, at + 4, 4);
}
