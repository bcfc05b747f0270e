/**
 * What the decoder must make of any input at all.
 *
 * @module
 */
import assert from "node:assert/strict";
import {
  createDecoder,
  DecodeError,
  type DecoderOptions,
  DecodeStream,
  type Frame,
} from "../../../mod.ts";
import { checkConsistent } from "../../features/motion/consistency.ts";
import type { Property } from "../../harness/property.ts";
import {
  chunksOf,
  type DamagedInput,
  damagedInputs,
  type DamageSource,
} from "./inputs.ts";

/** Keeps a damaged size from making one input cost as much as thousands. */
const LIMITS = { maxWidth: 512, maxPixels: 2 ** 16 };
/** Far more calls than the largest input has bytes. */
const MAX_STEPS = 100_000;

/** Inputs start from `poolSize` streams, and `modules` decode them. */
export function survivesDamage(
  source: DamageSource,
  modules: DecoderOptions["modules"],
  poolSize: number,
): Property<DamagedInput> {
  return {
    name: `${source.codec ?? "h264"}-damage`,
    claim: "Mutated and random input ends in frames or a DecodeError",
    arbitrary: damagedInputs(source, poolSize),
    async predicate(input: DamagedInput): Promise<void> {
      await decodeDamaged(input, modules);
    },
  };
}

/** Decodes through the public API. Gives the number of frames that came. */
export async function decodeDamaged(
  input: DamagedInput,
  modules: DecoderOptions["modules"],
): Promise<number> {
  const options = { ...LIMITS, ...input.options, modules };
  let frames = 0;
  try {
    await (input.piped ? pipe : push)(input, options, (frame) => {
      inspect(frame, options);
      frames++;
    });
  } catch (error) {
    if (error instanceof DecodeError) return frames;
    throw error;
  }
  return frames;
}

/** Uses all of a frame that is worked out only on demand. */
function inspect(frame: Frame, { sideData, codec }: DecoderOptions): void {
  const { width, height, timestamp, displayWidth, displayHeight } = frame;
  assert.ok(width > 0 && height > 0, `A frame has ${width}x${height} pixels`);
  assert.ok(displayWidth >= width && displayHeight >= height);
  assert.ok(Number.isFinite(timestamp), `A frame has the time ${timestamp}`);
  if (sideData !== "only") inspectPixels(frame);
  if (frame.sideData) checkConsistent(frame, codec === "hevc");
  frame.metadata();
  frame.close();
}

function inspectPixels(frame: Frame): void {
  const bytes = new Uint8Array(frame.allocationSize());
  const [, { offset }] = frame.copyTo(bytes);
  const { luma, chroma } = frame.bitDepth;
  if (luma > 8 || chroma > 8) {
    const fits = (sample: number, i: number): boolean =>
      sample >> (2 * i < offset ? luma : chroma) === 0;
    assert.ok(
      new Uint16Array(bytes.buffer).every(fits),
      "A sample is too deep",
    );
  }
}

async function pipe(
  input: DamagedInput,
  options: DecoderOptions,
  onFrame: (frame: Frame) => void,
): Promise<void> {
  const chunks = ReadableStream.from(chunksOf(input));
  for await (const frame of chunks.pipeThrough(new DecodeStream(options))) {
    onFrame(frame);
  }
}

async function push(
  input: DamagedInput,
  options: DecoderOptions,
  onFrame: (frame: Frame) => void,
): Promise<void> {
  using decoder = await createDecoder(options.codec ?? "h264", options);
  const drain = (): void => {
    for (let step = 0, got; (got = decoder.next()) !== "needs-input"; step++) {
      assert.ok(step < MAX_STEPS, "The decoder never asks for input");
      if (got !== "pending") onFrame(got);
    }
  };
  const [call, before] = input.interrupt ?? [];
  for (const [i, chunk] of chunksOf(input).entries()) {
    if (i === before) decoder[call!]();
    decoder.push(chunk);
    drain();
  }
  decoder.flush();
  drain();
  assert.ok(decoder.info === undefined || decoder.info.width > 0);
}
