/** No container hangs, takes much memory, or fails with a foreign exception. @module */
import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError, DecodeStream, probe, readPackets } from "../../../mod.ts";
import type { Frame } from "../../../streams/frame/frame.ts";
import {
  contactSheet,
  readFrames,
  thumbnail,
} from "../../../streams/image/mod.ts";
import type { Trial } from "../../harness/fuzz/registry.ts";
import { damaged, seedsByContainer } from "./mutations.ts";
import { streamOf } from "./reading.ts";

/** Large pictures are the codecs' matter. Nothing else is limited. */
const LIMITS = { maxPixels: 192 * 192 };
const MAX_MEMORY = 100e6;

type Source = Uint8Array | ReadableStream<Uint8Array>;

/** Each gives whatever can be counted, and calls `note` while it works. */
const ENTRY_POINTS: Readonly<
  Record<string, (source: Source, note: () => void) => Promise<unknown>>
> = {
  packets: (source, note) =>
    readPackets(source, LIMITS).pipeTo(new WritableStream({ write: note })),
  probe: (source) => probe(source, LIMITS),
  decode: (source, note) =>
    drain(
      source instanceof ReadableStream
        ? source.pipeThrough(new DecodeStream(LIMITS))
        : readFrames(source, LIMITS),
      note,
    ),
  every: (source, note) =>
    drain(readFrames(source, { ...LIMITS, every: 1.1 }), note),
  keys: (source, note) =>
    drain(readFrames(source, { ...LIMITS, every: 0.7, keyFrame: true }), note),
  thumbnail: (source) => thumbnail(source, { ...LIMITS, at: 3.3, width: 16 }),
  sheet: (source) =>
    contactSheet(source, { ...LIMITS, columns: 2, rows: 1, width: 32 }),
};

async function drain(
  frames: ReadableStream<Frame>,
  note: () => void,
): Promise<void> {
  for await (const frame of frames) {
    frame.close();
    note();
  }
}

function memoryInUse(): number {
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

interface Case {
  readonly bytes: Uint8Array;
  readonly entry: string;
  /** The size of a stream's chunks; 0 for a source that can seek. */
  readonly chunk: number;
}

async function survives({ bytes, entry, chunk }: Case): Promise<void> {
  const before = memoryInUse();
  let [peak, calls] = [before, 0];
  const sample = (): number => peak = Math.max(peak, memoryInUse());
  // Readers let timers in, so this sees what is held between two results.
  const timer = setInterval(sample, 20);
  try {
    const source = chunk ? streamOf(bytes, chunk) : bytes;
    await ENTRY_POINTS[entry](source, () => ++calls % 256 || sample());
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  } finally {
    clearInterval(timer);
  }
  assert(sample() - before < MAX_MEMORY, `It took ${peak - before} bytes`);
}

/** A property for each kind of file: by default, each container that has a fixture. */
export function containerTrials(
  kinds: ReadonlyMap<string, readonly Uint8Array[]> = seedsByContainer(),
): Trial<Case>[] {
  return [...kinds].map(([name, seeds]) => ({
    name,
    claim:
      `a damaged ${name} file ends in frames or a DecodeError, within bounds`,
    arbitrary: fc.record({
      bytes: damaged(seeds),
      entry: fc.noBias(fc.constantFrom(...Object.keys(ENTRY_POINTS))),
      chunk: fc.noBias(fc.constantFrom(0, 0, 333, 65536)),
    }, { noNullPrototype: true }),
    examples: [],
    predicate: survives,
    numRuns: 75,
  }));
}
