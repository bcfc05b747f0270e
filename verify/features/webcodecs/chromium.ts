/**
 * `deno task verify webcodecs-chromium`: gives the same chunks to our `VideoDecoder`
 * and to Chromium's, and compares the frames, for each clip that Chromium supports.
 *
 * @module
 */
import { probe, readPackets } from "../../../mod.ts";
import * as ours from "../../../streams/webcodecs/mod.ts";
import { launchChromium } from "../../harness/chromium.ts";
import { report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";

const CLIPS = [
  "containers/open-gop.mp4",
  "hevc/open-gop.mp4",
  "vp8/scene.webm",
  "vp9/scene.webm",
  "vp9/hdr.mp4",
  "av1/scene.webm",
  "av1/tools.ivf",
  "av1/grain.ivf",
  "av1/hdr.mp4",
  "av1/screen.ivf",
];

/** A clip as plain data, which can be sent to a page. */
interface Clip {
  readonly codec: string;
  readonly description?: number[];
  readonly chunks: { key: boolean; timestamp: number; data: number[] }[];
}

async function clipOf(name: string): Promise<Clip> {
  const file = Deno.readFileSync(pathOf(`fixtures/${name}`));
  const packets = await Array.fromAsync(readPackets(file));
  const { description } = packets[0].config!;
  return {
    codec: (await probe(file)).codecString!,
    description: description && [...description],
    chunks: packets.map(({ key, timestamp, data }) => ({
      key: key!,
      timestamp: timestamp!,
      data: [...data],
    })),
  };
}

/** The time, format, size and hash of each frame. It runs here and in the page. */
async function decode(
  { codec, description, chunks }: Clip,
  api = globalThis as unknown as typeof ours,
): Promise<string[] | undefined> {
  const config = {
    codec,
    description: description && Uint8Array.from(description),
  };
  const { supported } = await api.VideoDecoder.isConfigSupported(config);
  if (!supported) return undefined;
  const describe = async (frame: ours.VideoFrame): Promise<string> => {
    const { timestamp, format } = frame, { width, height } = frame.visibleRect!;
    const planes = new Uint8Array(frame.allocationSize());
    await frame.copyTo(planes);
    frame.close();
    const hash = new Uint32Array(await crypto.subtle.digest("SHA-1", planes));
    return `${timestamp} ${format} ${width}x${height} ${hash}`;
  };
  const frames: Promise<string>[] = [];
  const decoder = new api.VideoDecoder({
    output: (frame) => frames.push(describe(frame)),
    // It rejects the flush too.
    error: () => {},
  });
  decoder.configure(config);
  for (const { key, timestamp, data } of chunks) {
    const type = key ? "key" : "delta", bytes = Uint8Array.from(data);
    decoder.decode(new api.EncodedVideoChunk({ type, timestamp, data: bytes }));
  }
  await decoder.flush();
  decoder.close();
  return await Promise.all(frames);
}

// WebCodecs needs a secure context, which a page from loopback is.
await using server = Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen() {} },
  () => new Response("An empty page"),
);
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.addr.port}/`);
  let compared = 0;
  for (const name of CLIPS) {
    const clip = await clipOf(name), title = `${name} (${clip.codec})`;
    const expected = await page.evaluate(decode, clip);
    if (!expected) {
      console.log(`This Chromium cannot decode ${title}`);
      continue;
    }
    const frames = await decode(clip, ours) ?? [];
    const at = expected.findIndex((frame, i) => frame !== frames[i]);
    report(
      at < 0 && frames.length === expected.length && frames.length > 0,
      at < 0
        ? `${title}: ${frames.length} frames, and ${expected.length} in Chromium`
        : `${title}: frame ${at} is ${frames[at]}, not ${expected[at]}`,
    );
    compared++;
  }
  report(compared > 0, `${compared} of ${CLIPS.length} clips were compared`);
} finally {
  await browser.close();
}
