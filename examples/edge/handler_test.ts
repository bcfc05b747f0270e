import assert from "node:assert/strict";
import {
  container,
  serveRange,
} from "../../streams/input/containers/test_support.ts";
import { thumbnail } from "../../streams/image/mod.ts";
import { chunked } from "../../streams/test_support.ts";
import { Gate } from "./gate.ts";
import { createHandler } from "./handler.ts";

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
  form.set("video", new Blob([MP4]));
  for (
    const [status, cause, path, body, settings] of [
      [400, /at must/, "/thumbnail?at=-1", MP4],
      [400, /width must/, "/thumbnail?width=99999", MP4],
      [400, /not a form/, "/thumbnail", form],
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

Deno.test("the gate takes jobs in turn, and gives up on slow ones", async () => {
  const gate = new Gate(1);
  const stall = (signal) => new Promise((_, reject) => signal.onabort = reject);
  const slow = gate.run(30, stall);
  const impatient = gate.run(1, () => assert.fail("It had no turn"));
  const patient = gate.run(60_000, () => Promise.resolve("done"));
  await Promise.all([
    assert.rejects(impatient, { status: 503 }),
    assert.rejects(slow, { status: 504 }),
  ]);
  assert.equal(await patient, "done");
});
