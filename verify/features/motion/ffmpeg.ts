/**
 * `deno task verify motion-peer [FILE...]`: compares motion vectors with those that
 * FFmpeg exports, by default on the fixtures and on the corpus if there is one.
 * It needs `cc`, and the headers of libavcodec and libavformat.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fixtures from "../../../fixtures/fixtures.json" with { type: "json" };
import { DecodeStream, type SideData } from "../../../mod.ts";
import { DEFAULT_CORPUS, readManifest } from "../../conformance/manifest.ts";
import { run } from "../../harness/programs.ts";

const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
const GROUPS = [
  "ladder-progressive",
  "ladder-interlaced",
  "ladder-professional",
];
/** The numbers in a row of `export_mvs.c`. */
const ROW = 7;

function defaultFiles(): string[] {
  const own = fixtures.map(({ file }) => join(ROOT, "fixtures", file));
  if (!existsSync(DEFAULT_CORPUS)) return own;
  const entries = readManifest(DEFAULT_CORPUS).filter(({ group, file }) =>
    // FFmpeg decodes neither separate colour planes nor planes of two depths.
    GROUPS.includes(group) && !/separate|planes|mixed|luma/.test(file) ||
    file === "bench/street-1080p-camera.264"
  );
  return [...own, ...entries.map(({ file }) => join(DEFAULT_CORPUS, file))];
}

/**
 * FFmpeg gives one vector for each partition down to 8x8, that of its first
 * block, in each list that any part of the macroblock uses.
 */
function difference(data: SideData, rows: Int32Array): string | undefined {
  const stride = 4 * data.columns;
  const covered = data.lists.map(() => new Uint8Array(4 * data.rows * stride));
  for (let at = 0; at < rows.length; at += ROW) {
    const [list, x, y, width, height, theirX, theirY] = rows.subarray(
      at,
      at + ROW,
    );
    const block = y / 4 * stride + x / 4;
    const vectors = data.lists[list]?.vectors;
    // It doubles y in field macroblocks, but only in those with two partitions.
    const doubled = width !== height &&
      data.fields[(y >> 4) * data.columns + (x >> 4)];
    const ourX = vectors?.[2 * block] ?? 0;
    const ourY = (vectors?.[2 * block + 1] ?? 0) * (doubled ? 2 : 1);
    if (ourX !== theirX || ourY !== theirY) {
      return `list ${list} at ${x},${y} has ${ourX},${ourY}, not ${theirX},${theirY}`;
    }
    for (let row = 0; row < height / 4; row++) {
      const first = block + row * stride;
      covered[list]?.fill(1, first, first + width / 4);
    }
  }
  for (const [list, own] of data.lists.entries()) {
    const block = own!.references.findIndex((refIdx, i) =>
      refIdx >= 0 && !covered[list][i]
    );
    if (block >= 0) return `FFmpeg has no list ${list} in block ${block}`;
  }
}

/** The vectors that agree. @throws {Error} At the first that does not. */
async function compare(program: string, file: string): Promise<number> {
  const { success, stdout } = new Deno.Command(program, { args: [file] })
    .outputSync();
  if (!success) throw new Error("export_mvs failed");
  const words = new Int32Array(stdout.slice().buffer);
  const frames = (await Deno.open(file)).readable
    .pipeThrough(new DecodeStream({ sideData: "only", borrow: true }));
  let at = 0, index = 0;
  for await (const { sideData } of frames) {
    if (at === words.length) throw new Error(`FFmpeg has no frame ${index}`);
    const size = ROW * words[at++];
    const fault = difference(sideData!, words.subarray(at, at += size));
    if (fault) throw new Error(`In frame ${index}, ${fault}`);
    index++;
  }
  if (at < words.length) {
    throw new Error(`FFmpeg has more than ${index} frames`);
  }
  return (words.length - index) / ROW;
}

const folder = Deno.makeTempDirSync();
try {
  const program = join(folder, "export_mvs");
  const source = join(ROOT, "verify/features/motion/export_mvs.c");
  run(["cc", "-o", program, source, "-lavformat", "-lavcodec", "-lavutil"]);
  let streams = 0, vectors = 0;
  for (const file of Deno.args.length > 0 ? Deno.args : defaultFiles()) {
    try {
      vectors += await compare(program, file);
      streams++;
    } catch (error) {
      console.log(`${file}: ${(error as Error).message}`);
      Deno.exitCode = 1;
    }
  }
  console.log(`${vectors} vectors in ${streams} streams agree with FFmpeg`);
} finally {
  Deno.removeSync(folder, { recursive: true });
}
