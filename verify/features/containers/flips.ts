/**
 * `deno task verify containers-flips [--step N] [--list] [PATTERN]`: flips every Nth
 * bit of the structure of a tiny file in each container, and reads it as a file and
 * as a stream. That may cost the fragment or cluster that the bit lies in, never in
 * silence. Only a flip in the file's headers or index may cost more.
 *
 * Two kinds of flip cannot be detected, and are only counted: one that leaves a time
 * possible, and one that makes a PES packet's stuffing a part of its payload.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Packet } from "../../../core/process/packet.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { report } from "../../harness/report.ts";
import { asDhav, framesOf, packetsOf, streamOf } from "./reading.ts";

/** Four groups of four frames, with sound. */
const SOURCES = "-f lavfi -i testsrc2=s=16x16:r=4:d=4 " +
  "-f lavfi -i anullsrc=r=8000:cl=mono:d=0.5 -g 4 -fflags bitexact";
const H264 = "-c:v libx264 -crf 35 -bf 2 -bsf:v filter_units=remove_types=6 " +
  "-x264-params b-adapt=0:scenecut=0:repeat-headers=1 -c:a aac";
const VP8 = "-c:v libvpx -qmin 55 -crf 60 -b:v 2k -an";
const FRAGMENTS = `${H264} -movflags frag_keyframe+empty_moov`;
/** A time in the last group, which is far enough for the index to be used. */
const SOUGHT = { at: [3.5] };

interface Kind {
  readonly args: string;
  /** The most frames in one of its fragments, clusters, pages or packs. */
  readonly group: number;
  /** What opens an index that only a seek reads. */
  readonly index?: string;
}

const KINDS: Readonly<Record<string, Kind>> = {
  "plain.mp4": { args: H264, group: Infinity, index: "stss" },
  "fragments.mp4": { args: FRAGMENTS, group: 4, index: "mfra" },
  "dash.mp4": {
    args: `${FRAGMENTS}+dash+global_sidx+skip_trailer -an`,
    group: 4,
    index: "sidx",
  },
  "cues.mkv": {
    args: `${H264} -cluster_time_limit 900`,
    group: 4,
    index: "\x1c\x53\xbb\x6b",
  },
  "live.webm": { args: `${VP8} -live 1 -cluster_time_limit 900`, group: 4 },
  "plain.flv": { args: H264, group: 1 },
  "plain.avi": { args: `${H264} -bf 0`, group: 2 },
  "plain.ivf": { args: VP8, group: 1 },
  "plain.ogv": { args: VP8, group: 4 },
  // The picture before a loss may be cut by it too.
  "plain.m2t": { args: `${H264} -f mpegts -pat_period 1`, group: 2 },
  // A pack states one time, from which those on either side of it are reckoned.
  "plain.vob": { args: `${H264} -an -packetsize 200`, group: 8 },
  "plain.dav": { args: `${H264} -an -f mpegts`, group: 2 },
};

function* mpegPayloads(file: Buffer): Generator<[number, number]> {
  for (let at = 0; file[0] === 0x47 && at < file.length; at += 188) {
    if ((file.readUInt16BE(at + 1) & 0x1fff) !== 0x100) continue;
    const start = at + (file[at + 3] & 0x20 ? 5 + file[at + 4] : 4);
    yield [file[at + 1] & 0x40 ? start + 9 + file[start + 8] : start, at + 188];
  }
  for (let at = 0; (at = file.indexOf("000001e2", at + 1, "hex")) > 0;) {
    yield [at + 9 + file[at + 8], at + 6 + file.readUInt16BE(at + 4)];
  }
}

/** Coded pictures and their parameter sets are no structure, nor is the inside of long padding. */
function structureOf(file: Buffer, packets: readonly Packet[]): number[] {
  const isCoded = new Uint8Array(file.length);
  let end = 0;
  const mark = (data: Uint8Array): void => {
    const at = file.indexOf(data, end);
    if (at >= 0) isCoded.fill(1, at, end = at + data.length);
  };
  mark(packets[0].config.description ?? new Uint8Array(0));
  end = 0;
  for (const { data } of packets) mark(data);
  // The packets of MPEG's streams cut a picture anywhere.
  if (file[0] === 0x47 || file[3] === 0xba) {
    isCoded.fill(0);
    for (const [from, to] of mpegPayloads(file)) isCoded.fill(1, from, to);
  }
  const isPadding = (at: number): boolean =>
    at >= 24 &&
    file.subarray(at - 24, at + 24).every((byte) => byte === file[at]);
  return [...file.keys()].filter((at) => !isCoded[at] && !isPadding(at));
}

async function write(name: string, { args }: Kind): Promise<Buffer> {
  const folder = Deno.makeTempDirSync(), path = join(folder, name);
  ffmpeg(...`${SOURCES} ${args}`.split(" "), path);
  const file = Deno.readFileSync(path);
  Deno.removeSync(folder, { recursive: true });
  return Buffer.from(name.endsWith(".dav") ? await asDhav(file) : file);
}

const textOf = ({ data }: Packet): string =>
  Buffer.from(data).toString("latin1");
const unstuffed = (texts: readonly string[]): string =>
  texts.join().replaceAll("\xff", "");
const shown = async (...args: Parameters<typeof framesOf>) => {
  const { items, faults } = await framesOf(...args);
  return { pixels: items.map(({ md5 }) => md5).join(), told: faults[0] };
};

type Verdict = "harmless" | "told" | "retimed" | "stuffed" | `fault: ${string}`;

/** Makes the judge of the flips of `file`. */
async function judgeOf(
  file: Buffer,
  { group, index }: Kind,
): Promise<(bytes: Uint8Array, at: number) => Promise<Verdict>> {
  const { items: packets } = await packetsOf(file);
  const texts = packets.map(textOf);
  const [all, sought] = [await shown(file), await shown(file, SOUGHT)];
  // The headers end with the first packet's own.
  const media = file.indexOf(packets[0].data.subarray(0, 12));
  const indexStart = index ? file.lastIndexOf(index, -1, "latin1") - 4 : NaN;
  const indexEnd = indexStart < media ? file.indexOf("moof") : Infinity;
  return async (bytes, at) => {
    const mayLose = at < media ? Infinity : group;
    let verdict: Verdict = "harmless";
    for (const open of [() => bytes, () => streamOf(bytes)]) {
      const { items, faults: [told] } = await packetsOf(open());
      const found = items.map(textOf);
      const lost = texts.filter((text) => !found.includes(text)).length;
      if (lost > mayLose) return `fault: ${lost} packets are lost. ${told}`;
      const retimed = packets.filter(({ timestamp }, i) =>
        found.includes(texts[i]) &&
        !items.some((item, k) =>
          item.timestamp === timestamp && found[k] === texts[i]
        )
      ).length;
      if (told) {
        verdict = "told";
      } else if (lost > 0 || items.length > packets.length) {
        // The codec may be the one to notice, or the change may do no harm.
        const { pixels, told } = await shown(open());
        if (told) {
          verdict = "told";
        } else if (
          pixels !== all.pixels && unstuffed(found) === unstuffed(texts)
        ) {
          verdict = "stuffed";
        } else if (pixels !== all.pixels) {
          return `fault: ${lost} packets are lost or changed in silence`;
        }
      } else if (retimed > Math.max(mayLose, 4)) {
        return `fault: ${retimed} packets have other times`;
      } else if (retimed > 0) {
        verdict = "retimed";
      }
    }
    if (verdict !== "harmless" || !(at >= indexStart && at < indexEnd)) {
      return verdict;
    }
    const { pixels, told } = await shown(bytes, SOUGHT);
    if (told) return "told";
    return pixels === sought.pixels ? verdict : "fault: a seek goes wrong";
  };
}

const { values, positionals: [pattern = ""] } = parseArgs({
  args: Deno.args,
  options: {
    step: { type: "string", default: "1" },
    list: { type: "boolean" },
  },
  allowPositionals: true,
});
for (const [name, kind] of Object.entries(KINDS)) {
  if (!new RegExp(pattern).test(name)) continue;
  const file = await write(name, kind);
  const judge = await judgeOf(file, kind);
  const structure = structureOf(file, (await packetsOf(file)).items);
  const counts = { harmless: 0, told: 0, retimed: 0, stuffed: 0, fault: 0 };
  for (let bit = 0; bit < 8 * structure.length; bit += Number(values.step)) {
    const at = structure[bit >> 3];
    const bytes = new Uint8Array(file);
    bytes[at] ^= 1 << (bit & 7);
    const verdict = await judge(bytes, at);
    const outcome = verdict.split(":")[0] as keyof typeof counts;
    counts[outcome]++;
    if (outcome === "fault" || values.list && outcome === "retimed") {
      const before = file.toString("hex", Math.max(0, at - 16), at + 1);
      console.log(`  byte ${at}, bit ${bit & 7}, after ${before}: ${verdict}`);
    }
  }
  const text = Object.entries(counts).map(([name, n]) => `${n} ${name}`);
  report(counts.fault === 0, `${name}: ${text.join(", ")}`);
}
