/**
 * `deno task verify transport-scale [--pictures N]`: ten times the length takes
 * about ten times the processor time, and a live stream leaves the heap level.
 *
 * @module
 */
import { cpuUsage } from "node:process";
import { parseArgs } from "node:util";
import { readPackets } from "../../../mod.ts";
import { concat } from "../../harness/bytes.ts";
import { megabytes, report } from "../../harness/report.ts";
import { delayed, H264, TICKS, watch } from "./test_support.ts";
import {
  dhavFrame,
  type Payload,
  programStream,
  TransportWriter,
} from "./writers.ts";

const WRITERS: Record<string, (pictures: readonly Payload[]) => Uint8Array> = {
  "transport stream": (pictures) =>
    new TransportWriter().tables([[0x100, 0x1b]]).video(pictures).bytes,
  "program stream": programStream,
  "DHAV": (pictures) =>
    concat(...pictures.map((picture) => dhavFrame(picture))),
};
/** Ten times the length may cost so many times as much. */
const MAX_RATIO = 14;
const MAX_GROWTH = 2e6;

const { values } = parseArgs({
  args: Deno.args,
  options: { pictures: { type: "string", default: "100000" } },
});
const livePictures = Number(values.pictures);

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const before = cpuUsage();
  await work();
  const { user, system } = cpuUsage(before);
  return (user + system) / 1e6;
}

function memoryInUse(): number {
  (globalThis as unknown as { gc(): void }).gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

/** Reads `livePictures`, and compares the memory after a tenth with that at the end. */
async function checkLevel(
  name: string,
  packets: ReadableStream<unknown>,
): Promise<void> {
  let [count, early, growth] = [0, 0, NaN];
  for await (const _ of packets) {
    if (++count === Math.ceil(livePictures / 10)) early = memoryInUse();
    if (count < livePictures) continue;
    growth = memoryInUse() - early;
    break;
  }
  report(
    growth < MAX_GROWTH,
    `live ${name}: ${megabytes(growth)} more after ${count} pictures`,
  );
}

for (const [name, write] of Object.entries(WRITERS)) {
  const plays = Array.from(
    { length: 1500 },
    (_, i) => write(delayed(H264.pictures, i * 24 * TICKS)),
  );
  const files = [concat(...plays.slice(0, 150)), concat(...plays)];
  for (const options of [{ every: 3 }, { every: 3, keyFrame: true }]) {
    await watch(files[0], options);
    const short = await seconds(() => watch(files[0], options));
    const ratio = await seconds(() => watch(files[1], options)) / short;
    report(
      ratio < MAX_RATIO,
      `${name}, ${JSON.stringify(options)}: ${ratio.toFixed(1)} times the time`,
    );
  }
  const endless = new ReadableStream({
    pull: (controller) => controller.enqueue(plays[0]),
  });
  await checkLevel(name, readPackets(endless));
}

// A playlist that has moved on by 500 segments whenever it is asked for.
const segment = WRITERS["transport stream"](H264.pictures.slice(0, 8));
let sequence = 0;
const fetch = ({ pathname }: URL): Promise<Response> => {
  if (pathname === "/a.ts") {
    return Promise.resolve(new Response(segment as BodyInit));
  }
  const head =
    `#EXTM3U\n#EXT-X-TARGETDURATION:0.1\n#EXT-X-MEDIA-SEQUENCE:${sequence}\n`;
  sequence += 500;
  return Promise.resolve(
    new Response(head + "#EXTINF:0.32,\na.ts\n".repeat(500)),
  );
};
await checkLevel(
  "playlist",
  readPackets("https://video.example/list", { fetch }),
);
