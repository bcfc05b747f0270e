/**
 * Cuts a generated stream into the parts that a peer decodes, and tells which of
 * its frames lie behind a fault of FFmpeg.
 *
 * @module
 */
import { SliceType, Structure } from "../../../../core/h264/backend.ts";
import { samplingOf } from "../../../../core/picture.ts";
import type { CodedFrame, Sequence } from "../generate/sequence.ts";
import { type ModelStream, writeStream } from "../generate/stream.ts";
import {
  decodeStream,
  type RawFrame,
  type SeenFrame,
} from "../properties/decode.ts";
import { assertOutput } from "../properties/streams.ts";
import { planeAsFrame, planeAsSequence } from "./colour_planes.ts";
import { type Fault, firstFault } from "./ffmpeg_faults.ts";

/** A frame of a part, and the samples that framepipe gave for it. */
export interface PartFrame extends RawFrame {
  /** Its place in the decoding order of the whole stream. */
  readonly index: number;
  readonly coded: CodedFrame;
}

/**
 * A coded video sequence, or one of its separate colour planes. A peer gets each
 * on its own, as FFmpeg can lose frames where one sequence follows another.
 */
export interface Part {
  readonly sequence: Sequence;
  /** The `index` of its first frame. */
  readonly first: number;
  /** In output order. */
  readonly frames: readonly PartFrame[];
  readonly fault?: Fault;
}

/** A stream that framepipe has decoded. */
export interface Decoded {
  readonly stream: ModelStream;
  readonly seen: readonly SeenFrame[];
  readonly parts: readonly Part[];
}

/** What is counted of a frame. */
export interface FrameFacts {
  /** The first rule of `ffmpeg_faults.ts` that applies in or before it. */
  rule?: string;
  /** How many of its pictures are fields with a B slice. */
  bFields: number;
}

/** @throws {Error} If framepipe does not give the frames that the model expects. */
export async function decodeParts(
  sequences: readonly Sequence[],
): Promise<Decoded> {
  const stream = writeStream(sequences);
  const samples = new Map<number, RawFrame>();
  const seen = await decodeStream(stream, "packed", { samples });
  assertOutput(seen, stream);

  let next = 0;
  const parts = sequences.flatMap((sequence) => {
    const first = next;
    next += existing(sequence).length;
    const own = [...samples].filter(([i]) => i >= first && i < next);
    const separate = sequence.sps.separateColourPlanes;
    return planesOf(sequence).map((sequence, plane): Part => {
      const coded = existing(sequence);
      const frames = own.map(([index, raw]) => ({
        ...raw,
        ...separate && { pixels: planeAsFrame(raw, plane) },
        index,
        coded: coded[index - first],
      }));
      // Cropping hides samples, so any of them may be saturated.
      const fault = firstFault(
        sequence,
        (frame) =>
          sequence.sps.crop !== undefined ||
          frames.some((raw) => raw.coded.frame === frame && isSaturated(raw)),
      );
      return { sequence, first, frames, fault };
    });
  });
  return { stream, seen, parts };
}

/** The sequence itself, or each of its separate planes as a monochrome one. */
export function planesOf(sequence: Sequence): Sequence[] {
  return sequence.sps.separateColourPlanes
    ? [0, 1, 2].map((plane) => planeAsSequence(sequence, plane))
    : [sequence];
}

/** The bytes and frames of a part, up to `count` frames in decoding order. */
export function startOf(
  { sequence, first, frames }: Part,
  count: number = frames.length,
): { bytes: Uint8Array; frames: PartFrame[] } {
  const written = writeStream([sequence]);
  const end = written.frames.find(({ index }) => index === count)?.byteOffset;
  return {
    bytes: written.bytes.subarray(0, end),
    frames: frames.filter(({ index }) => index < first + count),
  };
}

/** The facts of each frame of a stream, in decoding order. */
export function factsOf({ parts }: Decoded): FrameFacts[] {
  const facts: FrameFacts[] = [];
  for (const { first, frames, fault } of parts) {
    for (const { index, coded } of frames) {
      const own = facts[index] ??= { bFields: 0 };
      if (fault && index >= first + fault.after) own.rule ??= fault.rule;
      own.bFields = Math.max(own.bFields, countBFields(coded));
    }
  }
  return facts;
}

function countBFields({ pictures }: CodedFrame): number {
  return pictures.filter(({ slices }) =>
    slices.some(({ slice, current }) =>
      slice.type === SliceType.B && current.structure !== Structure.Frame
    )
  ).length;
}

function existing({ frames }: Sequence): CodedFrame[] {
  return frames.filter(({ frame }) => frame.exists);
}

/** Whether a sample lies at an end of its range. */
function isSaturated({ format, pixels }: RawFrame): boolean {
  const { bytes, depth } = samplingOf(format);
  const samples = bytes === 1 ? pixels : new Uint16Array(pixels.buffer);
  return samples.includes(0) || samples.includes(2 ** depth - 1);
}
