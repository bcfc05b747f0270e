/**
 * The decoders that generated streams are compared with. What a peer lacks or gets
 * wrong is kept out of its streams. All that it is given, it must match exactly.
 *
 * @module
 */
import { runFfmpeg } from "../../../harness/ffmpeg.ts";
import { run } from "../../../harness/programs.ts";
import { type HevcTool, type Recipe, recipeOf } from "../generate/recipe.ts";

export interface Peer {
  readonly name: string;
  /** Where a recipe has all tools of one of these lists, it loses one of them. */
  readonly avoids: readonly (readonly HevcTool[])[];
  /** Writes the raw planes of each file beside it, as `FILE.yuv`. */
  decode(files: readonly string[]): void;
}

export const PEERS: readonly Peer[] = [{
  name: "FFmpeg",
  avoids: [
    // With 12 bits it scales wrongly from a QP of 50 up.
    ["veryDeepSamples"],
    // It has none of these.
    ["deepestSamples"],
    ["unequalDepths"],
    ["extendedPrecision"],
    ["cabacBypassAlignment"],
    // It holds frames for longer than C.5.2 does, and so discards more of them.
    ["discards"],
    // It reads cu_chroma_qp_offset_idx as if every list had six entries.
    ["shortOffsetLists"],
    // Its SAO heeds only a block's own slice, where 8.7.3.2 heeds the later of two.
    ["sliceEdges", "sao", "slices"],
    // It does not turn the residual of a lossless block (8.6.2).
    ["transformSkipRotation", "lossless"],
    // It filters the edge of a lossless block that has implicit RDPCM (8.4.4.2.6).
    ["implicitRdpcm", "lossless"],
    // Its SAO changes chroma of lossless and PCM blocks.
    ["sao", "lossless"],
    ["sao", "pcm"],
    // With blocks of 16x16, its SAO reads chroma that is not deblocked yet.
    ["sao", "deblocking", "smallCtbs"],
    // It takes the offsets of deblocking from the wrong slice.
    ["sliceDeblocking", "slices"],
    // Its substitution of samples differs even where all blocks are intra.
    ["constrainedIntra", "largeMinBlocks"],
    // With slices it can differ too, where libde265 agrees with the text.
    ["constrainedIntra", "slices"],
    // For deblocking chroma it clips qPi to 57, which 8.7.2.5.5 does not.
    ["extremeQps", "chromaQpOffsets"],
    // It takes a row of a wavefront to begin only at the edge of the picture.
    ["tiles", "wavefronts"],
    // It steps over chroma samples that are not there.
    ["pcm", "monochrome"],
    // It looks up the slices of the collocated picture by the tiles of the current one.
    ["tiles", "slices", "temporalMvp"],
    // Its sums of residuals wrap at 16 bits.
    ["extremeLevels", "implicitRdpcm"],
    ["extremeLevels", "explicitRdpcm"],
    ["extremeLevels", "crossComponentPrediction"],
    // It scales these offsets as if they had 8 bits.
    ["highPrecisionOffsets", "weights", "deepSamples"],
  ],
  decode(files): void {
    const input = "-threads 1 -cpuflags 0 -flags unaligned -f hevc -i".split(
      " ",
    );
    const output = "-fps_mode passthrough -f rawvideo".split(" ");
    runFfmpeg([
      ...files.flatMap((file) => [...input, file]),
      ...files.flatMap((file, i) => ["-map", `${i}`, ...output, `${file}.yuv`]),
    ]);
  },
}, {
  name: "libde265",
  // It is here for what FFmpeg cannot confirm: 12 bits, unequal depths, offsets of
  // high precision, and several pairs of tools. It lacks the tools below, or gets
  // them wrong.
  avoids: [
    ["deepestSamples"],
    ["extendedPrecision"],
    ["cabacBypassAlignment"],
    ["discards"],
    ["chroma444"],
    ["longTerm"],
    ["chromaQpOffsets"],
    ["chromaQpOffsetLists"],
    ["cropping"],
    ["scalingLists"],
    ["extremeLevels"],
    ["persistentRiceAdaptation"],
    ["slices", "sao"],
    ["reordering", "sao"],
    // It has at most ten columns of tiles.
    ["tiles", "smallCtbs"],
    ["tiles", "wavefronts"],
    ["weights", "bSlices"],
    ["extremeWeights", "highPrecisionOffsets"],
    ["transformSkipRotation", "pSlices"],
    ["transformSkipRotation", "bSlices"],
  ],
  decode(files): void {
    for (const file of files) {
      run(["libde265-dec265", "-q", "--noaccel", "-o", `${file}.yuv`, file]);
    }
  },
}];

/** The tools, and the pairs of other tools, that no peer's streams have. */
export function avoidedByAll(): HevcTool[][] {
  const candidates = PEERS.reduce<HevcTool[][]>(
    (sets, { avoids }) =>
      sets.flatMap((set) =>
        avoids.map((more) => [...new Set([...set, ...more])].sort())
      ),
    [[]],
  ).sort((a, b) => a.length - b.length);
  const least: HevcTool[][] = [];
  for (const set of candidates.filter(({ length }) => length <= 2)) {
    if (!least.some((known) => known.every((tool) => set.includes(tool)))) {
      least.push(set);
    }
  }
  return least;
}

/** The recipe of a seed, without what `peer` cannot confirm. */
export function recipeFor({ avoids }: Peer, seed: number): Recipe {
  const recipe = recipeOf(seed);
  const tools = avoids.reduce(
    (tools, set) =>
      set.every((tool) => tools.includes(tool))
        ? tools.filter((tool) => tool !== set[seed % set.length])
        : tools,
    recipe.tools,
  );
  return { ...recipe, tools };
}
