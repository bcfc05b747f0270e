/**
 * `deno task verify h264-joins`: cuts each raw H.264 stream of the corpus at its recovery
 * points, and checks that what comes out is the end of the uncut stream's
 * frames, from the point of recovery on.
 *
 * @module
 */
import { join } from "node:path";
import { NalStream, SliceStream } from "../../../../mod.ts";
import { recoveryPointOf } from "../../../../core/h264/sei.ts";
import type { CodedSlice } from "../../../../core/h264/slice_reader.ts";
import { annexB, chunked, unitsOf } from "../../../../streams/test_support.ts";
import { digestStream } from "../../../conformance/digest.ts";
import { DEFAULT_CORPUS, readManifest } from "../../../conformance/manifest.ts";

/** Cuts per stream, since each decodes the rest of it. */
const MAX_CUTS = 4;

interface Cut {
  readonly cut: number;
  /** The reference pictures that recovery takes, less those that follow. */
  lacking: number;
}

/** Where the access units start that are recovery points, after the first. */
async function cutsOf(bytes: Uint8Array): Promise<Cut[]> {
  const cuts: Cut[] = [];
  let previous: CodedSlice | undefined;
  const slices = chunked(bytes).pipeThrough(new NalStream())
    .pipeThrough(new SliceStream()) as ReadableStream<CodedSlice>;
  for await (const slice of slices) {
    const point = recoveryPointOf(slice.sei);
    if (previous && slice.picture > previous.picture) {
      if (slice.nal.refIdc > 0) {
        for (const earlier of cuts) earlier.lacking--;
      }
      const cut = previous.nal.byteOffset! + previous.nal.data.length;
      if (point?.exactMatch) cuts.push({ cut, lacking: point.frameCount });
    }
    previous = slice;
  }
  return cuts.slice(0, MAX_CUTS);
}

let count = 0;
for (const { file, md5 } of readManifest(DEFAULT_CORPUS)) {
  if (!md5 || !/\.(h?264|26l|jsv|jvt|avc)$/i.test(file)) continue;
  const bytes = Deno.readFileSync(join(DEFAULT_CORPUS, file));
  const cuts = await cutsOf(bytes);
  if (cuts.length === 0) continue;
  const whole = await digestStream(bytes);
  if (whole.error) throw whole.error;
  const given: number[] = [];
  for (const { cut, lacking } of cuts) {
    const sets = unitsOf(bytes.subarray(0, cut))
      .filter((unit) => [7, 8].includes(unit[0] & 31));
    const { frames, damage, error } = await digestStream(bytes.subarray(cut), {
      description: annexB(sets),
    });
    const tail = whole.frames.slice(whole.frames.length - frames.length);
    const wrong = frames.filter(({ md5 }, i) => md5 !== tail[i].md5).length;
    // A stream that ends before it has recovered must say that it has no frame.
    if (wrong > 0 || damage.length > 0 || Boolean(error) !== lacking > 0) {
      console.log(
        `FAIL ${file} at byte ${cut}: ${wrong} wrong, ${error ?? damage}`,
      );
      Deno.exitCode = 1;
    }
    given.push(frames.length);
    count++;
  }
  console.log(`${file}: ${given.join(", ")} of ${whole.frames.length} frames`);
}
console.log(`${count} cuts`);
if (count === 0) Deno.exitCode = 1;
