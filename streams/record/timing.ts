/** The times of a recording's samples. Packets tell only when they are shown. @module */
import { type AudioPacket, samplesIn } from "../../core/audio.ts";
import { stepOf } from "../input/time_repair.ts";
import { type Sample, VIDEO_SCALE } from "./fragment.ts";

/** A sample's duration has 31 bits that every reader agrees on. */
const MAX_DURATION = 2 ** 31 - 1;
/** Seconds by which sound may lie off its place, and still be joined without a gap. */
const AUDIO_TOLERANCE = 0.02;

/** A coded picture, at so many microseconds from the start of the recording. */
export type Picture = Pick<Sample, "data" | "key" | "time">;

export class Timing {
  /** Microseconds from one picture to the next, of late. */
  step = 40_000;
  /**
   * Microseconds by which all is shown later, so that no B picture is shown before
   * it is decoded. Otherwise FFmpeg delays the video, and not the sound.
   */
  #delay: number | undefined;
  #lastDecoded = -1;
  #audioEnd: number | undefined;

  /** `next` is the time of the picture after them, if there is one. */
  video(pictures: readonly Picture[], next?: number): Sample[] {
    const shown = pictures.map(({ time }) => time);
    const sorted = shown.toSorted((a, b) => a - b);
    this.step = stepOf(sorted) ?? this.step;
    const lead = sorted.reduce(
      (most, time, i) => Math.max(most, time - shown[i]),
      0,
    );
    const delay = this.#delay ??= lead && Math.max(lead, 2 * this.step);
    const ticks = (time: number): number =>
      Math.round(time * VIDEO_SCALE / 1e6);
    const times = sorted.map(ticks);
    // Where the delay is too short, pictures are decoded closer together.
    for (let i = times.length, limit = Infinity; i-- > 0;) {
      limit = times[i] = Math.min(times[i], ticks(shown[i] + delay), limit - 1);
    }
    times.forEach((time, i) =>
      this.#lastDecoded = times[i] = Math.max(time, this.#lastDecoded + 1)
    );
    // B pictures may still come before `next`, but not a whole second of them.
    const gap = (next ?? NaN) - sorted.at(-1)!;
    times.push(
      ticks(
        gap > 1e6 || gap > 0 && !lead && !delay
          ? next!
          : sorted.at(-1)! + this.step,
      ),
    );
    return pictures.map(({ data, key, time }, i) => ({
      data,
      key,
      decodingTime: times[i],
      time: Math.max(ticks(time + delay), times[i]),
      duration: Math.min(Math.max(times[i + 1] - times[i], 1), MAX_DURATION),
    }));
  }

  /** Leaves out the packets whose time has been written already. */
  audio(packets: readonly AudioPacket[]): Sample[] {
    const samples: { -readonly [Name in keyof Sample]: Sample[Name] }[] = [];
    for (const packet of packets) {
      const { data, timestamp, audio: { sampleRate } } = packet;
      let time = Math.round((timestamp + this.#delay!) * sampleRate / 1e6);
      const duration = samplesIn(packet);
      const gap = time - (this.#audioEnd ?? -Infinity);
      const tolerance = AUDIO_TOLERANCE * sampleRate;
      if (time < 0 || gap < -Math.max(tolerance, duration)) continue;
      if (gap <= tolerance) time = this.#audioEnd!;
      const last = samples.at(-1);
      if (last) last.duration = Math.min(time - last.time, MAX_DURATION);
      samples.push({ data, key: true, time, decodingTime: time, duration });
      this.#audioEnd = time + duration;
    }
    return samples;
  }
}
