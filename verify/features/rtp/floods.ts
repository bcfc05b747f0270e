/**
 * `deno task verify rtp-memory`: floods a receiver that nobody reads with each kind of
 * packet that it might hoard, and measures what it holds after a collection.
 *
 * @module
 */
import { RtpReceiver } from "../../../streams/rtp/mod.ts";
import { bigEndian, concat } from "../../harness/bytes.ts";
import { aggregate, type Draft, senderReport, write } from "./sender.ts";

/** The most is a unit of 32 MiB in each of two buffers, and 16 MiB on trial. */
const LIMIT_MIB = 96;
/** Each flood of large packets is at least twice the limit. */
const COUNT = 24_000;
const SAMPLES = 8;

const body = (...head: number[]): Uint8Array =>
  concat(head, new Uint8Array(8500).fill(0x55));
const SLICE = body(0x41, 0x40);
const KEY = body(0x65, 0x88);
const FRAGMENTS = [body(0x7c, 0x85), body(0x7c, 5)];
const SEI = body(6, 5);
/** A PES packet of any length, with an SPS and the start of an IDR slice. */
// deno-fmt-ignore
const PES = body(0, 0, 1, 0xe0, 0, 0, 0x80, 0, 0, 0, 0, 1, 0x67, 66, 0, 30, 0, 0, 1, 0x65, 0x88);
const TINY_KEYS = aggregate(Array(20).fill(Uint8Array.of(0x65, 0x88)));

const FLOODS: Record<string, (i: number) => Partial<Draft> | Uint8Array> = {
  "a new source in each packet": (i) => ({ payload: KEY, ssrc: i }),
  "a hundred sources whose time stands": (i) => ({
    payload: KEY,
    ssrc: i % 100,
  }),
  "a unit without end": (i) => ({ payload: FRAGMENTS[Math.min(i, 1)] }),
  "a picture without end": () => ({ payload: SLICE }),
  "SEI without a picture": () => ({ payload: SEI }),
  "parameter sets of every id": (i) => ({ payload: body(0x68, 1, i & 255) }),
  "every other packet lost": (i) => ({ payload: KEY, sequence: 2 * i }),
  "scattered sequence numbers": (i) => ({ payload: KEY, sequence: i * 7919 }),
  "interleaved units": (i) => ({ payload: aggregate([SEI], -i) }),
  "pictures for no reader": (i) => ({
    payload: KEY,
    timestamp: i,
    marker: true,
  }),
  "tiny pictures": () => ({ payload: TINY_KEYS }),
  "a JPEG without end": (i) => ({
    payloadType: 26,
    payload: body(0, ...bigEndian(i * 8500, 3), 1, 50, 40, 30),
  }),
  "an H.263 picture without end": (i) => ({
    payloadType: 34,
    payload: body(0, 0, 0, 0, 0, 0, i === 0 ? 0x80 : 0x84, 2),
  }),
  "a VP8 frame without end": (i) => ({
    payloadType: 100,
    payload: i === 0 ? body(0x10, 0, 0, 0, 0x9d, 1, 0x2a) : body(0),
  }),
  "an AV1 unit without end": (i) => ({
    payloadType: 97,
    payload: body(i ? 0xd0 : 0x50, 0x30),
  }),
  "an H.265 unit without end": (i) => ({
    payloadType: 98,
    payload: body(98, 1, i ? 1 : 0x81, 0x80),
  }),
  "a program stream's picture without end": (i) => ({
    payloadType: 99,
    payload: i ? body(7) : PES,
  }),
  "reports of every source": (i) => senderReport(1e12, 0, i),
};

function heldMib(): number {
  const { gc } = globalThis as unknown as { gc(): void };
  // The second collection waits for the first to have freed its buffers.
  gc();
  gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

function measure(flood: (typeof FLOODS)[string]): number {
  const before = heldMib();
  const tracks = [
    { codec: "h264", payloadType: 96 },
    { codec: "jpeg", payloadType: 26 },
    { codec: "h263", payloadType: 34 },
    ...["av1", "h265", "mp2p", "vp8"].map((codec, i) => ({
      codec,
      payloadType: 97 + i,
    })),
  ];
  const receiver = new RtpReceiver({
    tracks,
    maxDelay: Infinity,
    maxQueue: 100,
  });
  let most = 0;
  for (let i = 0; i < COUNT; i++) {
    const packet = flood(i);
    receiver.push(
      packet instanceof Uint8Array
        ? packet
        : write({ payload: KEY, timestamp: 0, sequence: i, ...packet }),
    );
    if ((i + 2) % (COUNT / SAMPLES) === 0) {
      most = Math.max(most, heldMib() - before);
    }
  }
  return most;
}

for (const [name, flood] of Object.entries(FLOODS)) {
  const mib = measure(flood);
  const verdict = mib <= LIMIT_MIB ? "pass" : "FAIL";
  console.log(`${verdict} ${mib.toFixed(1).padStart(5)} MiB: ${name}`);
  if (mib > LIMIT_MIB) Deno.exitCode = 1;
}
