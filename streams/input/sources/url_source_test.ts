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

const NOISE = Uint8Array.from({ length: 400_000 }, (_, i) => i * 7 + (i >> 8));

/** Opens `NOISE` on a mock server, whose every answer `change` may replace. */
async function openNoise(
  change,
  options = {},
  address = "http://localhost/clip",
) {
  const requests = [];
  const fetch = async (url, init) => {
    const request = new Request(url, init);
    const response = serveRange(request, NOISE);
    return await change(response, requests.push(request)) ?? response;
  };
  const source = await openUrl(address, { fetch, ...options }, Infinity);
  return { source, requests };
}

async function brokenOff(response, error) {
  const bytes = await response.bytes();
  return new Response(
    ReadableStream.from(function* () {
      yield bytes.subarray(0, 1000);
      throw error;
    }()),
    response,
  );
}

const whole = () =>
  new Response(NOISE, { headers: { "content-length": NOISE.length } });
const withHeaders = (headers) => (response, count) => {
  for (const [name, values] of Object.entries(headers)) {
    response.headers.set(name, values[Math.min(count - 1, 1)]);
  }
};

Deno.test("reading goes on after a reset, a 503, or a 200 to a later range", async () => {
  const reset = new TypeError("The connection was reset");
  const mishaps = [
    (response, count) => count === 2 ? brokenOff(response, reset) : undefined,
    (response, count) =>
      count < 4
        ? brokenOff(response, new Error("Network connection lost."))
        : undefined,
    (response, count) =>
      count === 2
        ? brokenOff(
          response,
          Object.assign(new Error("aborted"), { code: "ECONNRESET" }),
        )
        : undefined,
    (_, count) =>
      count === 2
        ? Promise.reject(new Error("Network connection lost."))
        : undefined,
    (_, count) =>
      count % 4 === 1 ? new Response("", { status: 503 }) : undefined,
    (_, count) => count > 1 ? whole() : undefined,
    (_, count) => count === 1 ? brokenOff(whole(), reset) : whole(),
    withHeaders({ etag: ['"a"', 'W/"a"'], "last-modified": ["Mon", "Tue"] }),
  ];
  await Promise.all(mishaps.map(async (mishap) => {
    const { source } = await openNoise(mishap);
    for (const at of [200_000, 390_000, 70_000]) {
      assert.deepEqual(
        await source.read(at, at + 20_000),
        NOISE.slice(at, at + 20_000),
      );
    }
    source.close();
    const { source: again } = await openNoise(mishap);
    assert.deepEqual(await new Response(again.stream()).bytes(), NOISE);
  }));
});

Deno.test("a server that starts to ignore ranges sends the file once", async () => {
  const { source, requests } = await openNoise((_, count) =>
    count > 1 ? whole() : undefined
  );
  for (let at = 0; at < NOISE.length; at += 50_000) {
    await source.read(at, at + 9);
  }
  assert.equal(requests.length, 2);
  source.close();
});

Deno.test("all of a file takes one request after the first", async () => {
  const { source, requests } = await openNoise(() => {});
  assert.deepEqual(await new Response(source.stream()).bytes(), NOISE);
  assert.equal(requests.length, 2);
});

Deno.test("a changed file, a stall and a lasting refusal are NetworkErrors", async () => {
  const never = new Promise(() => {});
  const cases = [
    [withHeaders({ etag: ['W/"a"', 'W/"b"'] }), { message: /changed/ }],
    [withHeaders({ "last-modified": ["Mon", "Tue"] }), { message: /changed/ }],
    [(_, count) => count > 1 ? never : undefined, { message: /Timed out/ }],
    [
      (response, count) =>
        count > 1 ? new Response(new ReadableStream(), response) : undefined,
      { message: /Timed out/, status: undefined },
    ],
    [(_, count) => count > 1 ? new Response("", { status: 403 }) : undefined, {
      status: 403,
    }],
    [
      () => new Response("", { status: 503, headers: { "retry-after": "60" } }),
      { status: 503 },
    ],
  ];
  for (const [change, expected] of cases) {
    await assert.rejects(
      openNoise(change, { timeout: 200 }).then(({ source }) =>
        source.read(70_000, 70_004)
      ),
      { name: "NetworkError", ...expected },
    );
  }
});

Deno.test("a live stream that breaks is an error, and a caller's own error passes", async () => {
  const { source, requests } = await openNoise(() =>
    brokenOff(new Response(NOISE), new TypeError("Reset"))
  );
  await assert.rejects(source.read(0, 5000), { name: "NetworkError" });
  assert.equal(requests.length, 1);
  const mine = new Error("That origin is not allowed");
  await assert.rejects(
    openNoise(() => Promise.reject(mine)),
    (error) => error === mine,
  );
  // So does one in a body, where a caller may count the bytes.
  const metered = await openNoise((response, count) =>
    count > 1 ? brokenOff(response, mine) : undefined
  );
  await assert.rejects(
    metered.source.read(200_000, 220_000),
    (error) => error === mine,
  );
  assert.equal(metered.requests.length, 2);
});

Deno.test("a login goes in a header, and no message shows it or a query", async () => {
  const address = "https://me:s%C3%A9cret@localhost/clip?sig=secret";
  const { requests: [{ url, headers }] } = await openNoise(
    () => {},
    {},
    address,
  );
  assert.deepEqual(
    [url, headers.get("authorization"), headers.get("accept-encoding")],
    ["https://localhost/clip?sig=secret", "Basic bWU6c8OpY3JldA==", "identity"],
  );
  const tell = () => Promise.reject(new TypeError(`Failed for ${address}`));
  for (
    const given of [
      address,
      "me:secret@host:x/",
      "http://me:secret@[/?secret",
      "clip?secret",
    ]
  ) {
    await assert.rejects(
      openNoise(tell, {}, given),
      ({ message }) => !/cret/.test(message),
    );
  }
});

Deno.test("with reconnect, a server that is down at the start is waited for, and a wrong path is not", async () => {
  let refusals = 2;
  const fetch = (url) =>
    refusals-- > 0
      ? Promise.reject(new TypeError("fetch failed"))
      : Promise.resolve(
        new Response("abc", { status: url.pathname === "/live" ? 200 : 404 }),
      );
  const open = (path) =>
    openUrl(`http://localhost/${path}`, { fetch, reconnect: true }, Infinity);
  const source = await open("live");
  assert.equal((await source.read(0, 3)).length, 3);
  source.close();
  await assert.rejects(open("other"), /HTTP 404/);
});
