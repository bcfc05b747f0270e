/**
 * Shows an RTSP camera live in a browser. `/video.mp4` is the camera's own
 * video, `/snapshot` its newest picture, and `/video` one JPEG after another.
 * All viewers share one session. The page
 * has no login, so it is served on loopback unless `HOST` says otherwise.
 *
 * `deno run -A examples/camera/live.ts rtsp://USER:PASSWORD@HOST/PATH [PORT] [HOST]`
 *
 * @module
 */
import { toJpeg } from "../../streams/image/mod.ts";
import { Mp4Stream, PreRollStream } from "../../streams/record/mod.ts";
import { LatestFrame, RtpDecodeStream } from "../../streams/rtp/mod.ts";
import { RtspStream } from "../../streams/rtsp/mod.ts";

const [url, port = "8000", hostname = "127.0.0.1"] = Deno.args;

// A browser that cannot play the codec shows the JPEGs.
const PAGE = `<!doctype html>
<title>Camera</title>
<style>body { margin: 0; background: black }
video, img { display: block; width: 100%; height: 100vh; object-fit: contain }</style>
<video src="video.mp4" autoplay muted controls playsinline></video>
<script>
document.querySelector("video").onerror = ({ target }) => {
  const image = Object.assign(new Image(), { alt: "The camera's picture" });
  target.replaceWith(Object.assign(image, { src: "video" }));
};
</script>`;
const BOUNDARY = "--picture\r\nContent-Type: image/jpeg\r\n\r\n";
/** Encoding costs more than decoding, so leave the decoder time to catch up. */
const PAUSE_MS = 100;
const PRIVATE = {
  "cache-control": "no-store",
  "cross-origin-resource-policy": "same-origin",
};

const camera = new RtspStream(url, {
  audio: true,
  reconnect: "always",
  onEvent(event): void {
    if (event.type === "reconnecting") console.error(event.error.message);
  },
});
// A new viewer starts at the last key frame.
const preRoll = new PreRollStream({ seconds: 0 });
const latest = new LatestFrame(
  camera.pipeThrough(preRoll).pipeThrough(
    new RtpDecodeStream({ noDelay: true, order: "display" }),
  ),
);
/** Requests for the same frame share its JPEG. */
let shot: { time: number; jpeg: Promise<Uint8Array<ArrayBuffer>> } | undefined;

async function snapshot(): Promise<Uint8Array<ArrayBuffer>> {
  const frame = await latest.get();
  if (shot?.time !== frame.timestamp) {
    shot = { time: frame.timestamp, jpeg: toJpeg(frame) };
  }
  return await shot.jpeg.finally(() => frame.close());
}

async function* pictures(): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  for (yield encoder.encode(BOUNDARY);;) {
    yield await snapshot();
    // A browser shows a picture once the next boundary has come.
    yield encoder.encode(`\r\n${BOUNDARY}`);
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
}

async function respond(request: Request): Promise<Response> {
  const { hostname: asked, pathname } = new URL(request.url);
  const answer = (body: BodyInit, type: string): Response =>
    new Response(body, { headers: { ...PRIVATE, "content-type": type } });
  // Another site could point its own name at loopback, and then watch.
  if (hostname === "127.0.0.1" && asked !== hostname && asked !== "localhost") {
    return new Response("Forbidden", { status: 403 });
  }
  if (pathname === "/") return answer(PAGE, "text/html");
  if (pathname === "/snapshot") return answer(await snapshot(), "image/jpeg");
  if (pathname === "/video") {
    return answer(
      ReadableStream.from(pictures()),
      "multipart/x-mixed-replace; boundary=picture",
    );
  }
  if (pathname !== "/video.mp4") {
    return new Response("Not found", { status: 404 });
  }
  return answer(preRoll.clip().pipeThrough(new Mp4Stream()), "video/mp4");
}

Deno.serve({
  hostname,
  port: Number(port),
  onListen: ({ port }) => console.log(`Open http://${hostname}:${port}/`),
}, respond);

// A wrong password ends the program now, and not each request later.
(await latest.get()).close();
