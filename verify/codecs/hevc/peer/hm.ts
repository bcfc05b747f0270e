/**
 * The reference decoder, HM 16.19. It needs RExt__HIGH_BIT_DEPTH_SUPPORT for 16
 * bits, and NDEBUG because it asserts the limits of profiles and levels, which
 * only streams drawn for a profile keep to.
 *
 * @module
 */
import { NalType } from "../../../../core/hevc/nal.ts";
import type { ModelStream } from "../generate/stream.ts";

/** HM can loop for ever on a stream that it misreads. */
const PATIENCE_MS = 10_000;

/** Where HM departs from the standard. With these mended, it agrees on every pinned stream. */
const FAULTS: readonly ((stream: ModelStream) => boolean)[] = [
  // In monochrome it does not read a slice's chroma QP offsets (7.3.6.1).
  ({ sps, segments }) =>
    sps.chromaFormatIdc === 0 &&
    segments.some(({ header }) => header.pps.sliceChromaQpOffsetsPresent),
  // Once it has started at a CRA or BLA picture, it misses the end of any picture
  // with a lower order count.
  ({ pictures }) =>
    pictures.some(({ index, afterEnd, nalType, poc }) =>
      (index === 0 || afterEnd) &&
      nalType !== NalType.IdrWRadl && nalType !== NalType.IdrNLp &&
      pictures.slice(index).some((later) => later.poc < poc)
    ),
  // It loses a last picture that follows an end of sequence.
  ({ pictures }) => pictures.at(-1)!.afterEnd,
  // At a CRA picture after an end of sequence it keeps the earlier pictures, and
  // confuses their order counts with the new ones (8.3.2, C.5.2.2).
  ({ pictures }) =>
    pictures.some(({ afterEnd, nalType }) =>
      afterEnd && nalType === NalType.Cra
    ),
];

export function meetsFaultOfHm(stream: ModelStream): boolean {
  return FAULTS.some((applies) => applies(stream));
}

/** Writes the raw planes of a file beside it, as `FILE.yuv`. False if HM fails. */
export async function decodeWithHm(
  program: string,
  file: string,
): Promise<boolean> {
  const { success } = await new Deno.Command(program, {
    args: ["-b", file, "-o", `${file}.yuv`],
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).output();
  return success;
}
