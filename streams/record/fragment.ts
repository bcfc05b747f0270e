/**
 * The fragments of a recording (ISO/IEC 14496-12, 8.8). mediabunny ends its own only
 * at key frames, which may be minutes apart, holds the video for as long as the
 * sound stays away, and keeps an entry for each until the end.
 *
 * @module
 */

/** Ticks of the video in a second. */
export const VIDEO_SCALE = 90_000;
const BASE_IS_MOOF = 0x20000;
/** Version 1, with a data offset and each sample's duration, size, flags and composition offset. */
const RUN_FLAGS = 0x1000f01;
/** sample_depends_on, and sample_is_non_sync_sample (8.8.3.1). */
const KEY = 0x2000000;
const NOT_KEY = 0x1010000;

/** Times are in the ticks of its track. */
export interface Sample {
  readonly data: Uint8Array;
  readonly key: boolean;
  readonly decodingTime: number;
  readonly time: number;
  readonly duration: number;
}

/** A box as 32-bit words, which all fields of a `moof` are. */
function box(type: string, ...parts: number[][]): number[] {
  const body = parts.flat();
  const name = [...type].reduce(
    (word, letter) => word << 8 | letter.charCodeAt(0),
    0,
  );
  return [8 + 4 * body.length, name].concat(body);
}

/** A `moof` and its `mdat`, with the samples of tracks 1, 2 and so on. */
export function fragmentOf(
  sequence: number,
  tracks: readonly (readonly Sample[])[],
): Uint8Array<ArrayBuffer> {
  let end = 0;
  const moofWith = (offset: number): number[] =>
    box(
      "moof",
      box("mfhd", [0, sequence]),
      ...tracks.map((samples, index) => {
        if (samples.length === 0) return [];
        const [{ decodingTime }] = samples;
        const run = [RUN_FLAGS, samples.length, offset];
        for (const { duration, data, key, time, decodingTime } of samples) {
          run.push(
            duration,
            data.length,
            key ? KEY : NOT_KEY,
            time - decodingTime,
          );
          end = offset += data.length;
        }
        return box(
          "traf",
          box("tfhd", [BASE_IS_MOOF, index + 1]),
          box("tfdt", [
            1 << 24,
            Math.floor(decodingTime / 2 ** 32),
            decodingTime,
          ]),
          box("trun", run),
        );
      }),
    );
  let at = 4 * moofWith(0).length + 8;
  const words = [...moofWith(at), 8 + end - at, box("mdat")[1]];
  const bytes = new Uint8Array(end);
  const view = new DataView(bytes.buffer);
  words.forEach((word, i) => view.setUint32(4 * i, word));
  for (const { data } of tracks.flat()) {
    bytes.set(data, at);
    at += data.length;
  }
  return bytes;
}
