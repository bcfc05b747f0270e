/**
 * Compares frames with those of the reference decoder, JM 19.0.
 *
 * JM has faults of its own, and these leave some frames with no witness:
 *
 * - It adds most lossless intra residuals without Clip1 (8.5.14).
 * - With pic_order_cnt_type 0, its B lists take in the frames of a gap (8.2.4.2.3).
 * - After a CAVLC level above 32,768, it raises suffixLength to 7 (9.2.2.1).
 * - In 4:4:4 it reads the lists of earlier slices, and can crash.
 *
 * It also misreads SI macroblocks, and many redundant slices.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { planeSize } from "../../../../core/picture.ts";
import { withFolder } from "../../../harness/programs.ts";
import type { Sps } from "../model/syntax.ts";
import { isUnpaired } from "./judge.ts";
import { type Part, type PartFrame, startOf } from "./parts.ts";

/** JM can loop for ever on a stream that it misreads. */
const PATIENCE_MS = 10_000;

/** The `index` of each frame of a part to which JM gives framepipe's samples. */
export async function agreedByJm(
  program: string,
  part: Part,
): Promise<number[]> {
  // A crash takes the frames that wait for output with it, so JM gets less.
  for (let count = part.frames.length; count > 0; count--) {
    const { bytes, frames } = startOf(part, count);
    const output = await decode(program, bytes);
    if (!output) continue;
    const size = output.length / frames.length;
    return frames.filter((frame, i) =>
      matches(
        frame,
        part.sequence.sps,
        output.subarray(i * size, (i + 1) * size),
      )
    ).map(({ index }) => index);
  }
  return [];
}

/** JM's raw output, unless it fails. */
function decode(
  program: string,
  bytes: Uint8Array,
): Promise<Uint8Array | undefined> {
  return withFolder(async (cwd) => {
    await Deno.writeFile(join(cwd, "in.264"), bytes);
    const { success } = await new Deno.Command(program, {
      args: [
        "-p",
        "InputFile=in.264",
        "-p",
        "OutputFile=out.yuv",
        "-p",
        "WriteUV=0",
      ],
      cwd,
      signal: AbortSignal.timeout(PATIENCE_MS),
    }).output();
    return success ? Deno.readFile(join(cwd, "out.yuv")) : undefined;
  });
}

/** Compares the rows that were coded: JM paints the absent field of a frame grey. */
function matches(frame: PartFrame, sps: Sps, theirs: Uint8Array): boolean {
  const { structure } = frame.coded.pictures[0].slices[0].current;
  const [top, step] = isUnpaired(frame.coded) ? [structure - 1, 2] : [0, 1];
  // JM writes the planes of RGB in the order R, G, B.
  const order = sps.chromaFormatIdc === 0
    ? [0]
    : sps.rgb
    ? [2, 0, 1]
    : [0, 1, 2];
  const [luma, chroma] = [0, 1].map((plane) => planeSize(frame, plane));
  let at = 0;
  return order.every((plane) => {
    const { width, height } = plane === 0 ? luma : chroma;
    const ours = plane &&
      luma.width * luma.height + (plane - 1) * width * height;
    for (let y = top; y < height; y += step) {
      const row = (bytes: Uint8Array, start: number): Uint8Array =>
        bytes.subarray(start + y * width, start + (y + 1) * width);
      if (Buffer.compare(row(frame.pixels, ours), row(theirs, at))) {
        return false;
      }
    }
    at += width * height;
    return true;
  }) && at === theirs.length;
}
