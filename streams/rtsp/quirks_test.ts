import assert from "node:assert/strict";
import { concat } from "../../verify/harness/bytes.ts";
import { draftsOf, write } from "../../verify/features/rtp/sender.ts";
import {
  CLIP,
  interleave,
  packetsOf,
  sdpOf,
} from "../../verify/features/rtsp/mock_camera.ts";
import {
  assertPlays,
  locked,
  PATIENT,
  SECRET,
  withCamera,
} from "../../verify/features/rtsp/test_support.ts";
import { RtspStream } from "./mod.ts";

/** Plays a camera's clip, and gives the last request of each method. */
const play = (quirks, options = {}, path = "/live") =>
  withCamera(quirks, async (camera) => {
    await assertPlays(camera, camera.url(`admin:${SECRET}@`, path), options);
    const last = camera.requests.map((request) => [request.method, request]);
    return { ...Object.fromEntries(last), origin: camera.url("", "") };
  });

/** A camera that sets headers of its reply to one method. */
const replying = (method, headers, quirks = {}) => ({
  ...quirks,
  onRequest(request, reply) {
    if (request.method === method) Object.assign(reply.headers, headers);
  },
});

Deno.test("the strongest of several challenges is answered", async () => {
  const md5 = 'Digest realm="a", nonce="m"';
  const sha = 'Digest realm="a", nonce="s", algorithm=SHA-256';
  const unknown = 'Digest realm="a", nonce="u", algorithm=SM3';
  const basic = 'Basic realm="a"';
  for (
    const [challenges, expected] of [
      [["Negotiate", basic], /^Basic /],
      [[basic, unknown, md5], /nonce="m", uri="[^"]+", response="\w{32}"$/],
      [[md5, sha, basic], /nonce="s".*algorithm=SHA-256$/],
      [[`${basic}, ${md5}`], /nonce="m"/],
      [[`${sha}, qop="auth-int, auth"`], /SHA-256, qop=auth, nc=00000003/],
      [[`${md5}, qop=auth, algorithm="MD5"`], /=MD5, qop=auth, nc=00000003/],
    ]
  ) {
    const { PLAY } = await play(locked({ challenges }));
    assert.match(PLAY.headers.Authorization, expected);
  }
});

Deno.test("a nonce that goes stale is renewed", async () => {
  const quirks = locked({
    onRequest({ method }, { status }) {
      if (method !== "DESCRIBE" || status !== "200 OK") return;
      quirks.challenges = ['Digest realm="cam", nonce="n2", stale=TRUE'];
    },
  });
  assert.match((await play(quirks)).PLAY.headers.Authorization, /"n2"/);
});

Deno.test("requests have User-Agent, CSeq in its case, and the whole URL in the digest", () =>
  withCamera(locked(), async (camera) => {
    await assertPlays(camera, camera.url(`admin:${SECRET}@`, "/a/../b?c=%2f"));
    for (const [i, { headers, text }] of camera.requests.entries()) {
      assert.equal(headers["User-Agent"], "framepipe");
      assert.equal(headers.CSeq, `${i + 1}`);
      assert.ok(!text.includes(SECRET));
    }
    const uri = `uri="${camera.url("", "/a/../b?c=%2f")}"`;
    assert.ok(camera.requests[2].headers.Authorization.includes(uri));
  }));

Deno.test("replies may have blanks, no reason, no Content-Type, no CSeq, or a failed OPTIONS", async () => {
  for (const sequence of [(n) => `${n}  `, () => undefined, () => "0"]) {
    await play({
      onRequest({ method }, reply) {
        reply.status = method === "OPTIONS" ? "501" : "200";
        reply.headers.CSeq = sequence(reply.headers.CSeq);
        delete reply.headers["Content-Type"];
      },
    });
  }
});

Deno.test("a broken Content-Base is repaired, or the request's URL is used", async () => {
  for (
    const [base, expected] of [
      ["127.0.0.1:554/s0/", "rtsp://127.0.0.1:554/s0"],
      ["rtsp://rtsp://127.0.0.1/s0/", "rtsp://127.0.0.1/s0"],
      ["rtsp://::ffff:127.0.0.1/s0/", "/s0"],
      ["rtsp://[::1]:554/s0", "rtsp://[::1]:554/s0"],
      ["/s0/", "/s0"],
      ["rtsp://127.0.0.1:port/s0/", "/live"],
      [undefined, "/live"],
    ]
  ) {
    const { SETUP, origin } = await play(
      replying("DESCRIBE", { "Content-Base": base }),
    );
    assert.equal(SETUP.url.replace(origin, ""), `${expected}/trackID=1`);
  }
});

Deno.test("a=control is appended as text, or stands for the base, or for itself", async () => {
  const path = "/cam?channel=1&subtype=0";
  for (
    const [control, expected] of [
      ["trackID=1", `${path}/trackID=1`],
      ["/video", `${path}/video`],
      ["*", `${path}/`],
      ["rtsp://127.0.0.1:554/v?x", "rtsp://127.0.0.1:554/v?x"],
    ]
  ) {
    const { SETUP, PLAY, origin } = await play(
      { sdp: sdpOf("H264", control) },
      {},
      path,
    );
    assert.equal(SETUP.url.replace(origin, ""), expected);
    assert.equal(PLAY.url, `${origin}${path}/`);
  }
});

Deno.test("the reply to SETUP decides the channels", async () => {
  for (
    const [Transport, channel] of [
      ["RTP/AVP/TCP;unicast;interleaved=4-5", 4],
      ["RTP/AVP/TCP;interleaved=2;unicast", 2],
      ["RTP/AVP;unicast;ssrc= d6d6627;interleaved=6-7;mode=play", 6],
      [undefined, 0],
    ]
  ) await play(replying("SETUP", { Transport }, { channel }));
});

Deno.test("a wrong RTP-Info changes nothing", async () => {
  for (
    const info of [
      "url=trackID=1;seq=20;rtptime=-5",
      "url=elsewhere;seq=1;rtptime=999999;",
    ]
  ) await play(replying("PLAY", { "RTP-Info": info }));
});

Deno.test("keep-alives use GET_PARAMETER only while it is offered and works", async () => {
  const keepAlives = (Public, answer, expected) =>
    withCamera({
      onRequest({ method, headers }, reply) {
        if (method === "SETUP") reply.headers.Session += ";timeout=1";
        if (method === "OPTIONS") reply.headers.Public = Public;
        if (headers.Session && /OPTIONS|GET_/.test(method)) {
          reply.status = answer;
          return answer !== undefined;
        }
      },
    }, async (camera) => {
      const reader = new RtspStream(camera.url(), PATIENT).getReader();
      await reader.read();
      const sent = () =>
        camera.methods.slice(4).map((name) => name[0]).join("");
      await camera.until(() => expected.test(sent()) || sent().length > 99);
      assert.match(sent(), expected);
      // The session is alive, whatever came of them.
      camera.send(packetsOf([...CLIP, CLIP[0]]).slice(packetsOf(CLIP).length));
      for (const _ of CLIP) assert.ok((await reader.read()).value);
      await reader.cancel();
      assert.equal(camera.requests[5].headers.Session, "5E55");
    });
  // On a busy machine a reply may come too late to count, which adds "GO".
  await Promise.all([
    keepAlives("PLAY", undefined, /^OO/),
    keepAlives("PLAY, GET_PARAMETER", "200 OK", /^(GO)*GG/),
    keepAlives("PLAY, GET_PARAMETER", "500 Error", /^(GO)+O/),
    keepAlives("PLAY, GET_PARAMETER", undefined, /^GO/),
  ]);
});

Deno.test("data may come before the reply to PLAY, on other channels, after blank lines, and be long", async () => {
  const drafts = draftsOf(CLIP, (picture) => picture);
  const long = write({ ...drafts[3], extensionWords: 16000 });
  const packets = drafts.map((draft, i) => i === 3 ? long : write(draft));
  await play({
    packets: packets.slice(9),
    onRequest({ method, socket }) {
      if (method !== "PLAY") return;
      const stray = write({ ...drafts[0], payload: Uint8Array.of(0x65, 0x88) });
      socket.write(concat(
        interleave(stray, 9),
        ...packets.slice(0, 9).flatMap((data) => [[13, 10], interleave(data)]),
      ));
    },
  });
});

Deno.test("an old session's packets on the channel are not mixed in, and TEARDOWN is sent", async () => {
  const old = packetsOf(CLIP.toReversed(), 0xdead);
  const packets = packetsOf(CLIP).flatMap((packet, i) => [packet, old[i]]);
  assert.equal((await play({ packets })).TEARDOWN.headers.Session, "5E55");
});

Deno.test("only the video is set up, and a later session id is ignored", () =>
  withCamera(replying("PLAY", { Session: "OTHER" }), async (camera) => {
    await assertPlays(camera);
    assert.equal(camera.methods.join(), "OPTIONS,DESCRIBE,SETUP,PLAY,TEARDOWN");
    assert.equal(camera.requests[4].headers.Session, "5E55");
  }));

Deno.test("H.264 is taken when another codec comes first", async () => {
  const h265 = "m=video 0 RTP/AVP 98\r\na=rtpmap:98 H265/90000\r\n";
  const sdp = sdpOf().replace("m=audio", `${h265}a=control:hevc\r\nm=audio`);
  assert.match((await play({ sdp })).SETUP.url, /trackID=1$/);
});

Deno.test("UDP is used when the camera refuses TCP", async () => {
  const { SETUP } = await play({
    onRequest({ headers }, reply) {
      if (/TCP/.test(headers.Transport)) reply.status = "461 No";
    },
  });
  assert.match(SETUP.headers.Transport, /client_port=\d*[02468]-/);
});

Deno.test("a request of the server's own is answered", async () => {
  const requests = await play({
    onRequest({ method, socket }) {
      if (method !== "SETUP") return;
      socket.write("GET_PARAMETER * RTSP/1.0\r\nCSeq: 77\r\n\r\n");
    },
  });
  assert.equal(requests["RTSP/1.0"].text, "RTSP/1.0 200 OK\r\nCSeq: 77");
});

Deno.test("a loss makes it ask for a key frame, once, if the camera offers that", async () => {
  const packets = packetsOf(CLIP).filter((_, i) => i !== 12 && i !== 20);
  for (const offer of ["a=rtcp-fb:96 nack pli\r\n", ""]) {
    let sent = "";
    const onRequest = ({ method, socket }) => {
      if (method !== "PLAY") return;
      socket.prependListener("data", (chunk) => sent += chunk.toString("hex"));
    };
    const sdp = `${sdpOf()}${offer}`;
    await withCamera({ sdp, packets, onRequest }, async (camera) => {
      let count = 0;
      for await (const _ of new RtspStream(camera.url(), PATIENT)) {
        if (++count === CLIP.length) break;
      }
      await camera.until(() => camera.sockets.size === 0);
      // On the channel of RTCP, a compound packet that ends with the source's SSRC.
      const requests = sent.match(/24010028.{56}81ce0002.{8}00001234/g) ?? [];
      assert.equal(requests.length, offer ? 1 : 0);
    });
  }
});
