/**
 * Shows an RTSP camera live in a browser, as a stream of JPEGs in an `<img>`.
 * All viewers share one session. The page has no login, so it is served on
 * loopback unless `HOST` says otherwise.
 *
 * `deno run -A examples/camera/live.ts rtsp://USER:PASSWORD@HOST/PATH [PORT] [HOST]`
 *
 * @module
 */
import { thumbnail } from "../../streams/image/mod.ts";
import { RtpDecodeStream } from "../../streams/rtp/mod.ts";
import { RtspStream } from "../../streams/rtsp/mod.ts";

const [url, port = "8000", hostname = "127.0.0.1"] = Deno.args;

const PAGE = `<!doctype html>
<title>Camera</title>
<body style="margin: 0; background: black">
<img src="video" alt="The camera's picture"
  style="display: block; width: 100%; height: 100vh; object-fit: contain">`;
const BOUNDARY = "--picture\r\nContent-Type: image/jpeg\r\n\r\n";
const MAX_WIDTH = 960;
/** Encoding costs more than decoding, so leave the decoder time to catch up. */
const PAUSE_MS = 50;

/** Set while a viewer waits. A slow viewer misses pictures, and delays nobody. */
let wanted: PromiseWithResolvers<Uint8Array> | undefined;

function video(): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder();
  return new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(encoder.encode(BOUNDARY)),
    async pull(controller): Promise<void> {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      controller.enqueue(await (wanted ??= Promise.withResolvers()).promise);
      // A browser shows a picture once the next boundary has come.
      controller.enqueue(encoder.encode(`\r\n${BOUNDARY}`));
    },
  }, { highWaterMark: 0 });
}

function respond(request: Request): Response {
  const { hostname: asked, pathname } = new URL(request.url);
  // Another site could point its own name at loopback, and then watch.
  if (hostname === "127.0.0.1" && asked !== hostname && asked !== "localhost") {
    return new Response("Forbidden", { status: 403 });
  }
  if (pathname === "/") {
    return new Response(PAGE, { headers: { "content-type": "text/html" } });
  }
  if (pathname !== "/video") return new Response("Not found", { status: 404 });
  return new Response(video(), {
    headers: {
      "content-type": "multipart/x-mixed-replace; boundary=picture",
      "cache-control": "no-store",
      "cross-origin-resource-policy": "same-origin",
    },
  });
}

const camera = new RtspStream(url, {
  maxQueue: 30,
  onEvent(event): void {
    if (event.type === "reconnecting") console.error(event.error.message);
  },
});
Deno.serve({
  hostname,
  port: Number(port),
  onListen: ({ port }) => console.log(`Open http://${hostname}:${port}/`),
}, respond);

for await (const frame of camera.pipeThrough(new RtpDecodeStream())) {
  const viewers = wanted;
  wanted = undefined;
  viewers?.resolve(
    await thumbnail(ReadableStream.from([frame]), {
      format: "jpeg",
      width: Math.min(frame.width, MAX_WIDTH),
    }),
  );
  frame.close();
}
