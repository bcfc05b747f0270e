/**
 * `deno task verify containers-remux [--seed S] [PATTERN]`: a clip that is copied
 * into any container, by any writer, gives the same frames; and the frame that a
 * seek finds is the one that decoding all has at that time. Writers that are not
 * installed are left out.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { probe } from "../../../mod.ts";
import { Dice, times } from "../../harness/dice.ts";
import { FFMPEG, ffmpeg } from "../../harness/ffmpeg.ts";
import { report } from "../../harness/report.ts";
import { frameFor, framesOf, type Shown, streamOf } from "./reading.ts";

const SECONDS = 8;
const SOURCES = `-f lavfi -i testsrc2=s=64x48:r=10:d=${SECONDS} ` +
  `-f lavfi -i sine=r=8000:d=${SECONDS}`;
/** Leaves two seconds out, as a screen recording does. */
const STILL = "-vf select='not(between(t,3.05,5))' -vsync vfr";

/** The encoder's arguments, by a name that starts with the codec's. */
const CLIPS: Readonly<Record<string, string>> = {
  "h264-open": "-c:v libx264 -g 12 -bf 3 -x264-params open-gop=1:b-adapt=0",
  "h264-still": `${STILL} -c:v libx264 -g 15 -bf 2 -x264-params b-adapt=0`,
  "hevc": "-c:v libx265 -x265-params log-level=none:keyint=12:pools=none",
  "vp8": "-c:v libvpx -g 12",
  "vp9-still": `${STILL} -c:v libvpx-vp9 -g 12 -cpu-used 8`,
  "av1": "-c:v libaom-av1 -g 12 -cpu-used 8 -usage realtime",
};

const copy = (args: string): string =>
  `${FFMPEG.join(" ")} -i IN -c copy ${args}`;
/** It reads MP4, since it needs the decoding times that Matroska lacks. */
const gstreamer = (muxer: string): string =>
  `${
    copy("-an between.mp4")
  } && gst-launch-1.0 -q filesrc location=between.mp4 ! qtdemux ! ${muxer} ! filesink location=OUT`;
const FRAGMENTS = "-f mp4 -movflags frag_keyframe+empty_moov";

/** The clips that a writer takes, and its command. */
const WRITERS: Readonly<Record<string, readonly [RegExp, string]>> = {
  "plain.mp4": [/^(h|vp9|av1)/, copy("OUT")],
  "negative-offsets.mp4": [
    /^h/,
    copy("-movflags negative_cts_offsets+faststart OUT"),
  ],
  "no-edits.mov": [/^h/, copy("-use_editlist 0 OUT")],
  "fragments.mp4": [/^(h|vp9|av1)/, copy(`${FRAGMENTS} OUT`)],
  "piped.mp4": [
    /^h/,
    copy(`${FRAGMENTS}+skip_trailer+omit_tfhd_offset - >OUT`),
  ],
  "dash.mp4": [/^h/, copy("-movflags dash+global_sidx OUT")],
  "short-fragments.mp4": [
    /^h/,
    copy("-frag_duration 300000 -movflags separate_moof OUT"),
  ],
  "smooth.mp4": [/^h264/, copy("-f ismv OUT")],
  "live.mkv": [/./, copy("-f matroska -live 1 -cluster_time_limit 500 - >OUT")],
  "plain.flv": [/^h264/, copy("OUT")],
  "plain.avi": [/^vp8/, copy("-an -r 10 OUT")],
  "start-codes.avi": [
    /^h264-open/,
    copy("-an -r 10 -bsf:v h264_mp4toannexb OUT"),
  ],
  "plain.ivf": [/^(vp|av1)/, copy("-an OUT")],
  "plain.ogv": [/^vp8/, copy("-an OUT")],
  "plain.m2t": [/^h/, copy("-f mpegts OUT")],
  "plain.mpg": [/^h264-open/, copy("-an -bsf:v h264_mp4toannexb -f vob OUT")],
  "mkvmerge.mkv": [/./, "mkvmerge -q -o OUT --engage no_simpleblocks IN"],
  "compressed.mkv": [
    /^h/,
    "mkvmerge -q -o OUT --compression 0:zlib --no-cues IN",
  ],
  "gstreamer.mp4": [
    /^h264/,
    gstreamer("mp4mux fragment-duration=900"),
  ],
  "gstreamer.mkv": [
    /^h264/,
    gstreamer("matroskamux streamable=true"),
  ],
  "gstreamer.flv": [/^h264/, gstreamer("flvmux streamable=true")],
};

const pixels = (frames: readonly Shown[]): string =>
  frames.map(({ md5 }) => md5).join();

/** What is wrong with `bytes`, which should hold the frames `expected`. */
async function judge(
  bytes: Uint8Array,
  expected: readonly Shown[],
  dice: Dice,
): Promise<string | undefined> {
  for (const open of [() => bytes, () => streamOf(bytes)]) {
    const { items: all, faults } = await framesOf(open());
    if (faults.length > 0) return faults[0];
    if (pixels(all) !== pixels(expected)) return `${all.length} other frames`;
    // Some writers start the first frame early, by the delay of sound.
    const strays = all.findIndex(({ timestamp }, i) =>
      i > 0 && Math.abs(
          timestamp - all[1].timestamp - expected[i].timestamp +
            expected[1].timestamp,
        ) > 2000
    );
    if (strays >= 0) return `frame ${strays} is at ${all[strays].timestamp}`;
    const seeks = times(3, () => [dice.below(10 * SECONDS) / 10 + 0.03]);
    seeks.push([4], times(12, (i) => 0.7 * i + 0.03));
    for (const at of seeks) {
      const { items, faults } = await framesOf(open(), { at });
      const wanted = [...new Set(at.map((time) => frameFor(all, time)))];
      if (JSON.stringify(items) === JSON.stringify(wanted)) continue;
      return `at ${at} come ${items.map((f) => f.timestamp)}, not ${
        wanted.map((f) => f.timestamp)
      }. ${faults}`;
    }
  }
  const { duration } = await probe(bytes);
  if (!(Math.abs(duration! - SECONDS) < 0.25)) return `it lasts ${duration} s`;
}

const { values, positionals: [pattern = ""] } = parseArgs({
  args: Deno.args,
  options: { seed: { type: "string", default: "1" } },
  allowPositionals: true,
});
const dice = new Dice(Number(values.seed));
const folder = Deno.makeTempDirSync();
try {
  for (const [clip, encoder] of Object.entries(CLIPS)) {
    const source = join(folder, `${clip}.mkv`);
    ffmpeg(...`${SOURCES} ${encoder} -c:a aac -b:a 8k`.split(" "), source);
    const { items: expected, faults } = await framesOf(
      Deno.readFileSync(source),
    );
    report(
      faults.length === 0,
      `${clip}: ${expected.length} frames. ${faults}`,
    );
    if (faults.length > 0) continue;
    for (const [name, [takes, command]] of Object.entries(WRITERS)) {
      const file = `${clip}-${name}`;
      if (!takes.test(clip) || !new RegExp(pattern).test(file)) continue;
      const line = command.replace(/\bIN\b/, `${clip}.mkv`).replace(
        "OUT",
        file,
      );
      const { code, stderr } = new Deno.Command("sh", {
        args: ["-c", line],
        cwd: folder,
      }).outputSync();
      if (code === 127) continue;
      const fault = code === 0
        ? await judge(Deno.readFileSync(join(folder, file)), expected, dice)
        : `the writer failed: ${new TextDecoder().decode(stderr)}`;
      report(!fault, `${file}${fault ? `: ${fault}` : ""}`);
    }
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
