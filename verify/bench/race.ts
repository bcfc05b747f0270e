/** Times the contestants against each other. @module */
import { ProgramError, run } from "../harness/programs.ts";
import { median } from "../harness/statistics.ts";
import { type Clip, titleOf } from "./clips.ts";
import { type Contestant, framesReported } from "./contestants.ts";

/** How one contestant did. */
export interface Timing {
  readonly contestant: Contestant;
  /** The median whole-process time, or NaN if any run failed. */
  readonly seconds: number;
  /** Why it failed, or what could not be verified. */
  readonly note?: string;
}

/** How all contestants did on one clip. */
export interface Race {
  readonly title: string;
  readonly frames: number;
  readonly timings: readonly Timing[];
}

function timeOnce(
  contestant: Contestant,
  file: string,
  clip: Clip,
): Timing {
  const { frames } = clip;
  try {
    const { output, seconds } = run(contestant.command(file, clip));
    const reported = framesReported(output);
    if (reported === frames) return { contestant, seconds };
    if (reported === undefined && contestant.peer) {
      return {
        contestant,
        seconds,
        note: "unverified: printed no frame count",
      };
    }
    throw new ProgramError(`Gave ${reported ?? "no"} frames, not ${frames}`);
  } catch (error) {
    if (!(error instanceof ProgramError)) throw error;
    return { contestant, seconds: NaN, note: error.message };
  }
}

/**
 * One failure is final. And two runs do for a decoder that is far behind the
 * first contestant, since such decoders would take most of the benchmark's time.
 */
function hasRunEnough(own: Timing[], first: Timing[]): boolean {
  if (own.some(({ seconds }) => Number.isNaN(seconds))) return true;
  return own.length >= 2 && own[1].seconds > Math.max(1, 2 * first[1]?.seconds);
}

/**
 * Runs the contestants in turn, `runs` times, so that a change in the machine's
 * load meets all of them. Each round starts with another one.
 */
export function race(
  clip: Clip,
  entrants: readonly Contestant[],
  runs: number,
): Race {
  const contestants = entrants.filter(({ takes }) => takes?.(clip) ?? true);
  const file = clip.file();
  const rounds = contestants.map((): Timing[] => []);
  for (let round = 0; round < runs; round++) {
    for (let turn = 0; turn < contestants.length; turn++) {
      const i = (round + turn) % contestants.length;
      if (hasRunEnough(rounds[i], rounds[0])) continue;
      rounds[i].push(timeOnce(contestants[i], file, clip));
    }
  }
  const timings = rounds.map((all) =>
    all.find(({ seconds }) => Number.isNaN(seconds)) ??
      { ...all[0], seconds: median(all.map(({ seconds }) => seconds)) }
  );
  return { title: titleOf(clip), frames: clip.frames, timings };
}

/** The fastest of the peers that decoded the clip, if any did. */
export function fastestPeer({ timings }: Race): Timing | undefined {
  return timings.filter(({ contestant, seconds }) =>
    contestant.peer && seconds > 0
  ).toSorted((a, b) => a.seconds - b.seconds)[0];
}

/** A contestant's time in a race, or NaN if it took no part. */
export function secondsOf({ timings }: Race, contestant: Contestant): number {
  return timings.find((timing) => timing.contestant === contestant)?.seconds ??
    NaN;
}
