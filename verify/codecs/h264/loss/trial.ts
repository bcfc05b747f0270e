/** One stream through one lossy channel, judged beside FFmpeg. @module */
import { Buffer } from "node:buffer";
import { psnr } from "../../../harness/statistics.ts";
import { isIdr, randomFrom, transmit, type Unit } from "./channel.ts";
import { ffmpegPictures } from "./ffmpeg.ts";
import { decodeUnits, type Pictures } from "./pictures.ts";
import { DAMAGED_FRAMES } from "./scenes.ts";

/** An intact stream, and its frames. */
export interface Original {
  readonly units: readonly Unit[];
  readonly pictures: Pictures;
}

/** What happens to a slice that is hit. */
export type Harm = "drop" | "corrupt";

/** The PSNR of each damaged frame, and the promises that were broken. */
export interface Outcome {
  readonly ours: number[];
  readonly theirs: number[];
  readonly faults: string[];
}

/** Bytes at the start of a slice that corruption spares, for its header. */
const HEADER_SIZE = 12;

function corrupt(slice: Uint8Array, random: () => number): Uint8Array {
  const copy = slice.slice();
  const room = Math.max(0, slice.length - HEADER_SIZE);
  copy[HEADER_SIZE + Math.floor(random() * room)] ^= 0x10;
  return copy;
}

/** Hits `rate` of the slices, and at least one. */
function damage(
  units: readonly Unit[],
  harm: Harm,
  rate: number,
  seed: number,
): Unit[] {
  const random = randomFrom(seed);
  // The very first slice stays, since no decoder can start without a picture.
  const slices = units.slice(0, DAMAGED_FRAMES).flatMap((unit) => unit.slices)
    .slice(1).map((slice) => ({ slice, rank: random() }))
    .sort((a, b) => a.rank - b.rank).map(({ slice }) => slice);
  const hit = new Set(slices.slice(0, Math.round(rate * slices.length) || 1));
  return transmit(units, (slice) => {
    if (!hit.has(slice)) return slice;
    return harm === "drop" ? undefined : corrupt(slice, random);
  });
}

/** Whether any slice was hit from the last IDR picture up to each unit. */
function findTainted(
  sent: readonly Unit[],
  received: readonly Unit[],
): boolean[] {
  let tainted = false;
  return sent.map((unit, i) =>
    tainted = tainted && !isIdr(unit) ||
      unit.slices.some((slice) => !received[i].slices.includes(slice))
  );
}

function equal(a: Uint8Array | undefined, b: Uint8Array): boolean {
  return a !== undefined && Buffer.compare(a, b) === 0;
}

/** Runs a trial. `folder` is for temporary files. */
export async function runTrial(
  original: Original,
  channel: { harm: Harm; rate: number; seed: number },
  folder: string,
): Promise<Outcome> {
  const { harm, rate, seed } = channel;
  const received = damage(original.units, harm, rate, seed);
  const tainted = findTainted(original.units, received);
  const ours = await decodeUnits(received);
  const theirs = ffmpegPictures(received, folder);
  const outcome: Outcome = { ours: [], theirs: [], faults: [] };
  // Where a decoder gives no frame, a viewer goes on seeing the one before.
  const [first] = original.pictures.values();
  let ourShown: Uint8Array = first.map(() => 128), theirShown = ourShown;
  for (const [unit, clean] of original.pictures) {
    ourShown = ours.get(unit) ?? ourShown;
    theirShown = theirs.get(unit) ?? theirShown;
    if (!ours.has(unit) && received[unit].slices.length > 0) {
      outcome.faults.push(`picture ${unit} does not come out`);
    } else if (!tainted[unit] && !equal(ourShown, clean)) {
      outcome.faults.push(`picture ${unit} is intact, but not bit-exact`);
    }
    if (!tainted[unit] && theirs.has(unit) && !equal(theirShown, clean)) {
      outcome.faults.push(`FFmpeg's picture ${unit} is out of line`);
    }
    if (equal(ourShown, clean) && equal(theirShown, clean)) continue;
    outcome.ours.push(psnr(ourShown, clean));
    outcome.theirs.push(psnr(theirShown, clean));
  }
  return outcome;
}
