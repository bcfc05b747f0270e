import { samplingOf } from "../../../../core/picture.ts";
import type { Frame } from "../generate/frames.ts";
import { type H264StreamOptions, recipeOf } from "../generate/recipe.ts";
import {
  type CodedFrame,
  drawSequence,
  type Sequence,
} from "../generate/sequence.ts";
import { type ModelStream, writeStream } from "../generate/stream.ts";
import { md5Of } from "../../../harness/bytes.ts";
import {
  decodeStream,
  type RawFrame,
  type SeenFrame,
} from "../properties/decode.ts";
import { assertOutput } from "../properties/streams.ts";
import { planeAsFrame, planeAsSequence } from "./colour_planes.ts";
import { ffmpegHashes } from "./ffmpeg.ts";
import { firstExcuse } from "./ffmpeg_faults.ts";
import { judge, lacking, MATCH, MISMATCH, PLANES_MATCH } from "./judge.ts";

/** How framepipe and FFmpeg compare on the stream of a seed. */
export interface Comparison {
  readonly seed: number;
  readonly stream: ModelStream;
  /** What framepipe made of it. */
  readonly frames: readonly SeenFrame[];
  /** Why framepipe failed on it, if it did. */
  readonly error?: unknown;
  /** One of those in `judge.ts`, or the rule that excuses the difference. */
  readonly verdict: string;
}

/** What FFmpeg gets at once: a coded video sequence, or the start of one. */
interface Part {
  readonly bytes: Uint8Array;
  readonly frames: readonly CodedFrame[];
  /** framepipe's hashes of those frames, in output order. */
  readonly ours: readonly string[];
  /** A rule that excuses it from differing. */
  readonly excuse?: string;
}

/** A stream that framepipe has decoded, and what to ask FFmpeg about it. */
interface Trial extends Omit<Comparison, "verdict"> {
  readonly parts: readonly Part[];
  /** What holds of it whatever FFmpeg gives. */
  readonly verdicts: readonly string[];
}

/** Streams for each run of FFmpeg, which takes longer to start than to decode. */
const BATCH = 40;

/** Compares the streams of `count` seeds, from `first` on. */
export async function* compareWithFfmpeg(
  first: number,
  count: number,
  options?: H264StreamOptions,
): AsyncGenerator<Comparison> {
  for (let done = 0; done < count; done += BATCH) {
    const batch: Trial[] = [];
    for (let i = done; i < Math.min(done + BATCH, count); i++) {
      batch.push(await prepare(first + i, options));
    }
    const hashes = await ffmpegHashes(
      batch.flatMap(({ parts }) => parts.map(({ bytes }) => bytes)),
    );
    for (const { parts, verdicts, ...comparison } of batch) {
      const found = parts.map(({ frames, ours, excuse }) => {
        const verdict = judge(frames, ours, hashes.shift()!);
        return verdict === MISMATCH ? excuse ?? MISMATCH : verdict;
      });
      yield { ...comparison, verdict: worstOf([...found, ...verdicts]) };
    }
  }
}

function worstOf(verdicts: readonly string[]): string {
  if (verdicts.includes(MISMATCH)) return MISMATCH;
  return verdicts.find((one) => one !== MATCH && one !== PLANES_MATCH) ??
    (verdicts.includes(PLANES_MATCH) ? PLANES_MATCH : MATCH);
}

/**
 * framepipe gets the whole stream, but FFmpeg gets each sequence on its own: it
 * can lose frames where one follows another.
 */
async function prepare(
  seed: number,
  options?: H264StreamOptions,
): Promise<Trial> {
  const sequences = recipeOf(seed, options).map(drawSequence);
  const stream = writeStream(sequences);
  const samples = new Map<number, RawFrame>();
  let frames: SeenFrame[];
  try {
    frames = await decodeStream(stream, "packed", { samples });
    assertOutput(frames, stream);
  } catch (error) {
    return { seed, stream, frames: [], error, parts: [], verdicts: [MISMATCH] };
  }

  const parts: Part[] = [], verdicts: string[] = [];
  let first = 0;
  for (const sequence of sequences) {
    const coded = sequence.frames.filter(({ frame }) => frame.exists);
    const output = new Map(
      [...samples]
        .filter(([index]) => index >= first && index < first + coded.length)
        .map(([index, raw]) => [coded[index - first].frame, raw]),
    );
    const separate = sequence.sps.separateColourPlanes;
    if (separate) verdicts.push(PLANES_MATCH);
    for (const plane of separate ? [0, 1, 2] : [0]) {
      const own = separate ? planeAsSequence(sequence, plane) : sequence;
      const lack = lacking(own.sps);
      if (lack) verdicts.push(lack);
      else parts.push(...partsOf(own, output, separate ? plane : undefined));
    }
    first += coded.length;
  }
  return { seed, stream, frames, parts, verdicts };
}

/**
 * The whole sequence, and where a rule applies also the frames before that
 * place, which nothing excuses.
 *
 * @param output What framepipe gave, in output order.
 * @param plane The separate colour plane that `sequence` stands for.
 */
function partsOf(
  sequence: Sequence,
  output: ReadonlyMap<Frame, RawFrame>,
  plane: number | undefined,
): Part[] {
  const { bytes, frames: written } = writeStream([sequence]);
  const offsets = written.map(({ byteOffset }) => byteOffset).sort((a, b) =>
    a - b
  );
  const part = (length: number): Part => {
    const frames = sequence.frames.filter(({ frame }) => frame.exists).slice(
      0,
      length,
    );
    const ours = [...output]
      .filter(([frame]) => frames.some((coded) => coded.frame === frame))
      .map(([, raw]) =>
        md5Of(plane === undefined ? raw.pixels : planeAsFrame(raw, plane))
      );
    return { bytes: bytes.subarray(0, offsets[length]), frames, ours };
  };
  const excuse = firstExcuse(sequence, (frame) => {
    const raw = output.get(frame);
    return !raw || sequence.sps.crop !== undefined || isSaturated(raw);
  });
  const whole = { ...part(offsets.length), excuse: excuse?.rule };
  return excuse && excuse.after > 0 ? [whole, part(excuse.after)] : [whole];
}

/** Whether a sample lies at an end of its range. */
function isSaturated({ format, pixels }: RawFrame): boolean {
  const { bytes, depth } = samplingOf(format);
  const samples = bytes === 1 ? pixels : new Uint16Array(pixels.buffer);
  return samples.includes(0) || samples.includes(2 ** depth - 1);
}
