/** The places that `decode` writes frames to. @module */
import { DecodeError, type Frame, type PixelFormat } from "../mod.ts";
import { IoError, UsageError } from "./failure.ts";
import { pixelsOf } from "./formats.ts";
import type { Input } from "./input.ts";
import { report, writeAll } from "./terminal.ts";

/** Takes the frames, one after another. */
export type Sink = (frame: Frame) => void | Promise<void>;

/**
 * Makes the sink when the first frame has come, so that input which cannot be
 * decoded leaves an existing file alone.
 */
export type OpenSink = (input: Input, first: Frame) => Sink | Promise<Sink>;

const FRAME_NUMBER = /%(0\d)?d/;
const RAW_EXTENSIONS = /^(|yuv|raw|bin|i420|nv12|nv21|gray|rgb|bgr|rgba|bgra)$/;

/** Y4M must state a rate. This is FFmpeg's for a stream that has none. */
const DEFAULT_FRAME_RATE = 25;

/** Opens an output file, unless it is the input. */
export function create(path: string, input: Input): Deno.FsFile {
  if (input.isAt(path)) {
    throw new UsageError(`The output ${path} would overwrite the input`);
  }
  try {
    return Deno.openSync(path, { write: true, create: true, truncate: true });
  } catch (error) {
    throw new IoError(`write ${path}`, error);
  }
}

function rawOutput(path: string, format: PixelFormat | undefined): OpenSink {
  return (input) => {
    const writer = path === "-" ? Deno.stdout : create(path, input);
    const name = path === "-" ? "to standard output" : path;
    return (frame) => writeAll(writer, name, pixelsOf(frame, { format }));
  };
}

/** Writes a rate as Y4M does, such as `30000:1001` for 29.97. */
function asRatio(rate: number): string {
  const isWhole = (value: number): boolean =>
    Math.abs(value - Math.round(value)) < 1e-6;
  const denominator = [1, 2, 1001].find((d) => isWhole(rate * d)) ?? 1000;
  return `${Math.max(1, Math.round(rate * denominator))}:${denominator}`;
}

async function y4mHeader(input: Input, frame: Frame): Promise<string> {
  // The head may hold no headers, if much junk comes before the video.
  const info = await input.probe(input.head()).catch((error) => {
    if (!(error instanceof DecodeError)) throw error;
  });
  const { frameRate, fieldOrder, pixelAspectRatio } = frame.metadata();
  const rate = asRatio(info?.frameRate ?? frameRate ?? DEFAULT_FRAME_RATE);
  const aspect = pixelAspectRatio ? ` A${pixelAspectRatio.join(":")}` : "";
  const range = frame.colorSpace.fullRange ? "FULL" : "LIMITED";
  return `YUV4MPEG2 W${frame.width} H${frame.height} F${rate} ` +
    `I${fieldOrder[0]}${aspect} C420mpeg2 XCOLORRANGE=${range}\n`;
}

function y4mOutput(path: string, format: PixelFormat = "I420"): OpenSink {
  if (format !== "I420") {
    throw new UsageError("A .y4m file holds yuv420p only: write .yuv instead");
  }
  return async (input, first) => {
    const { width, height } = first;
    const file = create(path, input);
    writeAll(file, path, await y4mHeader(input, first));
    let warned = false;
    return (frame) => {
      if (!warned && (frame.width !== width || frame.height !== height)) {
        warned = true;
        report(
          `warning: The size changes to ${frame.width}x${frame.height}. Y4M ` +
            `has one size, so frames are scaled to ${width}x${height}; .yuv keeps them exact`,
        );
      }
      writeAll(file, path, "FRAME\n");
      writeAll(file, path, pixelsOf(frame, { width, height }));
    };
  };
}

function pngOutput(pattern: string, format: PixelFormat = "RGB"): OpenSink {
  if (format !== "RGB" && format !== "RGBA" && format !== "GRAY") {
    throw new UsageError("A .png file holds rgb24, rgba or gray only");
  }
  return async (input) => {
    const { toPng } = await import("../streams/image/mod.ts");
    let count = 0;
    return async (frame) => {
      const number = String(++count);
      const path = pattern.replace(
        FRAME_NUMBER,
        (_, digits = 0) => number.padStart(Number(digits), "0"),
      );
      const png = await toPng(frame, { format });
      const file = create(path, input);
      writeAll(file, path, png);
      file.close();
    };
  };
}

/** Chooses the kind of output by its name. It touches no file. */
export function planOutput(
  path: string,
  format: PixelFormat | undefined,
  frames: number,
): OpenSink {
  const extension = /\.([^./\\]+)$/.exec(path)?.[1].toLowerCase() ?? "";
  if (extension === "y4m") return y4mOutput(path, format);
  if (extension === "png") {
    if (frames === 1 || FRAME_NUMBER.test(path)) return pngOutput(path, format);
    throw new UsageError(
      "A .png file holds one frame: put %d in its name, or add --frames 1",
    );
  }
  if (path !== "" && RAW_EXTENSIONS.test(extension)) {
    return rawOutput(path, format);
  }
  throw new UsageError(
    `The output must be .y4m, .yuv, %d.png or -: received ${path}`,
  );
}
