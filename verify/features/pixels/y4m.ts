/** Has FFmpeg read back the Y4M files that the command line writes. @module */
import assert from "node:assert/strict";
import type { Input } from "../../../cli/input.ts";
import { OutputFile } from "../../../cli/output_file.ts";
import { planOutput } from "../../../cli/output.ts";
import type { PixelFormat } from "../../../mod.ts";
import { makeFrame, type PictureSpec } from "./pictures.ts";
import { run } from "./run.ts";
import { copy } from "./test_support.ts";

type Source = Omit<PictureSpec, "width" | "height">;

/** The frames of a file, the format that it should hold, and FFmpeg's name for that. */
const CASES: readonly [Source[], PixelFormat, string][] = [
  [[{}], "I420", "yuv420p"],
  [[{ format: "I422", colorSpace: { fullRange: true } }], "I422", "yuv422p"],
  [[{ format: "I444" }], "I444", "yuv444p"],
  [[{ format: "I420P9" }], "I420P9", "yuv420p9le"],
  [[{ format: "I440" }], "I444", "yuv444p"],
  [[{ format: "I422P10" }], "I422P10", "yuv422p10le"],
  [[{ format: "I420P11" }], "I420P12", "yuv420p12le"],
  [[{ format: "I422P13" }], "I422P14", "yuv422p14le"],
  [[{ format: "I444P14" }], "I444P14", "yuv444p14le"],
  [
    [{ format: "I420P10", bitDepth: { luma: 8, chroma: 10 } }],
    "I420P10",
    "yuv420p10le",
  ],
  [
    [{ format: "I444", colorSpace: { matrix: "rgb", fullRange: true } }],
    "I444",
    "yuv444p",
  ],
  [
    [{ format: "I422P10" }, {}, { format: "I444P12" }],
    "I422P10",
    "yuv422p10le",
  ],
];

/** Throws unless FFmpeg finds the format, range and samples. Counts the files. */
export async function checkY4m(): Promise<number> {
  const input = {
    isAt: () => false,
    head: () => new Uint8Array(),
    probe: () => Promise.resolve(undefined),
  } as unknown as Input;
  const path = Deno.makeTempFileSync({ suffix: ".y4m" });
  try {
    for (const [sources, format, name] of CASES) {
      const frames = sources.map((source) =>
        makeFrame({ width: 34, height: 18, ...source })
      );
      const sink = await planOutput(path, {}, Infinity)(
        input,
        frames[0],
      );
      for (const frame of frames) await sink(frame);
      OutputFile.closeAll();
      const file = Deno.readFileSync(path);
      const entries = [
        "-show_entries",
        "stream=pix_fmt,color_range",
        "-of",
        "csv=p=0",
      ];
      const found = run("ffprobe", (path) => [...entries, path], file);
      const range = frames[0].colorSpace.fullRange ? "pc" : "tv";
      assert.equal(new TextDecoder().decode(found).trim(), `${name},${range}`);
      assert.deepEqual(
        [...run("ffmpeg", (path) => ["-i", path, "-f", "rawvideo", "-"], file)],
        frames.flatMap((frame) => [...copy(frame, { format })]),
      );
    }
  } finally {
    Deno.removeSync(path);
  }
  return CASES.length;
}
