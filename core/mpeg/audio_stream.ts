/** The sound in PES packets: AAC with ADTS headers, or G.711. @module */
import {
  type AudioConfig,
  audioConfigOf,
  type AudioPacket,
  durationOf,
} from "../audio.ts";
import { ByteWindow } from "../framing/byte_window.ts";
import { TICKS_PER_SECOND } from "../framing/picture_clock.ts";

const ADTS_HEADER_BYTES = 7;

export class AudioStream {
  /** The frames so far. Their times are the container's, in microseconds. */
  readonly packets: AudioPacket[] = [];
  readonly #window = new ByteWindow();
  #audio: AudioConfig | undefined;
  #time: number | undefined;
  #loss = false;
  /** A stated time, which is that of the first frame to begin at or after `offset`. */
  #mark: { readonly offset: number; readonly time: number } | undefined;

  /** Whether frames of `codec` can be found. */
  static takes(codec: string | undefined): boolean {
    return codec === "aac" || codec === "pcm_alaw" || codec === "pcm_mulaw";
  }

  /** Notes that bytes are missing here. Frames go on from the next stated time. */
  lose(): void {
    this.#window.consume(this.#window.length);
    this.#time = this.#mark = undefined;
    this.#loss = true;
  }

  /**
   * Takes a part of a PES packet's payload. `ticks` is the PTS, with the first part.
   * G.711 is mono at 8000 Hz, unless `format` says otherwise.
   */
  push(
    codec: string,
    bytes: Uint8Array,
    ticks?: number,
    format?: { readonly sampleRate?: number; readonly channels?: number },
  ): void {
    const window = this.#window;
    if (ticks !== undefined) {
      this.#mark = {
        offset: window.offset + window.length,
        time: ticks * 1e6 / TICKS_PER_SECOND,
      };
    }
    window.append(bytes);
    if (codec !== "aac") {
      if (this.#audio?.codec !== codec) {
        this.#audio = audioConfigOf({ ...format, codec });
      }
      return this.#take(0, window.length);
    }
    while (window.length >= ADTS_HEADER_BYTES) {
      // ISO/IEC 14496-3, 1.A.2.2.
      const [a, b, c, d, e, f] = window.bytes;
      const length = (d & 3) << 11 | e << 3 | f >> 5;
      if (a !== 0xff || (b & 0xf6) !== 0xf0 || length <= ADTS_HEADER_BYTES) {
        window.consume(1);
        continue;
      }
      if (length > window.length) return;
      const config = (c >> 6) + 1 << 11 | (c >> 2 & 15) << 7 |
        ((c & 1) << 2 | d >> 6) << 3;
      const known = this.#audio?.description;
      if (!known || (known[0] << 8 | known[1]) !== config) {
        this.#audio = audioConfigOf(
          { codec },
          Uint8Array.of(config >> 8, config),
        );
      }
      this.#take(ADTS_HEADER_BYTES + (b & 1 ? 0 : 2), length);
    }
  }

  #take(start: number, end: number): void {
    const [window, audio] = [this.#window, this.#audio];
    if (this.#mark && this.#mark.offset <= window.offset) {
      [this.#time, this.#mark] = [this.#mark.time, undefined];
    }
    if (audio && this.#time !== undefined && end > start) {
      const packet = {
        audio,
        data: window.bytes.slice(start, end),
        timestamp: this.#time,
        ...this.#loss && { loss: true },
      };
      this.#loss = false;
      this.packets.push(packet);
      this.#time += durationOf(packet);
    }
    window.consume(end);
  }
}
