/**
 * `deno task verify edge [ROUNDS]`: runs `examples/edge/` under load on Deno, and as a Cloudflare
 * Worker under miniflare. It needs FFmpeg, Node and npm.
 *
 * @module
 */
import { ffmpeg } from "../../harness/ffmpeg.ts";
import { Buffer } from "node:buffer";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { decode as decodePng } from "fast-png";
import { createHandler } from "../../../examples/edge/handler.ts";
import {
  container,
  serveRange,
} from "../../../streams/input/containers/test_support.ts";
import { thumbnail } from "../../../streams/image/mod.ts";
import { megabytes, report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";
import { copyCheckout, pack } from "../../package/checkout.ts";
import { npmInstall } from "../../package/installs.ts";
import { encodeClip } from "../thumbnails/tools.ts";
import { checkAbandoned } from "./abandon.ts";

const ROUNDS = Number(Deno.args[0] ?? 10);
const MAX_MEMORY = 512e6;
/** What Deno Deploy gives. */
const MAX_HOST_MEMORY = 768e6;
/** Loose, as the peak depends on when garbage is collected. It sees WebAssembly memories. */
const MAX_GROWTH = 120e6;
/** Compiled code. A leak of one 320-pixel bitmap a request is over 20 MB. */
const MAX_KEPT_GROWTH = 8e6;
/** Later releases of miniflare need Node 22. */
const WORKER_TOOLS = ["miniflare@4.20260426.0", "wrangler@4.86.0"];

/** A request, and the image or the text that the answer must have. */
interface Case {
  readonly path: string;
  readonly body?: Uint8Array<ArrayBuffer> | FormData;
  readonly status: number;
  readonly answer: Uint8Array | RegExp;
}

const folder = Deno.makeTempDirSync();

/** Some twenty requests, most of them for 1080p. */
async function makeCases(
  origin: string,
  mp4: Uint8Array<ArrayBuffer>,
): Promise<Case[]> {
  const copy = (...args: string[]): Uint8Array<ArrayBuffer> =>
    ffmpeg("-i", join(folder, "clip.mp4"), "-c", "copy", ...args, "-").slice();
  const mkv = copy("-f", "matroska");
  const ts = copy("-bsf:v", "h264_mp4toannexb", "-f", "mpegts");
  const scratched = mp4.map((byte, i) =>
    i % 20011 === 20000 && i < 0.9 * mp4.length ? ~byte : byte
  );
  const good = async (
    body: Uint8Array<ArrayBuffer>,
    i: number,
  ): Promise<Case> => {
    const options = {
      at: i / 50,
      width: 320,
      format: i % 2 ? "png" : "jpeg",
    } as const;
    return {
      path: `/thumbnail?at=${options.at}&width=320&format=${options.format}`,
      body,
      status: 200,
      answer: await thumbnail(body, options),
    };
  };
  const refused = (body: Uint8Array<ArrayBuffer>, answer: RegExp): Case => ({
    path: "/thumbnail",
    body,
    status: 422,
    answer,
  });
  const cases: Case[] = [];
  const cut = mkv.slice(0, mkv.length >> 1);
  for (
    const body of [
      mp4,
      mp4,
      mp4,
      mp4,
      mkv,
      mkv,
      ts,
      ts,
      scratched,
      scratched,
      cut,
      cut,
    ]
  ) {
    cases.push(await good(body, cases.length));
  }
  return [
    ...cases,
    {
      ...cases[3],
      path: `${cases[3].path}&url=${origin}/clip.mp4`,
      body: undefined,
    },
    { path: `/probe?url=${origin}/away`, status: 403, answer: /redirect/ },
    { path: "/probe", body: mp4, status: 200, answer: /"width":1920/ },
    { path: `/probe?url=${origin}/endless`, status: 413, answer: /limit/ },
    refused(mp4.slice(0, 50000), /no whole index/),
    refused(new TextEncoder().encode("<html>Moved</html>"), /not video/),
    await good(container("../hevc/open-gop.mp4"), 9),
    await good(container("../hevc/hdr.265"), 2),
    refused(container("mpeg4.mp4"), /MPEG-4/),
    refused(container("audio-only.m4a"), /no video/),
  ];
}

/** A request for each module that ordinary H.264 does not need. */
function casesOfOtherModules(): Promise<Case[]> {
  const bodies = [
    "../high-10.264",
    "../vp8/scene.webm",
    "../vp9/scene.webm",
    "../av1/422.ivf",
    "mjpeg.avi",
    "h263.3gp",
    "bare.ogv",
  ].map(container);
  return Promise.all(bodies.map(async (body) => ({
    path: "/thumbnail?width=32&format=png",
    body,
    status: 200,
    answer: await thumbnail(body, { width: 32, format: "png" }),
  })));
}

/** Each job, on a form with 4K HEVC of 10 bits, as a phone records it. */
function casesOfAllJobs(): Case[] {
  const file = join(folder, "4k.mp4");
  ffmpeg(
    ..."-f lavfi -i testsrc2=s=3840x2160:r=4:d=2 -pix_fmt yuv420p10le -c:v libx265"
      .split(" "),
    ..."-preset ultrafast -x265-params log-level=none:keyint=4:ref=4".split(
      " ",
    ),
    file,
  );
  const body = new FormData();
  body.set("video", new Blob([Deno.readFileSync(file)]), "4k.mp4");
  return Object.entries({
    "/info": /3840/,
    "/thumbnail?at=auto&format=png": /^.PNG/,
    "/thumbnail?at=0.75&format=png": /^.PNG/,
    "/storyboard": /#xywh=160,0,160,90/,
    "/preview?duration=1": /^GIF89a/,
    "/frames?fps=2": /frame-3\.jpg/,
  }).map(([path, answer]) => ({ path, body, status: 200, answer }));
}

/** An origin that has a video, a stream without an end, and a way out. */
function serveOrigin(
  mp4: Uint8Array<ArrayBuffer>,
): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen(): void {} },
    (request) => {
      const url = new URL(request.url);
      if (url.pathname === "/away") {
        // This very server, by a name that is not listed.
        return Response.redirect(`http://localhost:${url.port}/clip.mp4`);
      }
      if (url.pathname !== "/endless") return serveRange(request, mp4);
      // A NAL unit of filler data.
      const filler = new Uint8Array(2 ** 18).fill(0xff);
      filler.set([0, 0, 1, 12]);
      return new Response(
        new ReadableStream({ pull: (stream) => stream.enqueue(filler) }),
      );
    },
  );
}

/** Runtimes compress a PNG each in its own way. */
function contentOf(image: Uint8Array): Uint8Array {
  return image[0] === 0x89 ? decodePng(image).data as Uint8Array : image;
}

/** Sends all cases at once, and returns the number of wrong answers. */
async function round(base: string, cases: Case[]): Promise<number> {
  const right = await Promise.all(
    cases.map(async ({ path, body, status, answer }) => {
      const response = await fetch(base + path, {
        method: body ? "POST" : "GET",
        body,
      });
      const bytes = Buffer.from(await response.arrayBuffer());
      const matches = answer instanceof RegExp
        ? answer.test(`${bytes}`)
        : Buffer.compare(contentOf(bytes), contentOf(answer)) === 0;
      if (matches && response.status === status) return true;
      console.log(
        `${path}: ${response.status} ${
          JSON.stringify(`${bytes.subarray(0, 200)}`)
        }`,
      );
      return false;
    }),
  );
  return right.filter((passed) => !passed).length;
}

/** The bytes of objects and buffers that a garbage collection leaves. */
async function keptMemory(): Promise<number> {
  const { gc } = globalThis as unknown as { gc(): void };
  // Buffers are freed on another thread, which the next collection waits for.
  for (let i = 0; i < 3; i++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    gc();
  }
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

/** Runs the handler in this process, where garbage can be told from a leak. */
async function checkKeptMemory(origin: string, cases: Case[]): Promise<void> {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen(): void {} },
    createHandler({ origins: [origin] }),
  );
  const base = `http://127.0.0.1:${server.addr.port}`;
  let wrong = await round(base, cases);
  const first = await keptMemory();
  for (let i = 1; i < ROUNDS; i++) wrong += await round(base, cases);
  const growth = await keptMemory() - first;
  report(
    wrong === 0 && growth < MAX_KEPT_GROWTH,
    `Deno: ${ROUNDS} rounds keep ${megabytes(growth)} more than one`,
  );
}

/** Starts a server that prints its address to standard error, and later stops it. */
async function withServer(
  [program, ...args]: string[],
  origin: string,
  use: (base: string, pid: number) => Promise<void>,
): Promise<void> {
  const env = {
    ALLOWED_ORIGINS: origin,
    HOST: "127.0.0.1",
    PORT: "0",
    NO_COLOR: "1",
  };
  const child = new Deno.Command(program, { args, env, stderr: "piped" })
    .spawn();
  let log = "";
  try {
    const base = await new Promise<string>((resolve, reject) => {
      const write = (text: string): void => {
        const address = /http:\/\/127.0.0.1:\d+(?=\/)/.exec(log += text);
        if (address) resolve(address[0]);
      };
      child.stderr.pipeThrough(new TextDecoderStream()).pipeTo(
        new WritableStream({ write }),
      )
        .then(() => reject(new Error(`The server ended: ${log}`)));
    });
    await use(base, child.pid);
  } finally {
    if (Deno.exitCode !== 0) console.log(log);
    await child[Symbol.asyncDispose]();
  }
}

try {
  encodeClip(join(folder, "clip.mp4"), "1920:1080", "4M");
  const mp4 = Deno.readFileSync(join(folder, "clip.mp4"));
  await using files = serveOrigin(mp4);
  const origin = `http://127.0.0.1:${files.addr.port}`;
  const cases = await makeCases(origin, mp4);

  const others = await casesOfOtherModules(), jobs = casesOfAllJobs();
  const checkHost = async (host: string, base: string): Promise<void> => {
    const failed = await round(base, others);
    report(failed === 0, `${host}: the other modules, ${failed} wrong`);
    const wrong = await round(base, jobs);
    report(wrong === 0, `${host}: all jobs on 4K, ${wrong} wrong`);
    await checkAbandoned(host, base, mp4, container("open-gop.mp4"));
  };

  const main = pathOf("examples/edge/main.ts");
  await withServer(
    [Deno.execPath(), "run", "--allow-net", "--allow-env", main],
    origin,
    async (base, pid) => {
      let wrong = 0;
      const peaks: number[] = [];
      for (let i = 0; i < ROUNDS; i++) {
        wrong += await round(base, cases);
        peaks.push(peakMemory(pid));
      }
      report(
        wrong === 0,
        `Deno: ${ROUNDS} rounds of ${cases.length} requests at once, ${wrong} wrong`,
      );
      const last = peaks.at(-1)!;
      report(
        last < MAX_MEMORY && last - peaks[0] < MAX_GROWTH,
        `Deno: peak memory after each round: ${
          peaks.map(megabytes).join(", ")
        }`,
      );
      await checkHost("Deno", base);
      const peak = peakMemory(pid);
      report(
        peak < MAX_HOST_MEMORY,
        `Deno: peak memory after these: ${megabytes(peak)}`,
      );
    },
  );

  await checkKeptMemory(origin, cases);

  const project = join(folder, "project");
  await copyCheckout(join(folder, "checkout"));
  await npmInstall(
    project,
    await pack(join(folder, "checkout")),
    ...WORKER_TOOLS,
  );
  cpSync(pathOf("examples/edge"), join(project, "edge"), { recursive: true });
  const serve = [
    "node",
    pathOf("verify/features/edge/serve_worker.mjs"),
    project,
  ];
  await withServer([...serve, "edge/worker.ts"], origin, async (base) => {
    const wrong = await round(base, cases);
    report(
      wrong === 0,
      `Worker: ${cases.length} requests at once, ${wrong} wrong`,
    );
    await checkHost("Worker", base);
  });

  cpSync(pathOf("examples/upload.ts"), join(project, "upload.ts"));
  Deno.writeTextFileSync(
    join(project, "ingest.ts"),
    `import { ingest } from "./upload.ts";
    export default { fetch: async ({ body }) => Response.json(await ingest(body)) };`,
  );
  await withServer([...serve, "ingest.ts"], origin, async (base) => {
    const answer =
      /"hevc".*"poster":\{"0":255.*WEBVTT.*"preview":\{"0":71.*"frames":\[\{/;
    const body = container("../hevc/open-gop.mp4");
    const wrong = await round(base, [{ path: "/", body, status: 200, answer }]);
    report(wrong === 0, "Worker: the example of an upload service");
  });
} finally {
  Deno.removeSync(folder, { recursive: true });
}

/** The most resident memory that a process has had, in bytes. Linux only. */
function peakMemory(pid: number): number {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)![1]);
}
