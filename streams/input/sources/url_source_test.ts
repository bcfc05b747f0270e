import assert from "node:assert/strict";
import { readFrames, thumbnail } from "../../image/mod.ts";
import { openUrl } from "./url_source.ts";
import {
  container,
  digests,
  EXPECTED,
  serveRange,
  words,
} from "../containers/test_support.ts";

/** A file whose index comes after 4 MB that nobody needs. */
const FILE = (() => {
  const small = container("open-gop.mp4");
  const index = new TextDecoder("latin1").decode(small).lastIndexOf("moov") - 4;
  const file = new Uint8Array(small.length + 4e6);
  file.set(small.subarray(0, index));
  file.set([...words(4e6), ...new TextEncoder().encode("free")], index);
  file.set(small.subarray(index), index + 4e6);
  return file;
})();
const FRAMES = { frames: EXPECTED["open-gop.mp4"] };

async function withServer(handler, run) {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    handler,
  );
  try {
    await run(`http://127.0.0.1:${server.addr.port}/clip.mp4?token=secret`);
  } finally {
    await server.shutdown();
  }
}

Deno.test("only the ranges that are needed are fetched", async () => {
  let bytes = 0;
  await withServer(async (request) => {
    const response = serveRange(request, FILE);
    bytes += (await response.clone().bytes()).length;
    return response;
  }, async (url) => assert.deepEqual(await digests(readFrames(url)), FRAMES));
  assert.ok(bytes < FILE.length / 10, `${bytes} bytes`);
});

Deno.test("a server may ignore ranges, shorten them, or hide the size", async () => {
  const shorten = (request) => {
    const start = Number(/\d+/.exec(request.headers.get("range")));
    const headers = { range: `bytes=${start}-${start + 30000}` };
    return serveRange(new Request(request.url, { headers }), FILE);
  };
  const hide = (request) => {
    const response = serveRange(request, FILE);
    response.headers.delete("content-range");
    return response;
  };
  for (const handler of [() => new Response(FILE), shorten, hide]) {
    await withServer(
      handler,
      async (url) => assert.deepEqual(await digests(readFrames(url)), FRAMES),
    );
  }
});

Deno.test("a failed request is a NetworkError that keeps the query to itself", async () => {
  let requests = 0;
  for (
    const [handler, message] of [
      [() => new Response(null, { status: 404 }), /clip.mp4: HTTP 404/],
      [
        (request) =>
          serveRange(request, FILE.subarray(0, FILE.length - requests++)),
        /changed/,
      ],
    ]
  ) {
    await withServer(
      handler,
      (url) =>
        assert.rejects(thumbnail(url), { name: "NetworkError", message }),
    );
  }
  let gone;
  await withServer(() => new Response(), (url) => gone = url);
  await assert.rejects(
    thumbnail(gone),
    ({ name, message }) =>
      name === "NetworkError" && !message.includes("secret"),
  );
});

Deno.test("a signal ends the wait for a server that has stalled", async () => {
  const stop = new AbortController();
  const reason = new Error("Too slow");
  await withServer(() => {
    stop.abort(reason);
    return new Response(FILE);
  }, (url) => assert.rejects(thumbnail(url, { signal: stop.signal }), reason));
});

Deno.test("a range that broke off is fetched again, not filled with zeros", async () => {
  const file = new Uint8Array(200_000).fill(7);
  let requests = 0;
  const fetch = (url, init) => {
    const response = serveRange(new Request(url, init), file);
    if (++requests !== 2) return Promise.resolve(response);
    const body = ReadableStream.from(function* () {
      yield file.subarray(0, 1000);
      throw new TypeError("The connection was reset");
    }());
    return Promise.resolve(new Response(body, response));
  };
  const source = await openUrl("http://localhost/clip", { fetch }, Infinity);
  await assert.rejects(source.read(70_000, 70_004), { name: "NetworkError" });
  assert.deepEqual([...await source.read(70_000, 70_004)], [7, 7, 7, 7]);
});
