/**
 * Runs one scenario of the memory check in this process, and prints what it
 * measured as JSON. Nothing here forces a garbage collection.
 *
 * @module
 */
import process from "node:process";
import { pps, slice, sps } from "../../../core/h264/test_streams.ts";
import {
  DecodeError,
  type DecoderOptions,
  DecodeStream,
  H264Decoder,
} from "../../../mod.ts";
import {
  annexB,
  chunked,
  fixture,
  picturesOf,
} from "../../../streams/test_support.ts";

/** What a scenario measured. Sizes are peaks of the resident set, in bytes. */
export interface Measurement {
  /** The peak so far, after each tenth of the decoders. */
  readonly peaks: readonly number[];
  readonly seconds: number;
  /** The message of a refusal. */
  readonly refusal?: string;
}

const COUNT = Number(Deno.args[1]);
const PICTURE = annexB(picturesOf(fixture("open-gop.264"))[0]);
const peak = (): number => 1024 * process.resourceUsage().maxRSS;

function decodeOne(decoder: H264Decoder, picture: Uint8Array): void {
  decoder.push(picture, { endsPicture: true });
  while (typeof decoder.next() !== "object");
}

async function useDecoder(dispose: boolean): Promise<void> {
  const decoder = await H264Decoder.create({ order: "decode" });
  decodeOne(decoder, PICTURE);
  if (dispose) decoder.dispose();
}

/**
 * Drops decoders of 640x480 in one synchronous loop, in which no finalizer could
 * run. They are made before it, as an idle decoder holds no memory.
 */
async function dropInOneTurn(): Promise<Partial<Measurement>> {
  const picture = declaring(640, 480);
  const decoders: H264Decoder[] = [];
  while (decoders.length < COUNT) {
    decoders.push(
      await H264Decoder.create({
        order: "decode",
        borrow: true,
        concealment: "slice-copy",
      }),
    );
  }
  const peaks: number[] = [];
  while (decoders.length > 0) {
    decodeOne(decoders.pop()!, picture);
    if (decoders.length % (COUNT / 10) === 0) peaks.push(peak());
  }
  return { peaks };
}

/** Their workers end only once a collection has found them. */
async function dropThreaded(): Promise<Partial<Measurement>> {
  const use = async (): Promise<void> => {
    const decoder = await H264Decoder.create({ order: "decode", threads: 2 });
    // On Deno a single picture starts no worker.
    for (let i = 0; i < 2; i++) {
      decoder.push(PICTURE, { endsPicture: true });
      while (typeof decoder.next() !== "object") await decoder.wait();
    }
    await new Promise((resolve) => setTimeout(resolve, 5));
  };
  for (let i = 0; i < 60; i++) await use();
  return { peaks: [peak()] };
}

async function useStream(cancel: boolean): Promise<void> {
  const reader = chunked(PICTURE).pipeThrough(new DecodeStream()).getReader();
  await reader.read();
  if (cancel) await reader.cancel();
}

async function churn(use: () => Promise<void>): Promise<Partial<Measurement>> {
  const peaks: number[] = [];
  while (peaks.length < 10) {
    for (let i = 0; i < COUNT / 10; i++) await use();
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

function declaring(width: number, height: number): Uint8Array {
  const size = { widthInMbs: width / 16, heightInMapUnits: height / 16 };
  return annexB([sps(size), pps(), slice({ type: "IDR", poc: 0 })]);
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
  "dropped in one turn": dropInOneTurn,
  "streams, cancelled": () => churn(() => useStream(true)),
  "streams, dropped": () => churn(() => useStream(false)),
  "threads, dropped": dropThreaded,
  "huge picture": () => refuse(chunked(declaring(65536, 65536))),
  "8K picture": () =>
    refuse(chunked(declaring(8192, 4320)), { maxMemory: 128e6 }),
  "endless unit": () => refuse(endless(0x55)),
  "endless zeros": () => refuse(endless(0)),
};

const start = performance.now();
const measured = await SCENARIOS[Deno.args[0]]();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ ...measured, seconds }));
