/** IVF, the bare container of libvpx and libaom: a header, and sized frames. @module */
import { DecodeError } from "../../../../core/errors.ts";
import { ByteReader, fourCcAt, littleAt } from "../../byte_reader.ts";
import { bitstreamOf, codecName } from "../../codec_names.ts";
import type { ContainerOpener, Demuxer, Sample } from "../../container.ts";

const NAME = "IVF file";
const SIGNATURE = "DKIF";
const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 12;
/** The ticks between two frames stay below this, in any time base in use. */
const MAX_GAP = 2 ** 32;
/** After damage, the next frame is looked for among so many. */
const MAX_LOST_FRAMES = 200;
const NEAR_FRAMES = 8;
const MAX_DOUBTED_BYTES = 2 ** 24;

export const openIvf: ContainerOpener = async (source) => {
  const header = await source.read(0, HEADER_BYTES);
  if (header.length < HEADER_BYTES) {
    throw new DecodeError("truncated", `The ${NAME} ends inside its header`);
  }
  const id = fourCcAt(header, 8);
  const [width, height] = [littleAt(header, 12, 2), littleAt(header, 14, 2)];
  const tick = tickOf(header);
  return {
    name: NAME,
    tracks: [{ type: "video", codec: codecName(id), width, height }],
    video: { id, codec: bitstreamOf(id), width, height, frameRate: 1e6 / tick },
    seekable: source.size !== undefined,
    // Writers disagree on whether the header's length counts frames or ticks,
    // so it is not used.
    demux: (context) =>
      new IvfDemuxer(new ByteReader(source, context, HEADER_BYTES), header),
  };
};

class IvfDemuxer implements Demuxer {
  readonly #reader: ByteReader;
  readonly #id: string;
  #tick: number;
  /** The last frame's time in ticks, and the least distance between two so far. */
  #time: number | undefined;
  #step = 1;
  #stepped = false;

  constructor(reader: ByteReader, header: Uint8Array) {
    this.#reader = reader;
    this.#id = fourCcAt(header, 8);
    this.#tick = tickOf(header);
  }

  async next(): Promise<Sample | undefined> {
    const reader = this.#reader;
    const { damage } = reader;
    for (;;) {
      const start = reader.position;
      const head = await reader.peek(FRAME_HEADER_BYTES);
      if (head.length === 0 && await reader.isWithin()) return undefined;
      if (fourCcAt(head, 0) === SIGNATURE && await this.#enterFile()) continue;
      const size = littleAt(head, 0, 4);
      const time = ticksAt(head, 0);
      const key = this.#time === undefined;
      const gap = Math.abs(time - (this.#time ?? time));
      const isWhole = head.length === FRAME_HEADER_BYTES;
      if (isWhole && gap > this.#step && await this.#wasSwallowed(time)) {
        continue;
      }
      // A frame's size is believed if the time beside it is near, or else the next one.
      const isValid = isWhole && (gap <= NEAR_FRAMES * this.#step ||
        await this.#isFollowed(size, gap < MAX_GAP ? time : NaN));
      if (isValid) {
        reader.mark = start;
        reader.position += FRAME_HEADER_BYTES;
        if (gap < MAX_GAP) this.#note(time, gap);
        const data = await reader.readFrame(size);
        const timestamp = gap < MAX_GAP
          ? Math.round(time * this.#tick)
          : undefined;
        // Frames are not marked: the codec's own header tells.
        if (data && size > 0) return { data, timestamp, key };
        if (!damage.cut) continue;
      }
      reader.backTo(Math.min(reader.mark, start) + FRAME_HEADER_BYTES);
      const found = await this.#findFrame();
      damage.cut = !found && (isValid || !isWhole);
      if (!damage.cut) damage.note(start);
      if (!found) return undefined;
      reader.mark = reader.position;
    }
  }

  /** Passes the header of a file that is joined to the one before, if it is whole. */
  async #enterFile(): Promise<boolean> {
    const header = await this.#reader.peek(HEADER_BYTES);
    if (header.length < HEADER_BYTES) return false;
    const id = fourCcAt(header, 8);
    if (id !== this.#id) {
      throw new DecodeError(
        "unsupported",
        `The ${NAME} changes its codec from ${codecName(this.#id)} to ${
          codecName(id)
        }`,
      );
    }
    this.#tick = tickOf(header);
    [this.#time, this.#step, this.#stepped] = [undefined, 1, false];
    this.#reader.mark = this.#reader.position += HEADER_BYTES;
    return true;
  }

  #note(time: number, gap: number): void {
    this.#step = Math.min(this.#stepped ? this.#step : Infinity, gap) ||
      this.#step;
    this.#stepped ||= gap > 0;
    this.#time = time;
  }

  /** Whether the frames that are missing before `time` lie inside the last one. If so, it goes there. */
  async #wasSwallowed(time: number): Promise<boolean> {
    const reader = this.#reader;
    const { position, mark } = reader;
    if (!this.#stepped) return false;
    reader.backTo(mark + FRAME_HEADER_BYTES);
    const found = await reader.find(
      FRAME_HEADER_BYTES,
      (bytes, at) =>
        bytes[at + 11] === 0 &&
        ticksAt(bytes, at) === this.#time! + this.#step &&
        ticksAt(bytes, at) < time && littleAt(bytes, at, 4) < position - mark &&
        littleAt(bytes, at, 4) > 0,
      position - FRAME_HEADER_BYTES,
    );
    if (found) reader.damage.note(mark);
    else reader.position = position;
    return found;
  }

  /** Whether `size` leads to the end, or to a frame soon after `time` or the last. */
  async #isFollowed(size: number, time: number): Promise<boolean> {
    if (size > MAX_DOUBTED_BYTES) return false;
    const at = FRAME_HEADER_BYTES + size;
    const bytes = await this.#reader.peek(at + FRAME_HEADER_BYTES);
    if (bytes.length < at + FRAME_HEADER_BYTES) return bytes.length === at;
    return this.#isNext(bytes, at) || fourCcAt(bytes, at) === SIGNATURE ||
      Math.abs(ticksAt(bytes, at) - time) < MAX_GAP &&
        littleAt(bytes, at, 4) <= MAX_DOUBTED_BYTES;
  }

  #findFrame(): Promise<boolean> {
    return this.#reader.find(
      FRAME_HEADER_BYTES,
      (bytes, at) => this.#isNext(bytes, at),
    );
  }

  /** There is no sync word, but a modest size and a time soon after the last are rare. */
  #isNext(bytes: Uint8Array, at: number): boolean {
    if (bytes[at + 3] !== 0 || bytes[at + 11] !== 0) return false;
    const gap = ticksAt(bytes, at) - this.#time!;
    return gap > 0 && gap < MAX_LOST_FRAMES * this.#step &&
      littleAt(bytes, at, 3) > 0;
  }
}

function tickOf(header: Uint8Array): number {
  const [rate, scale] = [littleAt(header, 16, 4), littleAt(header, 20, 4)];
  return rate && scale ? 1e6 * scale / rate : 1e6 / 30;
}

function ticksAt(bytes: Uint8Array, at: number): number {
  return (littleAt(bytes, at + 8, 4) | 0) * 2 ** 32 +
    littleAt(bytes, at + 4, 4);
}
