/** How much and how evenly one RTP stream of a capture sends. @module */
import { PAYLOAD_FORMATS } from "./formats.ts";
import { copyOf, type RtpPacket } from "./packet.ts";
import type { Depacketizer, RtpStreamInfo } from "./types.ts";

/** So many packets wait for their codec to be known, if they are of a usual size. */
const MAX_HELD = 64;
const MAX_HELD_BYTES = 2048;
const VIDEO_RATE = 90_000;
/** The clocks that a stream without a description may be found to have. */
const RATES = [8000, 16_000, 22_050, 32_000, 44_100, 48_000, VIDEO_RATE];

export class Pace {
  #bytes = 0;
  #firstTime = 0;
  #last: { readonly time: number; readonly timestamp: number } | undefined;
  #ticks = 0;
  /** For each of `RATES`, the sum of |D| (RFC 3550, 6.4.1), and how many steps that has. */
  readonly #deviations = RATES.map(() => 0);
  #steps = 0;
  /** Absent if key frames are not looked for. */
  #held: RtpPacket[] | undefined;
  #depacketizer: Depacketizer | undefined;
  readonly #keys = { count: 0, last: 0, ticks: 0 };

  constructor(findsKeys: boolean) {
    if (findsKeys) this.#held = [];
  }

  /** `time` is in milliseconds. */
  add(packet: RtpPacket, time: number, codec: () => string | undefined): void {
    const { timestamp, payload } = packet;
    const last = this.#last;
    this.#last = { time, timestamp };
    this.#bytes += payload.length;
    if (last) {
      const step = timestamp - last.timestamp | 0;
      this.#ticks += step;
      this.#steps++;
      RATES.forEach((rate, i) =>
        this.#deviations[i] += Math.abs(time - last.time - 1000 * step / rate)
      );
    } else this.#firstTime = time;
    if (this.#depacketizer) return this.#depacketizer.push(packet);
    if (!this.#held || payload.length > MAX_HELD_BYTES && !codec()) return;
    if (this.#held.push(copyOf(packet)) > MAX_HELD) this.#held.shift();
    this.#begin(codec());
  }

  describe(
    codec: string | null,
  ): Pick<RtpStreamInfo, "bitRate" | "jitter" | "keyFrameInterval"> {
    if (!this.#depacketizer) this.#begin(codec);
    this.#depacketizer?.flush();
    const seconds = (this.#last!.time - this.#firstTime) / 1000;
    const clock = RATES.findIndex((rate) =>
      codec
        ? rate === VIDEO_RATE
        : Math.abs(this.#ticks / seconds / rate - 1) < 0.04
    );
    const { count, ticks } = this.#keys;
    const rounded = (value: number): number | null =>
      Number.isFinite(value) ? Math.round(1000 * value) / 1000 : null;
    return {
      bitRate: seconds > 0 ? Math.round(8 * this.#bytes / seconds) : null,
      jitter: seconds > 0
        ? rounded(this.#deviations[clock] / this.#steps)
        : null,
      keyFrameInterval: count > 1
        ? rounded(ticks / (count - 1) / VIDEO_RATE)
        : null,
    };
  }

  #begin(codec: string | null | undefined): void {
    const format = PAYLOAD_FORMATS.get(codec!);
    if (!format || !this.#held?.[0]) return;
    const keys = this.#keys;
    this.#depacketizer = format.create({
      codec: codec!,
      payloadType: this.#held[0].payloadType,
    }, ({ key, timestamp }) => {
      if (!key || keys.count > 0 && timestamp === keys.last) return true;
      if (keys.count++ > 0) keys.ticks += timestamp - keys.last | 0;
      keys.last = timestamp;
      return true;
    });
    for (const packet of this.#held.splice(0)) this.#depacketizer.push(packet);
  }
}
