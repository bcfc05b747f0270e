/** The sound of an MP4 file, which is read along with its video. @module */
import type { AudioSink } from "../../../../core/audio.ts";
import type { ByteReader } from "../../byte_reader.ts";
import { microsOf } from "./edits.ts";
import { recordsOf, type Run } from "./fragment.ts";
import type { SoundTrack } from "./movie.ts";
import type { SampleRecord } from "./sample_table.ts";

/** No frame of sound is larger. */
const MAX_FRAME_BYTES = 2 ** 16;
/** G.711 may have a sample for each byte. Those that touch are joined up to this. */
const JOINED_BYTES = 320;

export class SoundReader {
  readonly #reader: ByteReader;
  readonly #onAudio: AudioSink;
  #track: SoundTrack;
  #records: Iterator<SampleRecord, number>;
  #next: IteratorResult<SampleRecord, number>;
  #bytes = 0;

  constructor(reader: ByteReader, track: SoundTrack, onAudio: AudioSink) {
    this.#reader = reader;
    this.#track = track;
    this.#onAudio = onAudio;
    this.#records = (function* ({ table }): Generator<SampleRecord, number> {
      for (let i = 0; i < Math.min(table.count, table.placed); i++) {
        yield table.at(i);
      }
      return table.duration;
    })(track);
    this.#next = this.#records.next();
  }

  /** Goes on with the runs of a fragment. */
  enter(track: SoundTrack, runs: readonly Run[]): void {
    this.#track = track;
    this.#records = recordsOf(runs, this.#next.done ? this.#next.value : 0);
    this.#next = this.#records.next();
  }

  /**
   * Reads what comes before a picture: by its time in a file, and by its place in
   * a stream, which cannot come back.
   */
  async readUpTo(offset: number, time: number): Promise<void> {
    const reader = this.#reader;
    const { audio, timing } = this.#track;
    while (!this.#next.done) {
      const { offset: start, time: ticks = 0 } = this.#next.value;
      let { size } = this.#next.value;
      const timestamp = microsOf(timing, ticks);
      if (reader.size === undefined ? start >= offset : timestamp > time) {
        return;
      }
      while (
        !(this.#next = this.#records.next()).done &&
        audio.codec.startsWith("pcm") &&
        size > 0 && size < JOINED_BYTES &&
        this.#next.value.offset === start + size
      ) size += this.#next.value.size;
      const isPassed = reader.size === undefined && start < reader.position;
      let data: Uint8Array | undefined;
      if (size > 0 && size <= MAX_FRAME_BYTES && !isPassed) {
        reader.position = start;
        data = await reader.read(size);
      }
      // An index that lists more sound than the file has bytes is false.
      this.#bytes += size;
      if (data?.length === size && this.#bytes <= (reader.size ?? Infinity)) {
        this.#onAudio({ audio, data: new Uint8Array(data), timestamp });
      } else {
        // Of a file that is cut short, the video tells.
        if (!(data?.length! < size)) {
          reader.damage.note(start, "the index of its sound is wrong");
        }
        this.#next = { done: true, value: ticks };
      }
    }
  }
}
