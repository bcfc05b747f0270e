/**
 * Runs one scenario of the memory check in this process, and prints what it
 * measured as JSON. Nothing here forces a garbage collection.
 *
 * @module
 */
import process from "node:process";
import { pps, slice, sps } from "../../core/h264/test_streams.ts";
import {
  DecodeError,
  type DecoderOptions,
  DecodeStream,
  H264Decoder,
} from "../../mod.ts";
import {
  annexB,
  chunked,
  fixture,
  picturesOf,
} from "../../streams/test_support.ts";

/** What a scenario measured. Sizes are peaks of the resident set, in bytes. */
export interface Measurement {
  /** The peak so far, after each tenth of the decoders. */
  readonly peaks: readonly number[];
  readonly seconds: number;
  /** The message of a refusal. */
  readonly refusal?: string;
}

const PICTURE = annexB(picturesOf(fixture("open-gop.264"))[0]);
const peak = (): number => 1024 * process.resourceUsage().maxRSS;

async function useDecoder(dispose: boolean): Promise<void> {
  const decoder = await H264Decoder.create({ noDelay: true });
  decoder.push(PICTURE);
  while (typeof decoder.next() !== "object");
  if (dispose) decoder.dispose();
}

async function useStream(cancel: boolean): Promise<void> {
  const reader = chunked(PICTURE).pipeThrough(new DecodeStream()).getReader();
  await reader.read();
  if (cancel) await reader.cancel();
}

/** Unless `use` waits for a timer, the event loop never gets a turn. */
async function churn(use: () => Promise<void>): Promise<Partial<Measurement>> {
  const peaks: number[] = [];
  const tenth = Number(Deno.args[1]) / 10;
  while (peaks.length < 10) {
    for (let i = 0; i < tenth; i++) await use();
    peaks.push(peak());
  }
  return { peaks };
}

async function refuse(
  input: ReadableStream<Uint8Array>,
  options?: DecoderOptions,
): Promise<Partial<Measurement>> {
  try {
    await input.pipeThrough(new DecodeStream(options))
      .pipeTo(new WritableStream());
  } catch (error) {
    if (!(error instanceof DecodeError) || error.code !== "limit") throw error;
    return { peaks: [peak()], refusal: error.reason };
  }
  return { peaks: [peak()] };
}

function declaring(width: number, height: number): ReadableStream<Uint8Array> {
  const size = { widthInMbs: width / 16, heightInMapUnits: height / 16 };
  return chunked(annexB([sps(size), pps(), slice({ type: "IDR", poc: 0 })]));
}

function endless(fill: number): ReadableStream<Uint8Array> {
  const chunk = new Uint8Array(65536).fill(fill);
  return new ReadableStream({
    start: (controller) => controller.enqueue(PICTURE),
    pull: (controller) => controller.enqueue(chunk),
  });
}

const SCENARIOS: Record<string, () => Promise<Partial<Measurement>>> = {
  "decoders, disposed": () => churn(() => useDecoder(true)),
  "decoders, dropped": () => churn(() => useDecoder(false)),
  "streams, cancelled": () => churn(() => useStream(true)),
  "streams, dropped": () => churn(() => useStream(false)),
  "huge picture": () => refuse(declaring(65536, 65536)),
  "8K picture": () => refuse(declaring(8192, 4320), { maxMemory: 128e6 }),
  "endless unit": () => refuse(endless(0x55)),
  "endless zeros": () => refuse(endless(0)),
};

const start = performance.now();
const measured = await SCENARIOS[Deno.args[0]]();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ ...measured, seconds }));
