import { recipeOf } from "../arbitraries/recipe.ts";
import {
  type CodedFrame,
  drawSequence,
  type Sequence,
} from "../arbitraries/sequence.ts";
import { type ModelStream, writeStream } from "../arbitraries/stream.ts";
import { decodeStream, type SeenFrame } from "../properties/decode.ts";
import { assertOutput } from "../properties/streams.ts";
import { ffmpegHashes } from "./ffmpeg.ts";
import { firstExcuse } from "./ffmpeg_faults.ts";
import { judge, MATCH, MISMATCH } from "./judge.ts";

/** How framepipe and FFmpeg compare on the stream of a seed. */
export interface Comparison {
  readonly seed: number;
  readonly stream: ModelStream;
  /** What framepipe made of it. */
  readonly frames: readonly SeenFrame[];
  /** Why framepipe failed on it, if it did. */
  readonly error?: unknown;
  /** `MATCH`, `MISMATCH`, or the rule that excuses the difference. */
  readonly verdict: string;
}

/** A coded video sequence, or the start of one. */
interface Part {
  readonly bytes: Uint8Array;
  readonly frames: readonly CodedFrame[];
  /** The `index` of its first frame. */
  readonly first: number;
  /** A rule that excuses it from differing. */
  readonly excuse?: string;
}

/** Streams for each run of FFmpeg, which takes longer to start than to decode. */
const BATCH = 40;

/** Compares the streams of `count` seeds, from `first` on. */
export async function* compareWithFfmpeg(
  first: number,
  count: number,
): AsyncGenerator<Comparison> {
  for (let done = 0; done < count; done += BATCH) {
    const batch = Array.from(
      { length: Math.min(BATCH, count - done) },
      (_, i) => {
        const seed = first + done + i;
        const sequences = recipeOf(seed).map(drawSequence);
        const stream = writeStream(sequences);
        return { seed, stream, parts: split(stream, sequences) };
      },
    );
    const hashes = await ffmpegHashes(
      batch.flatMap(({ parts }) => parts.map(({ bytes }) => bytes)),
    );
    for (const { seed, stream, parts } of batch) {
      yield {
        seed,
        stream,
        ...await compare(stream, parts, hashes.splice(0, parts.length)),
      };
    }
  }
}

/**
 * framepipe gets the whole stream, but FFmpeg gets each sequence on its own: it
 * can lose frames where one follows another. Where a rule applies, it also gets
 * the frames before that place, which nothing excuses.
 */
function split(stream: ModelStream, sequences: readonly Sequence[]): Part[] {
  const offsets = stream.frames.map(({ byteOffset }) => byteOffset).sort((
    a,
    b,
  ) => a - b);
  let next = 0;
  return sequences.flatMap((sequence) => {
    const frames = sequence.frames.filter(({ frame }) => frame.exists);
    const first = next;
    next += frames.length;
    const part = (length: number): Part => ({
      bytes: stream.bytes.subarray(offsets[first], offsets[first + length]),
      frames: frames.slice(0, length),
      first,
    });
    const excuse = firstExcuse(sequence);
    const whole = { ...part(frames.length), excuse: excuse?.rule };
    return excuse && excuse.after > 0 ? [whole, part(excuse.after)] : [whole];
  });
}

async function compare(
  stream: ModelStream,
  parts: readonly Part[],
  hashes: readonly string[][],
): Promise<Omit<Comparison, "seed" | "stream">> {
  let seen: SeenFrame[];
  try {
    seen = await decodeStream(stream, "packed");
    assertOutput(seen, stream);
  } catch (error) {
    return { frames: [], error, verdict: MISMATCH };
  }
  const verdicts = parts.map(({ frames, first, excuse }, i) => {
    const ours = seen.filter(({ index }) =>
      index >= first && index < first + frames.length
    );
    const verdict = judge(frames, ours.map(({ md5 }) => md5), hashes[i]);
    return verdict === MISMATCH ? excuse ?? MISMATCH : verdict;
  });
  const worst = verdicts.includes(MISMATCH)
    ? MISMATCH
    : verdicts.find((verdict) => verdict !== MATCH);
  return { frames: seen, verdict: worst ?? MATCH };
}
