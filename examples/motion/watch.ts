/**
 * Watches an RTSP camera, and saves a JPEG when something moves. Until then it
 * decodes no pixel: it keeps the coded pictures since the last key frame, and
 * decodes those only when one of them is wanted.
 *
 * `deno run -A examples/motion/watch.ts rtsp://USER:PASSWORD@HOST/PATH [FOLDER]`
 *
 * @module
 */
import { join } from "node:path";
import { thumbnail } from "../../streams/image/mod.ts";
import { MotionDetector } from "../../streams/motion/mod.ts";
import { type AccessUnit, RtpDecodeStream } from "../../streams/rtp/mod.ts";
import { RtspStream } from "../../streams/rtsp/mod.ts";

/** Microseconds between pictures, while the motion goes on. */
const PAUSE = 5e6;
/** A camera with intra refresh sends no key frames. Decoding then starts at a refresh. */
const MAX_KEPT = 600;

const [url, folder = "."] = Deno.args;
let kept: AccessUnit[] = [];

/** Decodes the kept units as far as the frame with this timestamp. */
async function pictureAt(timestamp: number): Promise<Uint8Array | undefined> {
  const frames = ReadableStream.from([...kept]).pipeThrough(
    new RtpDecodeStream(),
  );
  for await (const frame of frames) {
    if (frame.timestamp >= timestamp) {
      return await thumbnail(ReadableStream.from([frame]), { format: "jpeg" });
    }
    frame.close();
  }
}

const frames = new RtspStream(url)
  .pipeThrough(
    new TransformStream<AccessUnit, AccessUnit>({
      transform(unit, controller): void {
        if (kept.push(unit) > MAX_KEPT) kept.shift();
        controller.enqueue(unit);
      },
    }),
  )
  .pipeThrough(new RtpDecodeStream({ sideData: "only", borrow: true }));

const detector = new MotionDetector();
let saved = -Infinity;
for await (const frame of frames) {
  const { timestamp } = frame;
  // Frames come later than their units, so the newest key frame may be too new.
  const key = kept.findLastIndex((unit) =>
    unit.key && unit.timestamp <= timestamp
  );
  if (key > 0) kept = kept.slice(key);

  const [region] = detector.detect(frame).regions;
  if (!region || Math.abs(timestamp - saved) < PAUSE) continue;
  const jpeg = await pictureAt(timestamp).catch((error) => {
    console.error(`No picture: ${error.message}`);
  });
  if (!jpeg) continue;
  saved = timestamp;
  const path = join(
    folder,
    `motion-${new Date().toISOString().replaceAll(":", "")}.jpg`,
  );
  await Deno.writeFile(path, jpeg);
  const seconds = (timestamp / 1e6).toFixed(2);
  console.log(
    `Motion at ${seconds} s near ${region.x},${region.y}: wrote ${path}`,
  );
}
