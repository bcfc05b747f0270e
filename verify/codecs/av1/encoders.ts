/** Streams from `aomenc` and SVT-AV1, with options drawn at random. @module */
import { join } from "node:path";
import type { Dice } from "../../harness/dice.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { ProgramError, run } from "../../harness/programs.ts";
import { pathOf } from "../../harness/source_files.ts";

/** An IVF file, and how it was made. */
export interface Made {
  readonly file: Uint8Array;
  readonly recipe: string;
}

// deno-fmt-ignore
const AOM_SWITCHES = [
  "cdef", "restoration", "rect-partitions", "ab-partitions", "1to4-partitions", "dual-filter",
  "intra-edge-filter", "order-hint", "tx64", "flip-idtx", "dist-wtd-comp", "masked-comp",
  "interintra-comp", "global-motion", "warped-motion", "filter-intra", "cfl-intra", "obmc",
  "palette", "intrabc", "angle-delta", "ref-frame-mvs",
];

/** Writes footage that turns and pans, or a test card for the tools of screens. */
function drawScene(
  dice: Dice,
  path: string,
  [width, height]: readonly number[],
  format: string,
  isScreen: boolean,
): void {
  const source = isScreen
    ? ["-f", "lavfi", "-i", "testsrc=320x200:10"]
    : ["-i", pathOf(dice.pick(["fixtures/demo.264", "fixtures/yard.264"]))];
  const turn = dice.pick([0, 0.004, 0.02]), noise = dice.pick([0, 0, 6, 30]);
  const filters = isScreen
    ? `scale=${width}:${height}:flags=neighbor`
    : `framestep=${dice.between(1, 4)},rotate=${turn}*n,` +
      `scale=${width}:${height},noise=alls=${noise}:allf=t`;
  // deno-fmt-ignore
  ffmpeg(
    ...source, "-vf", filters, "-frames:v", `${dice.between(3, 14)}`,
    "-pix_fmt", format, "-strict", "-1", path,
  );
}

/** Some sets of options make an encoder give up or crash. Then others are drawn. */
function persist(make: () => Made): Made {
  for (let tries = 1;; tries++) {
    try {
      return make();
    } catch (error) {
      if (!(error instanceof ProgramError) || tries === 8) throw error;
    }
  }
}

function aomOptions(dice: Dice, isScreen: boolean): string[] {
  const maybe = (chance: number, ...options: string[]): string[] =>
    dice.chance(chance) ? options : [];
  const eighths = (): number => dice.between(8, 16);
  return [
    ...dice.chance(0.2)
      ? ["--rt", `--cpu-used=${dice.between(5, 10)}`]
      : [`--cpu-used=${dice.pick([1, 2, 3, 4, 4, 5, 5, 6, 6])}`],
    "--passes=1",
    `--end-usage=${dice.pick(["q", "q", "vbr", "cbr"])}`,
    `--cq-level=${dice.between(8, 63)}`,
    `--target-bitrate=${dice.magnitude(40) * 10}`,
    `--lag-in-frames=${dice.pick([0, 8, 19])}`,
    `--sb-size=${dice.pick(["64", "128", "dynamic"])}`,
    `--tile-columns=${dice.below(2)}`,
    `--tile-rows=${dice.below(2)}`,
    ...AOM_SWITCHES.map((tool) => `--enable-${tool}=${+dice.chance(0.9)}`),
    ...maybe(+isScreen, "--tune-content=screen"),
    ...maybe(0.04, "--lossless=1"),
    ...maybe(0.06, "--monochrome"),
    ...maybe(0.2, "--enable-qm=1", `--qm-min=${dice.below(9)}`),
    ...maybe(0.25, `--aq-mode=${dice.between(1, 3)}`),
    ...maybe(0.2, "--deltaq-mode=2", `--delta-lf-mode=${dice.below(2)}`),
    ...maybe(0.1, "--enable-chroma-deltaq=1"),
    ...maybe(0.15, `--sharpness=${dice.between(1, 7)}`),
    ...maybe(0.1, "--reduced-tx-type-set=1"),
    ...maybe(0.1, "--error-resilient=1"),
    ...maybe(0.1, "--frame-parallel=1"),
    ...maybe(0.1, `--cdf-update-mode=${dice.pick([0, 2])}`),
    ...maybe(0.15, `--num-tile-groups=${dice.between(2, 4)}`),
    ...maybe(0.2, `--film-grain-test=${dice.between(1, 16)}`),
    ...maybe(0.15, "--kf-max-dist=5", `--enable-fwd-kf=${dice.below(2)}`),
    ...maybe(0.1, `--timing-info=${dice.pick(["constant", "model"])}`),
    ...maybe(
      0.12,
      `--superres-mode=${dice.between(1, 2)}`,
      `--superres-denominator=${eighths()}`,
      `--superres-kf-denominator=${eighths()}`,
    ),
    ...maybe(
      0.12,
      `--resize-mode=${dice.between(1, 2)}`,
      `--resize-denominator=${eighths()}`,
    ),
  ];
}

export function encodeWithAom(dice: Dice, folder: string): Made {
  const [input, output] = ["in.y4m", "made.ivf"].map((n) => join(folder, n));
  return persist(() => {
    const isScreen = dice.chance(0.2);
    const size = isScreen && dice.chance(0.3)
      ? [dice.between(330, 400), dice.between(66, 100)]
      : [dice.between(16, 150), dice.between(16, 110)];
    const chroma = dice.pick([420, 420, 420, 420, 422, 444]);
    const depth = dice.pick([8, 8, 8, 10, 10, 12]);
    const format = `yuv${chroma}p${depth > 8 ? depth : ""}`;
    // FFmpeg writes the chroma rows of deep Y4M a byte short if the width is odd.
    if (depth > 8) size[0] &= ~1;
    drawScene(dice, input, size, format, isScreen);
    const options = [`--bit-depth=${depth}`, ...aomOptions(dice, isScreen)];
    const quiet = ["--quiet", "--disable-warnings", "--disable-warning-prompt"];
    run(["aomenc", ...quiet, ...options, "--ivf", "-o", output, input]);
    const recipe = `${size.join("x")} ${format} ${options.join(" ")}`;
    return { file: Deno.readFileSync(output), recipe };
  });
}

export function encodeWithSvt(dice: Dice, folder: string): Made {
  const [input, output] = ["in.y4m", "made.ivf"].map((n) => join(folder, n));
  return persist(() => {
    const isScreen = dice.chance(0.2), depth = dice.pick([8, 8, 10]);
    const size = [2 * dice.between(32, 100), 2 * dice.between(32, 70)];
    drawScene(dice, input, size, `yuv420p${depth > 8 ? depth : ""}`, isScreen);
    const options = Object.entries({
      "input-depth": depth,
      "preset": dice.between(3, 12),
      "crf": dice.between(10, 63),
      "scm": +isScreen,
      "hierarchical-levels": dice.between(3, 4),
      "keyint": dice.pick([-1, 8]),
      "tile-columns": dice.below(2),
      "tile-rows": dice.below(2),
      "film-grain": dice.pick([0, 0, 0, 10]),
      "enable-qm": +dice.chance(0.3),
      "enable-overlays": +dice.chance(0.2),
      "fast-decode": +dice.chance(0.2),
      "superres-mode": +dice.chance(0.1),
      "superres-denom": dice.between(9, 16),
    }).flatMap(([name, value]) => [`--${name}`, `${value}`]);
    const encoder = ["timeout", "60", "SvtAv1EncApp", "--lp", "1"];
    run([...encoder, ...options, "-i", input, "-b", output]);
    const recipe = `${size.join("x")} ${options.join(" ")}`;
    return { file: Deno.readFileSync(output), recipe };
  });
}
