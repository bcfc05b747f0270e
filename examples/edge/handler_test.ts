import assert from "node:assert/strict";
import {
  container,
  serveRange,
} from "../../streams/input/containers/test_support.ts";
import { openVideo, thumbnail } from "../../streams/image/mod.ts";
import { chunked } from "../../streams/test_support.ts";
import { Scheduler } from "./scheduler.ts";
import { createHandler } from "./handler.ts";
import { ROUTES } from "./jobs.ts";

const MP4 = container("open-gop.mp4");
const post = (path, body, settings = {}) =>
  createHandler(settings)(
    new Request(`http://localhost${path}`, { method: "POST", body }),
  );
const serve = (handler) =>
  Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
const originOf = (server) => `http://127.0.0.1:${server.addr.port}`;

Deno.test("a posted video gives its thumbnail or its probe", async () => {
  const image = await post(
    "/thumbnail?at=2&width=48&format=png",
    chunked(MP4, 999),
  );
  assert.equal(image.headers.get("content-type"), "image/png");
  assert.deepEqual(
    await image.bytes(),
    await thumbnail(MP4, { at: 2, width: 48 }),
  );
  assert.equal((await (await post("/probe", MP4)).json()).duration, 5);
});

Deno.test("a refusal has a status and a cause", async () => {
  const form = new FormData();
  // A text in the place of the file must not be taken for a path.
  form.set("video", "fixtures/containers/open-gop.mp4");
  for (
    const [status, cause, path, body, settings] of [
      [400, /at must/, "/thumbnail?at=-1", MP4],
      [400, /width must/, "/thumbnail?width=99999", MP4],
      [400, /no file/, "/thumbnail", form],
      [400, /400 tiles/, "/storyboard?every=0.01", MP4],
      [400, /64 frames/, "/frames?fps=30&end=5", MP4],
      [400, /no frame/, "/frames?start=99", MP4],
      [400, /duration must/, "/preview?duration=60", MP4],
      [404, /thumbnail/, "/other", MP4],
      [413, /1000 bytes/, "/thumbnail", chunked(MP4, 999), { maxBytes: 1000 }],
      [422, /maxPixels/, "/thumbnail", MP4, { limits: { maxPixels: 1000 } }],
      [422, /maxWork/, "/thumbnail?at=0.9", MP4, { limits: { maxWork: 100 } }],
      [422, /MPEG-4/, "/thumbnail", container("mpeg4.mp4")],
      [422, /empty/, "/probe", undefined],
    ]
  ) {
    const response = await post(path, body, settings);
    assert.match((await response.json()).error, cause);
    assert.equal(response.status, status);
  }
});

Deno.test("a redirect moves a playlist's base, and takes no login to another origin", async () => {
  const asked = [];
  await using store = serve(({ url, headers }) => {
    const { pathname } = new URL(url);
    asked.push(`${pathname} ${headers.has("authorization")}`);
    return pathname === "/v/list.m3u8"
      ? new Response(
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n0.ts\n#EXT-X-ENDLIST\n",
      )
      : new Response(null, { status: 404 });
  });
  await using front = serve(() =>
    Response.redirect(`${originOf(store)}/v/list.m3u8`)
  );
  const url = originOf(front).replace("//", "//user:secret@");
  const response = await createHandler({
    origins: [front, store].map(originOf),
  })(
    new Request(`http://localhost/thumbnail?url=${encodeURIComponent(url)}`),
  );
  assert.doesNotMatch(await response.text(), /secret/);
  assert.deepEqual([...new Set(asked)], [
    "/v/list.m3u8 false",
    "/v/0.ts false",
  ]);
});

Deno.test("only listed origins are asked, also after a redirect", async () => {
  let strayRequests = 0;
  await using unlisted = serve(() => new Response(`${++strayRequests}`));
  await using listed = serve((request) => {
    const { pathname } = new URL(request.url);
    const location = {
      "/near": "/clip",
      "/loop": "/loop",
      "/far": originOf(unlisted),
    }[pathname];
    if (location) {
      return new Response(null, { status: 302, headers: { location } });
    }
    return pathname === "/clip"
      ? serveRange(request, MP4)
      : new Response(null, { status: 404 });
  });
  const origin = originOf(listed);
  for (
    const [status, url, settings] of [
      [200, `${origin}/clip`],
      [200, `${origin}/near`],
      [403, `${origin}/far`],
      [403, originOf(unlisted)],
      [403, `${origin}/clip`, { origins: [] }],
      [403, `blob:${origin}/clip`],
      [413, `${origin}/clip`, { maxBytes: 5000 }],
      [502, `${origin}/loop`],
      [502, `${origin}/missing`],
      [403, import.meta.resolve("../../fixtures/containers/open-gop.mp4")],
      [400, "clip.mp4"],
    ]
  ) {
    const response = await createHandler({ origins: [origin], ...settings })(
      new Request(`http://localhost/thumbnail?url=${encodeURIComponent(url)}`),
    );
    assert.equal(response.status, status, `${url}: ${await response.text()}`);
  }
  assert.equal(strayRequests, 0);
});

Deno.test("each job takes a form, and gives what the library does", async () => {
  const form = new FormData();
  form.set("title", "A clip");
  form.set("file", new Blob([MP4]), "clip.mp4");
  const video = await openVideo(MP4);
  assert.equal((await (await post("/info", form)).json()).codec, "h264");
  assert.deepEqual(
    await (await post("/thumbnail?at=50%25&width=32&fit=cover", form)).bytes(),
    await video.thumbnail({
      at: "50%",
      width: 32,
      height: 32,
      fit: "cover",
      format: "jpeg",
    }),
  );
  assert.deepEqual(
    await (await post("/preview?width=32&duration=1", form)).bytes(),
    await video.preview({ width: 32, duration: 1 }),
  );
  const board = await (await post("/storyboard?every=2", form)).formData();
  const { vtt, images } = await video.storyboard({ every: 2 });
  assert.equal(await board.get("storyboard.vtt").text(), vtt);
  assert.deepEqual(await board.get("storyboard-0.jpg").bytes(), images[0]);
  const frames = await (await post("/frames?start=1&end=3", form)).formData();
  assert.deepEqual([...frames.keys()], ["frame-0.jpg", "frame-1.jpg"]);
  video.close();
});

Deno.test("a form's video is found wherever it lies", async () => {
  const part = (disposition, content) => [
    `--a b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`,
    content,
    "\r\n",
  ];
  const send = (parts) =>
    post(
      "/info",
      new Blob(parts, { type: 'multipart/form-data; boundary="a b"' }),
    );
  const video = part('name="video"; filename="a.mp4"', MP4);
  // Delimiters and headers come to lie across the upload's blocks of 64 KiB.
  for (const length of [0, 65_400, 65_470, 65_476]) {
    const other = part('name="x"; filename="x"', "\r\n--a".padEnd(length));
    const response = await send([...other, ...video, "--a b--"]);
    assert.equal((await response.json()).duration, 5);
  }
  const cut = await send(video.slice(0, 2));
  const late = await send(["-".repeat(9000), "\r\n", ...video, "--a b--"]);
  for (const response of [cut, late]) {
    assert.match((await response.json()).error, /cannot be read/);
  }
});

Deno.test("an answer tells of damage in a header, and only then", async () => {
  const file = container("open-gop.mkv");
  const warningOf = async (path, body) =>
    (await post(path, body)).headers.get("x-warning");
  for (const path of ROUTES.keys()) {
    assert.equal(await warningOf(path, file), null);
  }
  const half = file.subarray(0, file.length >> 1);
  assert.match(await warningOf("/thumbnail?at=4", half), /cut short/);
});

Deno.test("a photo has one key frame", async () => {
  const photo = container("../photos/thumbnail.heic");
  const frames = await (await post("/frames?keyFrame", photo)).formData();
  assert.deepEqual([...frames.keys()], ["frame-0.jpg"]);
});

Deno.test("stalled uploads hold no slot", async () => {
  const handler = createHandler({ concurrency: 1 });
  const send = (body, signal) =>
    handler(
      new Request("http://localhost/info", { method: "POST", body, signal }),
    );
  const leave = new AbortController();
  const stalled = Array.from({ length: 50 }, () =>
    send(
      new ReadableStream({ start: (body) => body.enqueue(MP4.slice(0, 99)) }),
      leave.signal,
    ));
  assert.equal((await send(MP4)).status, 200);
  leave.abort();
  for (const { status } of await Promise.all(stalled)) {
    assert.equal(status, 400);
  }
});

const NEVER = new AbortController().signal;
const schedulerWith = (timeoutMs) =>
  new Scheduler({
    slots: 1,
    spareBytes: 10,
    leaseMs: 150,
    timeoutMs: { upload: 60_000, queue: 60_000, work: 60_000, ...timeoutMs },
  });
const stall = ({ signal }) =>
  new Promise((_, reject) => signal.onabort = reject);
const work = (lease) => lease.takeSlot().then(() => stall(lease));

Deno.test("the scheduler keeps a live request's slot, and gives up on slow ones", async () => {
  const scheduler = schedulerWith({ queue: 300, work: 500 });
  await Promise.all([
    assert.rejects(scheduler.run(NEVER, work), { status: 504 }),
    assert.rejects(scheduler.run(NEVER, work), { status: 503 }),
  ]);
  await scheduler.run(NEVER, (lease) => lease.takeSlot());
});

Deno.test("of those that wait, the newest goes first", async () => {
  const scheduler = schedulerWith(), order = [];
  await Promise.all(
    [0, 1, 2, 3].map((i) =>
      scheduler.run(
        NEVER,
        (lease) => lease.takeSlot().then(() => order.push(i)),
      )
    ),
  );
  assert.deepEqual(order, [0, 3, 2, 1]);
});

Deno.test("the slot of a request that the host has dropped is freed", async () => {
  const scheduler = schedulerWith();
  const { setInterval, setTimeout } = globalThis;
  globalThis.setInterval = globalThis.setTimeout = () => 0;
  await new Promise((entered) =>
    scheduler.run(
      NEVER,
      (lease) => new Promise(() => lease.takeSlot().then(entered)),
    )
  );
  Object.assign(globalThis, { setInterval, setTimeout });
  await scheduler.run(NEVER, (lease) => lease.takeSlot());
});

Deno.test("an idle upload loses its memory only to one that needs it", async () => {
  const scheduler = schedulerWith();
  const idle = scheduler.run(
    NEVER,
    (lease) => lease.reserve(99).then(() => stall(lease)),
  );
  const lost = assert.rejects(idle, { status: 408 });
  let ended = false;
  lost.then(() => ended = true);
  await new Promise((resolve) => setTimeout(resolve, 300));
  await scheduler.run(NEVER, (lease) => lease.reserve(10));
  assert.ok(!ended);
  await scheduler.run(NEVER, (lease) => lease.reserve(11));
  await lost;
});

Deno.test("memory that a stalled upload loses goes to the newest", async () => {
  const scheduler = schedulerWith(), leave = new AbortController();
  let lost = 0;
  const stalled = Array.from(
    { length: 11 },
    () =>
      scheduler.run(leave.signal, async (lease) => {
        for (let i = 0; i < 5; i++) await lease.reserve(1);
        await stall(lease);
      }).catch(({ status }) => lost += status === 408),
  );
  await new Promise((resolve) => setTimeout(resolve, 30));
  await scheduler.run(NEVER, (lease) => lease.reserve(1));
  leave.abort();
  await Promise.all(stalled);
  assert.ok(lost <= 1, `${lost} leases had to lapse`);
});
