/**
 * `deno task verify flips [--step N] [PATTERN]`: flips every Nth bit of each
 * container's own structure. That may cost the fragment or cluster that it lies in,
 * never in silence. Only a flip in the file's headers or index may cost more.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { parseArgs } from "node:util";
import { md5Of } from "../../harness/bytes.ts";
import { report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";
import { framesOf, packetsOf, streamOf } from "./reading.ts";

/** Each file, and the most frames in one of its fragments, clusters or pages. */
const FILES: Readonly<Record<string, number>> = {
  "fragmented.mp4": 12,
  "open-gop.mkv": 32,
  "open-gop.flv": 1,
  "open-gop.avi": 2,
  "mjpeg.avi": 2,
  "bare.ogv": 3,
  "vp8.ivf": 1,
  "live.webm": 5,
};

/** What is wrong with how the flipped `bytes` are read, if anything. */
async function judge(
  bytes: Uint8Array,
  packets: readonly string[],
  frames: readonly string[],
  mayLose: number,
): Promise<string | undefined> {
  for (const open of [() => bytes, () => streamOf(bytes)]) {
    const { items, faults } = await packetsOf(open());
    const found = new Set(items.map(({ data }) => md5Of(data)));
    const lost = packets.filter((md5) => !found.has(md5)).length;
    if (lost > mayLose) return `${lost} packets are lost. ${faults}`;
    if (lost === 0 || faults.length > 0) continue;
    // The codec may be the one to notice, or the change may do no harm.
    const decoded = await framesOf(open());
    const same = decoded.items.map(({ md5 }) => md5).join() === frames.join();
    if (!same && decoded.faults.length === 0) {
      return `${lost} packets are lost or changed in silence`;
    }
  }
}

const { values, positionals: [pattern = ""] } = parseArgs({
  args: Deno.args,
  options: { step: { type: "string", default: "1" } },
  allowPositionals: true,
});
for (const [name, group] of Object.entries(FILES)) {
  if (!new RegExp(pattern).test(name)) continue;
  const path = pathOf(`fixtures/containers/${name}`);
  const file = Buffer.from(Deno.readFileSync(path));
  const { items } = await packetsOf(file);
  const frames = (await framesOf(file)).items.map(({ md5 }) => md5);
  const packets = items.map(({ data }) => md5Of(data));
  const isCoded = new Uint8Array(file.length);
  let end = 0;
  for (const { data } of items) {
    const at = file.indexOf(data, end);
    if (at >= 0) isCoded.fill(1, at, end = at + data.length);
  }
  // The headers end with the first packet's own.
  const media = isCoded.indexOf(1);
  const faults = [];
  let count = 0;
  for (let bit = 0; bit < 8 * file.length; bit += Number(values.step)) {
    const at = bit >> 3;
    if (isCoded[at]) continue;
    const bytes = new Uint8Array(file);
    bytes[at] ^= 1 << (bit & 7);
    const mayLose = at < media ? Infinity : group;
    const fault = await judge(bytes, packets, frames, mayLose);
    if (fault) faults.push(`  byte ${at}, bit ${bit & 7}: ${fault}`);
    count++;
  }
  report(faults.length === 0, `${name}: ${faults.length} of ${count} flips`);
  for (const fault of faults.slice(0, 40)) console.log(fault);
}
