/**
 * `deno task verify containers-packets [FILE...]`: compares our packets, tracks and durations
 * with FFmpeg's, and our packets with mediabunny's. By default it takes the
 * fixtures and the corpus's files from real writers.
 *
 * @module
 */
import {
  ALL_FORMATS,
  BufferSource,
  EncodedPacketSink,
  Input,
  Logging,
  LogLevel,
} from "mediabunny";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { md5Of } from "../../harness/bytes.ts";
import { run } from "../../harness/programs.ts";
import { report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";
import { packetsOf, streamOf } from "./reading.ts";

const FOLDERS = [
  pathOf("fixtures/containers"),
  ...["wild", "hevc-wild", "vpx-wild", "browser", "mjpeg", "h263", "vp8", "vp9"]
    .map((group) => `${DEFAULT_CORPUS}/${group}`),
];
const OURS = /\.(mp4|mov|m4v|3gp|mkv|webm|flv|avi|ivf)$/i;
const MEDIABUNNYS = /\.(mp4|mov|m4v|3gp|mkv|webm)$/i;
/** Times are rounded to microseconds, and an edit's start to a tick. */
const MAX_TIME_ERROR = 1100;

interface Listed {
  readonly md5: string;
  readonly timestamp: number;
}

/** The packets of each video stream, as they are stored. */
function ffmpegPackets(path: string): Listed[][] {
  const { output } = run([
    ...["ffprobe", "-v", "quiet", "-fflags", "+noparse+nofillin"],
    ...MEDIABUNNYS.test(path) && !/\.(mkv|webm)$/.test(path)
      ? ["-ignore_editlist", "1"]
      : [],
    ...["-select_streams", "v", "-show_data_hash", "md5", "-of", "json"],
    ...["-show_entries", "packet=stream_index,pts_time,data_hash,size", path],
  ]);
  const packets: Record<string, string>[] = JSON.parse(output).packets ?? [];
  const streams = Map.groupBy(
    packets.filter(({ size }) => size !== "0"),
    ({ stream_index }) => stream_index,
  );
  return [...streams.values()].map((packets) =>
    packets.map(({ data_hash, pts_time }) => ({
      md5: data_hash.slice("MD5:".length),
      timestamp: 1e6 * Number(pts_time),
    }))
  );
}

async function mediabunnyPackets(bytes: Uint8Array): Promise<Listed[][]> {
  const source = new BufferSource(bytes);
  using input = new Input({ formats: ALL_FORMATS, source });
  const streams = [];
  for (const track of await input.getVideoTracks()) {
    streams.push(
      await Array.fromAsync(
        new EncodedPacketSink(track).packets(),
        ({ data, timestamp }) => ({
          md5: md5Of(data),
          timestamp: 1e6 * timestamp,
        }),
      ),
    );
  }
  return streams;
}

/**
 * A careless writer times B frames in decoding order, which we mend in a file. This
 * mends a peer's list, by the order in which FFmpeg's decoder shows the packets.
 */
function inDisplayOrder(path: string, packets: Listed[]): Listed[] {
  const rises = packets.every(({ timestamp }, i) =>
    !(timestamp <= packets[i - 1]?.timestamp)
  );
  if (!rises) return packets;
  const { output } = run([
    ...["ffprobe", "-v", "quiet", "-select_streams", "v:0", "-of", "json"],
    ...["-show_entries", "frame=pts", path],
  ]);
  const shown: number[] = JSON.parse(output).frames
    .map(({ pts }: { pts: number }) => pts);
  if (shown.length !== packets.length) return packets;
  const stored = shown.toSorted((a, b) => a - b);
  return packets.map(({ md5 }, i) => ({
    md5,
    timestamp: packets[shown.indexOf(stored[i])].timestamp,
  }));
}

/** Times count from the first packet, since peers apply edit lists in their own ways. */
function differ(ours: Listed[], streams: Listed[][]): string | undefined {
  const theirs = streams.find(([first]) => first?.md5 === ours[0].md5);
  if (!theirs) return "no stream with our first packet";
  if (theirs.length !== ours.length) {
    return `${theirs.length} packets, and we ${ours.length}`;
  }
  const shift = theirs[0].timestamp - ours[0].timestamp;
  // A writer that left all times at 0 gave none, and ours must then rise by themselves.
  const untimed = theirs.every(({ timestamp }) => timestamp === 0);
  const index = ours.findIndex(({ md5, timestamp }, i) =>
    md5 !== theirs[i].md5 ||
    (untimed
      ? timestamp <= ours[i - 1]?.timestamp
      : Math.abs(theirs[i].timestamp - shift - timestamp) > MAX_TIME_ERROR)
  );
  if (index < 0) return undefined;
  return `packet ${index} as ${JSON.stringify(theirs[index])}, and we ${
    JSON.stringify(ours[index])
  }`;
}

Logging.level = LogLevel.Silent;
const paths = Deno.args.length > 0
  ? Deno.args
  : FOLDERS.flatMap((folder) =>
    [...Deno.readDirSync(folder)]
      .map(({ name }) => `${folder}/${name}`)
      .filter((path) => OURS.test(path)).sort()
  );
const counts = { files: 0, packets: 0, refused: 0 };
for (const path of paths) {
  const bytes = Deno.readFileSync(path);
  const [ours, streamed] = await Promise.all(
    [bytes, streamOf(bytes, 5000)].map(async (source) => {
      const { items, faults } = await packetsOf(source);
      const packets = items.filter(({ data }) => data.length > 0)
        .map(({ data, timestamp }) => ({ md5: md5Of(data), timestamp }));
      return { packets, faults };
    }),
  );
  if (/^Cannot decode|has no video/.test(ours.faults[0] ?? "")) {
    counts.refused++;
    continue;
  }
  const peers: Record<string, Listed[][]> = {
    "a stream": [streamed.packets],
    // FFmpeg before 6.1 does not read Enhanced RTMP.
    ...!/enhanced/.test(path) && { FFmpeg: ffmpegPackets(path) },
    ...MEDIABUNNYS.test(path) && { mediabunny: await mediabunnyPackets(bytes) },
  };
  for (const [name, streams] of Object.entries(peers)) {
    const fault = ours.packets[0] ? differ(ours.packets, streams) : "packets";
    const mended = (packets: Listed[]): Listed[] =>
      inDisplayOrder(path, packets);
    if (
      fault && (!ours.packets[0] || differ(ours.packets, streams.map(mended)))
    ) {
      report(false, `${path}: ${name} has ${fault}. ${streamed.faults}`);
    }
  }
  counts.files++;
  counts.packets += ours.packets.length;
}
report(
  !Deno.exitCode && counts.files > 0,
  `${counts.packets} packets of ${counts.files} files; ${counts.refused} more are in codecs that are not decoded`,
);
