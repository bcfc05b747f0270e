/** The places that `decode` writes frames to. @module */
import { type CopyOptions, DecodeError, type Frame } from "../mod.ts";
import { UsageError } from "./failure.ts";
import { pixelsOf, sizeOf } from "./formats.ts";
import type { Input } from "./input.ts";
import { openOutput, writeOutput } from "./output_file.ts";
import { report } from "./terminal.ts";
import { y4mFormat, y4mHeader, y4mWarnings } from "./y4m.ts";

/** Takes the frames, one after another. */
export interface Sink {
  (frame: Frame): void | Promise<void>;
  /** To be called after the last. */
  readonly finish?: () => void;
}

/**
 * Makes the sink when the first frame has come, so that input which cannot be
 * decoded leaves an existing file alone.
 */
export type OpenSink = (input: Input, first: Frame) => Sink | Promise<Sink>;

const FRAME_NUMBER = /%(0\d)?d/;
const RAW_EXTENSIONS =
  /^(|yuv|raw|bin|i420|i422|i440|i444|nv12|nv21|gray|rgb|bgr|rgba|bgra)$/;

function rawOutput(path: string, pixels: CopyOptions): OpenSink {
  return (input) => {
    const output = openOutput(path, input);
    return (frame) => output.write(pixelsOf(frame, pixels));
  };
}

function y4mOutput(path: string, pixels: CopyOptions, fps?: number): OpenSink {
  const asked = pixels.format;
  const chosen = asked && y4mFormat(asked);
  return async (input, first) => {
    const size = sizeOf(first, pixels);
    const format = chosen ?? y4mFormat(first.format);
    const file = openOutput(path, input);
    // The head of a pipe may hold no headers, if much junk comes before the video.
    const info = await input.probe().catch((error): undefined => {
      if (!(error instanceof DecodeError)) throw error;
    });
    file.write(
      y4mHeader(first, format, {
        ...info,
        ...size,
        ...fps && { frameRate: fps },
        ...pixels.upright && { pixelAspectRatio: [1, 1] },
      }),
    );
    const warningsFor = y4mWarnings(first, asked), said = new Set<string>();
    return (frame) => {
      for (const warning of warningsFor(frame)) {
        // Each kind is said once, whatever its numbers.
        const kind = warning.replace(/\d+/g, "");
        if (said.has(kind)) continue;
        said.add(kind);
        report(`warning: ${warning}; .yuv keeps them exact`);
      }
      file.write("FRAME\n");
      file.write(pixelsOf(frame, { ...pixels, format, ...size }));
    };
  };
}

function pngOutput(
  pattern: string,
  { format = "RGB", ...shape }: CopyOptions,
): OpenSink {
  if (format !== "RGB" && format !== "RGBA" && format !== "GRAY") {
    throw new UsageError("A .png file holds rgb24, rgba or gray only");
  }
  return async (input) => {
    const { toPng } = await import("../streams/image/mod.ts");
    let count = 0;
    let only: Uint8Array | undefined;
    const sink = async (frame: Frame): Promise<void> => {
      checkPngPath(pattern, ++count);
      const png = await toPng(frame, { ...shape, format });
      if (FRAME_NUMBER.test(pattern)) writePng(pattern, count, png, input);
      else only = png;
    };
    // Only the end of the input shows that it is one picture.
    const finish = (): void => only && writeOutput(pattern, only, input);
    return Object.assign(sink, { finish });
  };
}

/** Writes the file that `pattern` names for the frame with this number. */
export function writePng(
  pattern: string,
  number: number,
  png: Uint8Array,
  input: Input,
): void {
  const path = pattern.replace(
    FRAME_NUMBER,
    (_, digits = 0) => String(number).padStart(Number(digits), "0"),
  );
  writeOutput(path, png, input);
}

/** Refuses a path that does not end in `.png`, or lacks `%d` for several frames. */
export function checkPngPath(path: string, frames: number): void {
  if (!/\.png$/i.test(path)) {
    throw new UsageError(`The output must be %d.png: received ${path}`);
  }
  if (frames === 1 || FRAME_NUMBER.test(path)) return;
  throw new UsageError(
    "A .png file holds one frame: put %d in its name, or add --frames 1",
  );
}

/** Chooses the kind of output by its name, and touches no file. `frames` is how many it must hold. */
export function planOutput(
  path: string,
  pixels: CopyOptions,
  frames: number,
  fps?: number,
): OpenSink {
  const extension = /\.([^./\\]+)$/.exec(path)?.[1].toLowerCase() ?? "";
  if (extension === "y4m") return y4mOutput(path, pixels, fps);
  if (extension === "png") {
    checkPngPath(path, frames);
    return pngOutput(path, pixels);
  }
  if (path !== "" && RAW_EXTENSIONS.test(extension)) {
    return rawOutput(path, pixels);
  }
  throw new UsageError(
    `The output must be .y4m, .yuv, %d.png or -: received ${path}`,
  );
}
