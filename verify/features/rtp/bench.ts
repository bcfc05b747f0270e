/**
 * `deno task verify rtp-bench [FILE.264...]`: what depacketising costs beside decoding,
 * in CPU time, as the best of several runs in one process.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { H264Decoder } from "../../../mod.ts";
import { AccessUnitStream, RtpReceiver } from "../../../streams/rtp/mod.ts";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { draftsOf, picturesOf, plainPayloads, write } from "./sender.ts";

const PAYLOAD_BYTES = 1400;
const DEFAULT_CLIPS = [
  fileURLToPath(new URL("../../../fixtures/demo.264", import.meta.url)),
  ...["street-1080p-camera", "street-1080p-high", "street-720p-baseline"]
    .map((name) => join(DEFAULT_CORPUS, "bench", `${name}.264`)),
].filter((path) => existsSync(path));

/** Milliseconds of one call, averaged over `calls` so that collections count. */
async function best(calls: number, job: () => unknown): Promise<number> {
  let least = Infinity;
  for (let run = 0; run < 5; run++) {
    const start = process.cpuUsage();
    for (let call = 0; call < calls; call++) await job();
    const { user, system } = process.cpuUsage(start);
    least = Math.min(least, (user + system) / 1000 / calls);
  }
  return least;
}

async function decode(bytes: Uint8Array): Promise<void> {
  const decoder = await H264Decoder.create({ borrow: true });
  decoder.push(bytes);
  decoder.flush();
  while (decoder.next() !== "needs-input");
  decoder.dispose();
}

function receive(packets: Uint8Array[], pictures: number): void {
  const receiver = new RtpReceiver();
  let units = 0;
  for (const packet of packets) {
    receiver.push(packet);
    while (receiver.next()) units++;
  }
  if (units !== pictures) throw new Error(`${units} units of ${pictures}`);
}

function stream(packets: Uint8Array[]): Promise<void> {
  return ReadableStream.from(packets).pipeThrough(new AccessUnitStream())
    .pipeTo(new WritableStream());
}

const row = (name: string, ...cells: string[]): void =>
  console.log(
    name.padEnd(26) + cells.map((cell) => cell.padStart(18)).join(""),
  );

row("clip", "packets", "decoding", "RtpReceiver", "AccessUnitStream");
for (const path of Deno.args.length > 0 ? Deno.args : DEFAULT_CLIPS) {
  const bytes = Deno.readFileSync(path);
  const pictures = picturesOf(bytes);
  const packets = draftsOf(pictures, (p) => plainPayloads(p, PAYLOAD_BYTES))
    .map(write);
  const decoding = await best(1, () => decode(bytes));
  const share = (time: number): string =>
    `${time.toFixed(2)} ms, ${(100 * time / decoding).toFixed(1)}%`;
  row(
    basename(path),
    `${packets.length}`,
    `${decoding.toFixed(0)} ms`,
    share(await best(20, () => receive(packets, pictures.length))),
    share(await best(10, () => stream(packets))),
  );
}
