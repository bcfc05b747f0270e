/**
 * Finds a witness for each frame of generated streams: a peer that gives it the
 * samples that framepipe gives.
 *
 * @module
 */
import { md5Of } from "../../../harness/bytes.ts";
import { ffmpegHashes } from "./ffmpeg.ts";
import { agreedByJm } from "./jm.ts";
import { agrees } from "./judge.ts";
import { type Decoded, type Part, startOf } from "./parts.ts";

/** Who agrees with framepipe on a frame. Each stands in `confirmed.txt`. */
export const Witness = { Ffmpeg: "F", Jm: "J", None: "-" } as const;

export interface Comparison {
  /** A `Witness` for each frame, in decoding order. */
  readonly witnesses: string;
  /** Whether FFmpeg differs where no rule applies. */
  readonly mismatch: boolean;
}

/** What FFmpeg gets at once: a part, or the start of one. */
interface Run extends ReturnType<typeof startOf> {
  /** Whether no rule applies to it. */
  readonly binding: boolean;
}

/**
 * Compares streams in one run of FFmpeg, which takes longer to start than to
 * decode. `jm` is the reference decoder's program, to ask where FFmpeg differs.
 */
export async function compareWithPeers(
  streams: readonly Decoded[],
  jm?: string,
): Promise<Comparison[]> {
  const runs = new Map(
    streams.flatMap(({ parts }) => parts).map((part) => [part, runsOf(part)]),
  );
  const hashes = await ffmpegHashes(
    [...runs.values()].flat().map(({ bytes }) => bytes),
  );
  const comparisons: Comparison[] = [];
  for (const { parts, seen } of streams) {
    const witnesses: string[] = seen.map(() => Witness.Ffmpeg);
    let mismatch = false;
    for (const part of parts) {
      const open = new Set(part.frames.map(({ index }) => index));
      for (const { frames, binding } of runs.get(part)!) {
        const ours = frames.map(({ pixels }) => md5Of(pixels));
        const theirs = hashes.shift()!;
        const coded = frames.map(({ coded }) => coded);
        mismatch ||= binding && !agrees(coded, ours, theirs);
        frames.forEach(({ index }, i) => {
          if (theirs.includes(ours[i])) open.delete(index);
        });
      }
      const settled = jm && open.size > 0 ? await agreedByJm(jm, part) : [];
      // A frame of separate planes needs a witness for each of them.
      for (const index of open) {
        const whole = witnesses[index] !== Witness.None;
        witnesses[index] = whole && settled.includes(index)
          ? Witness.Jm
          : Witness.None;
      }
    }
    comparisons.push({ witnesses: witnesses.join(""), mismatch });
  }
  return comparisons;
}

/** The whole part, and where a rule applies also the frames before that place. */
function runsOf(part: Part): Run[] {
  const { fault } = part;
  if (fault?.rule.startsWith("lacks-")) return [];
  const whole = { ...startOf(part), binding: !fault };
  return fault && fault.after > 0
    ? [whole, { ...startOf(part, fault.after), binding: true }]
    : [whole];
}
