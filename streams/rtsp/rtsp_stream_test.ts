import assert from "node:assert/strict";
import { runScript } from "../../verify/harness/programs.ts";
import {
  isSlice,
  nalsOf,
  senderReport,
} from "../../verify/features/rtp/sender.ts";
import { selfSigned } from "../../verify/features/rtsp/certificate.ts";
import {
  CLIP,
  packetsOf,
  sdpOf,
} from "../../verify/features/rtsp/mock_camera.ts";
import {
  assertPlays,
  failureOf,
  locked,
  PATIENT,
  SECRET,
  withCamera,
} from "../../verify/features/rtsp/test_support.ts";
import { RtspStream } from "./mod.ts";

const LOGIN = `admin:${SECRET}@`;

async function take(reader, count) {
  const units = [];
  while (units.length < count) units.push((await reader.read()).value);
  return units;
}

/** A camera that answers DESCRIBE of `/live` with a redirect. */
const redirecting = (location, quirks = {}) => ({
  ...quirks,
  onRequest({ method, url }, reply) {
    if (method !== "DESCRIBE" || reply.status !== "200 OK") return;
    if (!url.endsWith("/live")) return;
    reply.status = "302 Moved";
    reply.headers.Location = location;
  },
});

Deno.test("a camera plays over TCP and over UDP", async () => {
  for (const transport of ["tcp", "udp"]) {
    await withCamera({}, async (camera) => {
      const events = [];
      const onEvent = (event) => events.push(event);
      await assertPlays(camera, camera.url(), { transport, onEvent });
      assert.deepEqual(events, [{ type: "connected", transport }]);
      if (transport === "udp") {
        await camera.until(() => camera.datagrams.some((p) => p[1] === 201));
      }
    });
  }
});

Deno.test("rtsps needs a certificate that is trusted, or to be told not to care", () => {
  const tls = selfSigned();
  return withCamera(locked({ tls }), async (camera) => {
    const url = camera.url(LOGIN);
    assert.match(await failureOf(url), /certificate that is not trusted/);
    assert.equal(camera.requests.length, 0);
    await assertPlays(camera, url, { ca: tls.cert });
    await assertPlays(camera, url, { insecure: true });
    const clear = camera.url().replace("rtsps", "rtsp");
    Object.assign(camera.quirks, redirecting(clear));
    assert.match(await failureOf(url, { ca: tls.cert }), /no rtsps URL/);
  });
});

Deno.test("a session begins at a point of recovery, or without one after 150 units", async () => {
  // The parameter sets are in the SDP alone, and outweigh the first picture.
  const sets = CLIP[0].slice(0, 2).map((nal) =>
    btoa(String.fromCharCode(...nal))
  );
  const sdp = `${sdpOf()}a=fmtp:96 sprop-parameter-sets=${sets}\r\n`;
  const predicted = [CLIP[1][0].subarray(0, 4)];
  const slices = CLIP.map((picture) => picture.filter(isSlice));
  await withCamera(
    { sdp, packets: packetsOf([predicted, ...slices]) },
    assertPlays,
  );
  await withCamera(
    { sdp, packets: packetsOf(Array(151).fill(predicted)) },
    async (camera) => {
      const reader = new RtspStream(camera.url(), PATIENT).getReader();
      const { key, timestamp, data } = (await reader.read()).value;
      assert.deepEqual([key, timestamp], [false, 0]);
      assert.deepEqual(nalsOf(data), [...CLIP[0].slice(0, 2), ...predicted]);
      await reader.cancel();
    },
  );
});

Deno.test("a login comes from the options or the URL, escaped or not", () => {
  const password = "ü#p@/:?%z";
  return withCamera(locked({ login: ["a@b", password] }), async (camera) => {
    await assertPlays(camera, camera.url("x:y@"), {
      username: "a@b",
      password,
    });
    await assertPlays(camera, camera.url("a@b@"), { password });
    const escaped = `a%40b:${encodeURIComponent(password)}@`;
    await assertPlays(camera, new URL(camera.url(escaped)));
  });
});

Deno.test("a wrong or missing password is named, and tried once", () =>
  withCamera(locked({ login: ["admin", "other"] }), async (camera) => {
    assert.equal(
      await failureOf(camera.url(LOGIN), { reconnect: true }),
      `NotAllowedError: The camera at 127.0.0.1:${camera.port} rejected the user name or password (status 401 to DESCRIBE)`,
    );
    const tries = camera.requests.filter((r) => r.headers.Authorization);
    assert.equal(tries.length, 1);
    assert.match(await failureOf(camera.url()), /needs a user name and a pass/);
    camera.quirks.challenges = ["Negotiate"];
    assert.match(await failureOf(camera.url(LOGIN)), /neither Basic nor Dig/);
  }));

Deno.test("a refused connection is named", () =>
  withCamera({}, async (camera) => {
    // The port of a live connection's client end is taken, and nothing listens.
    const holder = await Deno.connect({
      hostname: "127.0.0.1",
      port: camera.port,
    });
    const url =
      `rtsp://${LOGIN}127.0.0.1:${holder.localAddr.port}/?p=${SECRET}`;
    assert.match(
      await failureOf(url, { reconnect: true }),
      /^NetworkError: The camera at 127.0.0.1:\d+ refused the connection/,
    );
    holder.close();
  }));

Deno.test("a camera of another codec is named, and not asked to play", () =>
  withCamera({ sdp: sdpOf("H266") }, async (camera) => {
    assert.match(await failureOf(camera.url()), /^DecodeError.*H\.266.*H\.264/);
    assert.deepEqual(camera.methods, ["OPTIONS", "DESCRIBE"]);
  }));

Deno.test("a bad reply gets a message of ours, whatever the server echoes", async () => {
  for (
    const [text, expected] of [
      [`RTSP/1.0 404 ${SECRET}\r\n\r\n`, /^NotFoundError.*no stream at this/],
      [`RTSP/1.0 500 ${SECRET}\r\n\r\n`, /status 500 to DESCRIBE/],
      [`RTSP/1.0 302\r\nLocation: x://${SECRET}\r\n\r\n`, /no RTSP URL/],
      ["RTSP/1.0 200 OK\r\n\r\n", /^DecodeError: The SDP has no m= line/],
      ["HTTP/1.1 400 Bad Request\r\n\r\n", /speaks HTTP/],
      [`${SECRET}\r\n`, /does not speak RTSP/],
      [`RTSP/1.0 200 OK\r\n${"A: b\r\n".repeat(9000)}`, /headers past the lim/],
      ["R".repeat(40000), /headers past the limit/],
      ["RTSP/1.0 200 OK\r\nContent-Length: 999999\r\n\r\n", /body past the/],
      ["RTSP/1.0 200 OK\r\nContent-Length: -1\r\n\r\n", /Content-Length/],
      ["RTSP/1.0 200 OK\r\nContent-Length: 9\r\n\r\nv=0", /closed the conn/],
    ]
  ) {
    await withCamera({
      onRequest({ method, socket }) {
        if (method === "DESCRIBE") return socket.end(text), false;
      },
    }, async (camera) => {
      const url = camera.url(LOGIN, `/password=${SECRET}`);
      assert.match(await failureOf(url), expected);
    });
  }
});

Deno.test("silence is a time-out", async () => {
  for (const quirks of [{ onRequest: () => false }, { packets: [] }]) {
    await withCamera(quirks, async (camera) => {
      assert.match(
        await failureOf(camera.url(), { timeout: 100 }),
        /^TimeoutError: .* (did not answer|sent no video).* for 0.1 s/,
      );
    });
  }
});

Deno.test("a login follows a redirect within a server, and not to another", async () => {
  await withCamera(redirecting("/moved", locked()), async (camera) => {
    await assertPlays(camera, camera.url(LOGIN));
    assert.equal(camera.requests.at(-1).url, camera.url("", "/moved/"));
  });
  const basic = locked({ challenges: ['Basic realm="x"'] });
  await withCamera(
    { ...basic },
    (other) =>
      withCamera(redirecting(other.url(), basic), async (camera) => {
        const login = { username: "admin", password: SECRET };
        assert.match(
          await failureOf(camera.url(LOGIN)),
          /leads to needs a user/,
        );
        assert.match(await failureOf(camera.url(), login), /leads to needs/);
        assert.ok(
          other.requests.every(({ headers }) => !headers.Authorization),
        );
        other.quirks.challenges = undefined;
        await assertPlays(other, camera.url(LOGIN));
      }),
  );
  await withCamera(redirecting("/live"), async (camera) => {
    assert.match(await failureOf(camera.url()), /redirects too often/);
  });
});

Deno.test("text from a URL or the server cannot add a header line", () =>
  withCamera({
    challenges: ['Digest realm="r\rEvil: 1", nonce="n", opaque="\\"\rEvil: 2"'],
    login: ["admin", "a\r\nEvil: 3"],
    sdp: sdpOf("H264", 'a b"\x0bEvil: 4'),
    onRequest({ method }, { headers }) {
      if (method === "DESCRIBE") headers["Content-Base"] = "/x\rEvil: 5";
      if (method === "SETUP") headers.Session += ";\rEvil: 6";
    },
  }, async (camera) => {
    await assertPlays(camera, camera.url("admin:a%0d%0aEvil: 3@", "/%0d%0a é"));
    assert.equal(camera.requests[0].url, camera.url("", "/%0d%0a%20%C3%A9"));
    for (const { text, headers } of camera.requests) {
      assert.match(text, /^[A-Z]+ [!-~]+ RTSP\/1\.0\r\n/);
      assert.equal(headers.Evil, undefined);
    }
    for (const url of [camera.url(LOGIN, "/\r\nE: 1"), camera.url("%0aE:p@")]) {
      assert.throws(() => new RtspStream(url), /control character/);
    }
  }));

Deno.test("a wrong URL or option throws at once, without the password", () => {
  for (
    const [url, options] of [
      [`http://${LOGIN}localhost/`],
      [`rtsp://${LOGIN}localhost:99999/`],
      [`rtsp://${LOGIN}`],
      ["rtsp://localhost", { transport: "quic" }],
      ["rtsps://localhost", { transport: "udp" }],
      ["rtsp://localhost", { timeout: 0 }],
      ["rtsp://localhost", { maxQueue: 0 }],
      ["rtsp://localhost", { password: [SECRET] }],
    ]
  ) {
    assert.throws(
      () => new RtspStream(url, options),
      (error) => error instanceof TypeError && !error.stack.includes(SECRET),
    );
  }
});

Deno.test("it reconnects with growing pauses, and times go on", () =>
  withCamera(locked(), async (camera) => {
    const events = [];
    const stream = new RtspStream(camera.url(LOGIN), {
      ...PATIENT,
      reconnect: true,
      onEvent: (event) => events.push(event),
    });
    const reader = stream.getReader();
    const before = await take(reader, CLIP.length);
    // While it boots, a camera has no stream yet.
    camera.quirks.onRequest = ({ method }, reply) => {
      if (method === "DESCRIBE" && events.length < 3) reply.status = "404";
    };
    camera.hangUp();
    const after = await take(reader, CLIP.length);
    assert.deepEqual(after.map((u) => u.data), before.map((u) => u.data));
    // The outage keeps its length: two pauses, of at least 187 and 375 ms.
    assert.ok(after[0].timestamp - before.at(-1).timestamp >= 550_000);
    assert.ok(after[0].discontinuity);
    assert.deepEqual(
      events.map(({ type, error }) => error?.name ?? type),
      ["connected", "NetworkError", "NotFoundError", "connected"],
    );
    assert.ok(events[2].delay > events[1].delay);
    assert.ok(!Deno.inspect(events).includes(SECRET));

    // More tries with a password that has changed would lock the account.
    camera.quirks.login = ["admin", "new"];
    camera.hangUp();
    await assert.rejects(reader.read(), { name: "NotAllowedError" });
  }));

Deno.test("without reconnection, the error comes after the last unit", () =>
  withCamera({}, async (camera) => {
    const reader = new RtspStream(camera.url(), PATIENT).getReader();
    await reader.read();
    camera.hangUp();
    await camera.until(() => camera.sockets.size === 0);
    await take(reader, CLIP.length - 1);
    await assert.rejects(reader.read(), /closed the connection/);
  }));

Deno.test("a recording ends at its BYE, and is not played again", () =>
  withCamera({
    sdp: sdpOf().replace("npt=0-", "npt=0-0.48"),
    packets: [...packetsOf(CLIP), Uint8Array.of(0x81, 203, 0, 1, 0, 0, 0, 0)],
  }, async (camera) => {
    const options = { ...PATIENT, reconnect: true };
    const reader = new RtspStream(camera.url(), options).getReader();
    await take(reader, CLIP.length);
    camera.hangUp();
    assert.ok((await reader.read()).done);
  }));

Deno.test("a slow reader skips to a key picture, and the queue stays short", () => {
  const pictures = Array(20).fill(CLIP).flat();
  const packets = [...packetsOf(pictures), senderReport(1e12, 0)];
  return withCamera({ packets: packets.slice(0, 9) }, async (camera) => {
    const stream = new RtspStream(camera.url(), { ...PATIENT, maxQueue: 15 });
    const reader = stream.getReader();
    await reader.read();
    camera.send(packets.slice(9));
    // The sender report comes last.
    while (!stream.wallClock(0)) await new Promise((go) => setTimeout(go, 10));
    assert.equal(stream.wallClock(0), 1e12);
    camera.hangUp();
    const rest = [];
    await assert.rejects(async () => {
      for (;;) rest.push((await reader.read()).value);
    }, /closed/);
    assert.ok(rest.length <= 15 && rest[0].key && rest[0].discontinuity);
    assert.equal(1 + rest.length + stream.stats.dropped, pictures.length);
  });
});

Deno.test("an abort tears down, and gives its reason", () =>
  withCamera({}, async (camera) => {
    const stop = new AbortController();
    const options = { ...PATIENT, signal: stop.signal, transport: "udp" };
    const reader = new RtspStream(camera.url(), options).getReader();
    await reader.read();
    stop.abort(new Error("Enough"));
    await assert.rejects(reader.read(), /Enough/);
    await camera.until(() => camera.sockets.size === 0);
    assert.equal(camera.methods.at(-1), "TEARDOWN");
    assert.match(await failureOf(camera.url(), options), /Enough/);
    assert.equal(camera.requests.length, 5);
  }));

Deno.test("an error thrown by onEvent ends the stream", () =>
  withCamera({}, async (camera) => {
    const onEvent = () => {
      throw new DOMException("Mine", "NetworkError");
    };
    const options = { onEvent, reconnect: true };
    assert.match(await failureOf(camera.url(), options), /Mine/);
  }));

Deno.test("a stream that is stopped at any step lets the program exit", async () => {
  const { code, out, err } = await runScript(
    "verify/features/rtsp/stop_everywhere.ts",
  );
  assert.deepEqual({ code, out, err }, { code: 0, out: "24 stops", err: "" });
});
