/** The raw output that a stream must give, and where another output departs from it. @module */
import { Buffer } from "node:buffer";
import { DecodeStream } from "../../../../mod.ts";
import { samplesOf } from "../../bytes.ts";
import type { Stream } from "./generator.ts";

/** A plane of every frame, as it lies in a file. */
interface PlaneLayout {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  /** Of each sample. Two are little endian. */
  readonly bytes: number;
  /** How many luma samples one of its own covers. */
  readonly step: readonly [across: number, down: number];
}

/** One way to write a stream's frames. */
interface Form {
  readonly planes: readonly PlaneLayout[];
  readonly data: Buffer;
}

export interface Expected extends Stream {
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  /** Such as `"I420P10"`. */
  readonly format: string;
  /**
   * The outputs that count as right. The first is that of the conformance suites.
   * The second, if it differs, is what many decoders write: no chroma in
   * monochrome, and one byte a sample in each 8-bit plane.
   */
  readonly forms: readonly Form[];
}

/** The side of the blocks that a report names, in luma samples. */
const BLOCK = 16;

/** Decodes a stream with framepipe. */
export async function expectedOf(stream: Stream): Promise<Expected> {
  const frames = await Array.fromAsync(
    ReadableStream.from([stream.bytes]).pipeThrough(
      new DecodeStream({ strict: true }),
    ),
  );
  const [{ width, height, format, bitDepth }] = frames;
  const depths = [bitDepth.luma, bitDepth.chroma, bitDepth.chroma];
  const chromaStep = [
    /^I42/.test(format) ? 2 : 1,
    /^I4.0/.test(format) ? 2 : 1,
  ] as const;
  const planes = ["Y", "Cb", "Cr"].map((name, i): PlaneLayout => {
    const step = i === 0 ? [1, 1] as const : chromaStep;
    return {
      name,
      width: Math.ceil(width / step[0]),
      height: Math.ceil(height / step[1]),
      bytes: /P\d/.test(format) ? 2 : 1,
      step,
    };
  });
  const samples = frames.map(samplesOf);
  for (const frame of frames) frame.close();

  const lean = planes.slice(0, stream.monochrome ? 1 : 3)
    .map((plane, i) => ({ ...plane, bytes: depths[i] > 8 ? 2 : 1 }));
  const forms = [{ planes, data: Buffer.concat(samples) }];
  if (sizeOf(lean) < sizeOf(planes)) {
    const parts = samples.flatMap((frame) =>
      lean.map(({ bytes }, i) => {
        const own = frame.subarray(
          sizeOf(planes.slice(0, i)),
          sizeOf(planes.slice(0, i + 1)),
        );
        return bytes < planes[i].bytes
          ? own.filter((_, at) => at % 2 === 0)
          : own;
      })
    );
    forms.push({ planes: lean, data: Buffer.concat(parts) });
  }
  return { ...stream, width, height, frames: frames.length, format, forms };
}

function sizeOf(planes: readonly PlaneLayout[]): number {
  return planes.reduce(
    (sum, { width, height, bytes }) => sum + width * height * bytes,
    0,
  );
}

/** How an output is wrong. */
export interface Difference {
  /** Whether only its length is wrong, only its samples, or both. */
  readonly kind: "short" | "long" | "samples" | "size";
  readonly lines: readonly string[];
}

export function compare(
  expected: Expected,
  output: Buffer,
): Difference | undefined {
  const { forms, frames, width, height, format, crop } = expected;
  if (forms.some(({ data }) => data.equals(output))) return undefined;
  const agreement = ({ data }: Form): number => {
    let at = 0;
    while (at < data.length && data[at] === output[at]) at++;
    return at;
  };
  const form = forms.find(({ data }) => data.length === output.length) ??
    forms.toSorted((a, b) => agreement(b) - agreement(a))[0];
  const { data, planes } = form, frameSize = sizeOf(planes);
  const at = agreement(form), index = Math.floor(at / frameSize);
  const lines = output.length === data.length ? [] : [
    `The output has ${output.length} bytes, and should have ${data.length}: ${
      count(frames, "frame")
    } of ${width}x${height} ${format}`,
  ];
  if (at === data.length) {
    return {
      kind: "long",
      lines: [
        ...lines,
        `First wrong frame: ${frames}, which should not be there`,
      ],
    };
  }
  if (at === output.length) {
    const state = at % frameSize === 0 ? "missing" : "cut short";
    return {
      kind: "short",
      lines: [...lines, `First wrong frame: ${index}, which is ${state}`],
    };
  }
  const frameOf = (bytes: Buffer, i: number): Buffer =>
    bytes.subarray(i * frameSize, (i + 1) * frameSize);
  const wrong = frameOf(output, index);
  const twin = Array.from({ length: frames }, (_, i) => frameOf(data, i))
    .findIndex((right) => right.equals(wrong));
  return {
    kind: lines.length > 0 ? "size" : "samples",
    lines: [
      ...lines,
      `First wrong frame: ${index}, in output order from 0${
        twin < 0 ? "" : `; it has the samples of frame ${twin}`
      }`,
      ...describeBlock(planes, frameOf(data, index), wrong, crop ?? [0, 0]),
    ],
  };
}

/** Names the first block in raster order that has a wrong sample in any plane. */
function describeBlock(
  planes: readonly PlaneLayout[],
  right: Buffer,
  wrong: Buffer,
  [left, top]: readonly [number, number],
): string[] {
  let first = { row: Infinity, column: 0, sample: "" }, at = 0;
  const counts = planes.map(({ name, width, height, bytes, step }) => {
    let count = 0;
    for (
      let i = 0;
      i < width * height && at + bytes <= wrong.length;
      i++, at += bytes
    ) {
      const wanted = right.readUIntLE(at, bytes),
        found = wrong.readUIntLE(at, bytes);
      if (found === wanted) continue;
      count++;
      const x = i % width, y = Math.floor(i / width);
      const column = Math.floor((x * step[0] + left) / BLOCK),
        row = Math.floor((y * step[1] + top) / BLOCK);
      if ((row - first.row || column - first.column) >= 0) continue;
      first = {
        row,
        column,
        sample:
          `${name} at x ${x}, y ${y} is ${found}, and should be ${wanted}`,
      };
    }
    return `${count} in ${name}`;
  });
  return first.row === Infinity ? [] : [
    `First wrong block: column ${first.column}, row ${first.row}, in blocks of ${BLOCK}x${BLOCK} before cropping`,
    `First wrong sample in it: ${first.sample}`,
    `Wrong samples in that frame: ${counts.join(", ")}`,
  ];
}

/** A number and its noun. */
export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}
