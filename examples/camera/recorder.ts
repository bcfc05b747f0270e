/**
 * Watches cameras, and saves a clip with sound whenever something moves. A clip
 * begins at least 5 s before the motion and ends 5 s after it.
 *
 * `deno run -A examples/camera/recorder.ts FOLDER rtsp://USER:PASSWORD@HOST/PATH...`
 *
 * @module
 */
import { MotionDetector } from "../../streams/motion/mod.ts";
import { Mp4Stream, PreRollStream } from "../../streams/record/mod.ts";
import { RtpDecodeStream } from "../../streams/rtp/mod.ts";
import { RtspStream } from "../../streams/rtsp/mod.ts";

const [folder, ...urls] = Deno.args;
const SECONDS = 5;

async function save(
  clip: ReturnType<PreRollStream["clip"]>,
  name: string,
): Promise<void> {
  const path = `${folder}/${name}-${Date.now()}.mp4`;
  await Deno.writeFile(path, clip.pipeThrough(new Mp4Stream()));
  console.log(`Saved ${path}`);
}

async function watch(url: string, name: string): Promise<void> {
  const preRoll = new PreRollStream({ seconds: SECONDS });
  const frames = new RtspStream(url, { audio: true, reconnect: "always" })
    .pipeThrough(preRoll)
    .pipeThrough(
      new RtpDecodeStream({ noDelay: true, order: "display" }),
    );
  const detector = new MotionDetector({ hold: SECONDS });
  let calm: AbortController | undefined;
  for await (const frame of frames) {
    const { event } = detector.detect(frame);
    frame.close();
    if (event === "end") calm?.abort();
    if (event !== "start") continue;
    calm = new AbortController();
    save(preRoll.clip(calm.signal), name).catch(console.error);
  }
}

// One camera's failure does not stop the others.
urls.forEach((url, i) =>
  watch(url, `camera${i + 1}`).catch((error) =>
    console.error(`camera${i + 1}: ${error}`)
  )
);
