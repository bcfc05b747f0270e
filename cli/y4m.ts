/** What a YUV4MPEG2 file can say about frames. @module */
import type { Frame, PixelFormat } from "../mod.ts";
import { UsageError } from "./failure.ts";

/** Y4M must state a rate. This is FFmpeg's for a stream that has none. */
const DEFAULT_FRAME_RATE = 25;

/** chroma_sample_loc_type where a stream is silent, if not 1, the middle. */
const DEFAULT_SITING: Readonly<Record<string, number>> = { h264: 0, hevc: 0 };
/** Y4M's names for the left, the middle and the top left. It has none for the rest. */
const SITINGS = ["mpeg2", "jpeg", "paldv"];

/** What is known of the whole file. By default it is as its first frame. */
interface FileInfo {
  readonly codec?: string;
  readonly frameRate?: number | null;
  readonly width?: number;
  readonly height?: number;
  readonly pixelAspectRatio?: readonly number[] | null;
}

/**
 * `format`, or the next fuller one if Y4M lacks its depth or its sampling.
 *
 * @throws {UsageError} If it is not planar.
 */
export function y4mFormat(format: PixelFormat): PixelFormat {
  if (!/^I4/.test(format)) {
    throw new UsageError(
      "A .y4m file holds yuv420p, yuv422p or yuv444p only, at any depth: write .yuv instead",
    );
  }
  return format.replace("I440", "I444").replace("P11", "P12")
    .replace("P13", "P14").replace("P15", "P16") as PixelFormat;
}

/** Writes a rate as Y4M does, such as `30000:1001` for 29.97. */
function asRatio(rate: number): string {
  const isWhole = (value: number): boolean =>
    Math.abs(value - Math.round(value)) < 1e-6;
  const denominator = [1, 2, 1001].find((d) => isWhole(rate * d)) ?? 1000;
  return `${Math.max(1, Math.round(rate * denominator))}:${denominator}`;
}

/** The first line of a file in `format` that starts with `frame`. */
export function y4mHeader(
  frame: Frame,
  format: PixelFormat,
  info: FileInfo = {},
): string {
  const {
    codec = "h264",
    frameRate,
    width = frame.width,
    height = frame.height,
  } = info;
  const { fieldOrder, ...metadata } = frame.metadata();
  const pixelAspectRatio = info.pixelAspectRatio ?? metadata.pixelAspectRatio;
  const rate = asRatio(frameRate ?? metadata.frameRate ?? DEFAULT_FRAME_RATE);
  const aspect = pixelAspectRatio ? ` A${pixelAspectRatio.join(":")}` : "";
  // Only 8-bit 4:2:0 says where chroma lies. Averaging puts it in the middle.
  const location = frame.format.startsWith("I444")
    ? 1
    : metadata.chromaLocation ?? DEFAULT_SITING[codec] ?? 1;
  const siting = format === "I420"
    ? SITINGS[location] ?? SITINGS[location & 1]
    : "";
  return `YUV4MPEG2 W${width} H${height} F${rate} ` +
    `I${fieldOrder[0]}${aspect} C${format.slice(1).toLowerCase()}${siting} ` +
    `XCOLORRANGE=${rangeOf(frame).toUpperCase()}\n`;
}

function rangeOf(frame: Frame): string {
  return frame.colorSpace.fullRange ? "full" : "limited";
}

/** Gives, for each frame, what a file that starts with `first` cannot keep. */
export function y4mWarnings(
  first: Frame,
  asked: PixelFormat | undefined,
): (frame: Frame) => string[] {
  const { width, height } = first, range = rangeOf(first);
  const format = y4mFormat(first.format);
  return (frame) => {
    const { luma, chroma } = frame.bitDepth, warnings = [];
    if (frame.width !== width || frame.height !== height) {
      warnings.push(
        `The size changes to ${frame.width}x${frame.height}. Y4M has one size, so frames are scaled to ${width}x${height}`,
      );
    }
    if (rangeOf(frame) !== range) {
      warnings.push(
        `The range changes. Y4M has one range, so all frames are marked as ${range}`,
      );
    }
    if (asked !== undefined) return warnings;
    if (frame.colorSpace.matrix === "rgb" && frame.format.startsWith("I444")) {
      warnings.push("Y4M has no RGB, so frames are converted to BT.601 YCbCr");
    }
    if (frame.format !== format || luma !== chroma) {
      const depths = luma === chroma ? "" : ` of ${luma} and ${chroma} bits`;
      warnings.push(
        `This Y4M file holds ${format}, so frames in ${frame.format}${depths} are converted`,
      );
    }
    return warnings;
  };
}
