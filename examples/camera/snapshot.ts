/**
 * Saves one picture of an RTSP camera as a JPEG.
 *
 * `deno run -A examples/camera/snapshot.ts rtsp://USER:PASSWORD@HOST/PATH [OUT]`
 *
 * @module
 */
import { thumbnail } from "../../streams/image/mod.ts";
import { RtpDecodeStream } from "../../streams/rtp/mod.ts";
import { RtspStream } from "../../streams/rtsp/mod.ts";

const [url, path = "snapshot.jpg"] = Deno.args;

// `thumbnail` cancels the frames once it has one, which ends the session.
const frames = new RtspStream(url, { reconnect: false })
  .pipeThrough(new RtpDecodeStream());
await Deno.writeFile(path, await thumbnail(frames, { format: "jpeg" }));
console.log(`Wrote ${path}`);
