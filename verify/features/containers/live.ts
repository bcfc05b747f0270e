/**
 * `deno task verify containers-live [--fragments N] [PATTERN]`: a live stream keeps
 * nothing for each fragment. Each has one picture. They are read as packets, and
 * those of one container are decoded too.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { parseArgs } from "node:util";
import { pageChecksum } from "../../../core/ogg/checksum.ts";
import { DecodeStream, readPackets } from "../../../mod.ts";
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { megabytes, report } from "../../harness/report.ts";
import {
  dhavFrame,
  programStream,
  TransportWriter,
} from "../transport/writers.ts";

const MAX_GROWTH = 2e6;
const H264 =
  "-c:v libx264 -preset ultrafast -bsf:v filter_units=remove_types=6";
const SEGMENTS_LISTED = 500;

function write(args: string): Buffer {
  const source = "-f lavfi -i color=s=16x16:r=10 -frames:v 1";
  return Buffer.from(ffmpeg(...`${source} ${args} -`.split(" ")));
}

/** The bytes of a stream's fragment of that number. The first has the headers. */
type Fragments = (index: number) => Uint8Array;

/** Repeats the end of FFmpeg's file, from `start` on. `stamp` gives it its time. */
function repeating(
  args: string,
  start: (file: Buffer) => number,
  stamp: (fragment: Buffer, index: number) => void = () => {},
): Fragments {
  const file = write(args), fragment = file.subarray(start(file));
  return (index) => {
    stamp(fragment, index);
    return new Uint8Array(index === 0 ? file : fragment);
  };
}

const data = write(`${H264} -f h264`);
const writer = new TransportWriter();
const transport: Fragments = (index) => {
  writer.packets.length = 0;
  if (index % 100 === 0) writer.tables([[0x100, 0x1b]]);
  return writer.video([{ data, time: 9000 * index }]).bytes;
};

const STREAMS: Readonly<Record<string, Fragments>> = {
  "mp4": repeating(
    `${H264} -f mp4 -video_track_timescale 1000 -movflags empty_moov+default_base_moof+skip_trailer`,
    (file) => file.indexOf("moof") - 4,
    (moof, index) => moof.writeUInt32BE(100 * index, moof.indexOf("tfdt") + 12),
  ),
  // Every cluster has the time 0, which the reader has to mend.
  "matroska": repeating(
    `${H264} -f matroska -live 1`,
    (file) => file.indexOf("1f43b675", 0, "hex"),
  ),
  "flv": repeating(
    `${H264} -f flv -flvflags no_sequence_end`,
    (file) => file.length - 4 - file.readUInt32BE(file.length - 4),
    (tag, index) => tag.writeUIntBE(10 * index, 4, 3),
  ),
  "avi": repeating(`${H264} -f avi`, (file) => file.lastIndexOf("00dc")),
  "ivf": repeating(
    "-c:v libvpx -f ivf",
    () => 32,
    (frame, index) => frame.writeUInt32LE(index, 4),
  ),
  "ogg": repeating(
    "-c:v libvpx -f ogg",
    (file) => file.lastIndexOf("OggS"),
    (page, index) => {
      page.writeUInt32LE(index + 1, 10);
      page.writeUInt32LE(index + 2, 18);
      const view = new DataView(page.buffer, page.byteOffset);
      page.writeInt32LE(pageChecksum(view, 0, page.length), 22);
    },
  ),
  "mpeg-ts": transport,
  "mpeg-ps": (index) => programStream([{ data, time: 9000 * index }]),
  "dhav": (index) => dhavFrame({ data, time: 3600 * index }),
};

function streamOf(fragments: Fragments): ReadableStream<Uint8Array> {
  let index = 0;
  return new ReadableStream({
    pull: (controller) => controller.enqueue(fragments(index++)),
  });
}

/** A playlist that has moved on by all of its segments whenever it is asked for. */
function playlist(): ReadableStream<object> {
  let [sequence, served] = [0, 0];
  const list = (): string =>
    `#EXTM3U\n#EXT-X-TARGETDURATION:0.001\n#EXT-X-MEDIA-SEQUENCE:${
      SEGMENTS_LISTED * sequence++
    }\n${"#EXTINF:0.1,\na.ts\n".repeat(SEGMENTS_LISTED)}`;
  const fetch = ({ pathname }: URL): Promise<Response> =>
    Promise.resolve(
      new Response(
        pathname === "/a.ts" ? transport(served++) as BodyInit : list(),
      ),
    );
  return readPackets("https://video.example/list", { fetch });
}

const READINGS: Readonly<Record<string, () => ReadableStream<object>>> = {
  ...Object.fromEntries(
    Object.entries(STREAMS).map((
      [name, fragments],
    ) => [name, () => readPackets(streamOf(fragments))]),
  ),
  "hls": playlist,
  "decoded": () =>
    streamOf(STREAMS.mp4).pipeThrough(
      new DecodeStream({ strict: true, borrow: true }),
    ),
};

function heapInUse(): number {
  (globalThis as { gc?: () => void }).gc!();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

const { values, positionals: [pattern = ""] } = parseArgs({
  args: Deno.args,
  options: { fragments: { type: "string", default: "1000000" } },
  allowPositionals: true,
});
const total = Number(values.fragments);
for (const [name, read] of Object.entries(READINGS)) {
  if (!new RegExp(pattern).test(name)) continue;
  let [count, losses, early, late] = [0, 0, NaN, NaN];
  for await (const item of read()) {
    losses += Number("loss" in item);
    if (++count === Math.ceil(total / 5)) early = heapInUse();
    if (count < total) continue;
    late = heapInUse();
    break;
  }
  report(
    late - early < MAX_GROWTH && losses === 0,
    `${name}: ${count} fragments and ${losses} losses; the heap goes from ${
      megabytes(early)
    } to ${megabytes(late)}`,
  );
}
