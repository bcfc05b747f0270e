import assert from "node:assert/strict";
import { fixture } from "../streams/test_support.ts";
import { runScript } from "../verify/harness/programs.ts";
import {
  jpegPartsOf,
  jpegPayloads,
} from "../verify/features/rtp/jpeg_sender.ts";
import { draftsOf, write } from "../verify/features/rtp/sender.ts";
import { sdpOf } from "../verify/features/rtsp/mock_camera.ts";
import {
  CLIP_MD5,
  locked,
  SECRET,
  withCamera,
} from "../verify/features/rtsp/test_support.ts";

const LOGIN = `admin:${SECRET}@`;
const cli = (...args) => runScript("cli/main.ts", ...args, "--timeout=120");

Deno.test("every command reads a camera, and ends its session", () =>
  withCamera(locked(), async (camera) => {
    const url = camera.url(LOGIN);
    assert.deepEqual(
      await cli("decode", url, "--md5", "--frames=12", "--transport=udp"),
      { code: 0, out: CLIP_MD5, err: "" },
    );
    const { width, tracks } = JSON.parse(
      (await cli("probe", url, "--json")).out,
    );
    assert.equal(width, 170);
    assert.deepEqual(tracks, [
      { type: "video", codec: "h264", width: 170, height: 90 },
      { type: "audio", codec: "pcm_mulaw", sampleRate: 8000, channels: 1 },
    ]);
    const { out } = await cli("thumbnail", url, "-o", "-", "--format=jpg");
    assert.match(out, /^\xff\xd8/);
    await camera.until(() => camera.sockets.size === 0);
    assert.equal(camera.methods.filter((m) => m === "TEARDOWN").length, 3);
  }));

Deno.test("decode warns of a lost camera, and goes on when it is back", () => {
  return withCamera({}, async (camera) => {
    const result = cli("decode", camera.url(), "--frames=24", "-o", "-");
    await camera.until(() => camera.methods.includes("PLAY"));
    camera.hangUp();
    const { code, err } = await result;
    assert.equal(code, 0, err);
    assert.match(err, /^framepipe: warning: .*closed the conn.*reconnecting$/);
    assert.equal(camera.methods.filter((m) => m === "PLAY").length, 2);
  });
});

Deno.test("a camera's failure is one line, without the password", () =>
  withCamera(locked({ sdp: sdpOf("H266") }), async (camera) => {
    const url = camera.url(LOGIN, `/pw=${SECRET}`);
    for (
      const [args, status, expected] of [
        [["probe", url.replace("admin", "x")], 1, /rejected the user name or/],
        [["thumbnail", url, "-o", "-"], 1, /Cannot decode H\.266/],
        [["decode", url, url], 2, /Expected one input/],
        [[url], 2, /Unknown command/],
        [["probe", url.replace("//", "/")], 2, /Cannot use the URL/],
      ]
    ) {
      const { code, out, err } = await cli(...args);
      assert.deepEqual([code, out], [status, ""]);
      assert.match(err, expected);
      assert.ok(!err.includes(SECRET) && !err.includes("\n"), err);
    }
  }));

Deno.test("a URL that is mistyped shows no password either", async () => {
  for (
    const [inputs, expected] of [
      [[`rstp://admin:x#${SECRET}@127.0.0.1/`], /Invalid URL/],
      [[`rstp://admin:1@127.0.0.1/${SECRET}@127.0.0.1/`], /Only http/],
      [[`rtps://127.0.0.1/user=a&password=${SECRET}`], /Only http/],
      [[`${LOGIN}127.0.0.1/live`], /read admin\.\.\.127\.0\.0\.1\/live/],
      [[`rtsp://admin:${SECRET}`, `${SECRET}@127.0.0.1/`], /one input/],
    ]
  ) {
    const { err } = await cli("probe", ...inputs);
    assert.match(err, expected);
    assert.ok(!err.includes(SECRET), err);
  }
});

Deno.test("every command reads a camera that sends JPEG", () => {
  const path = "containers/bare.mjpeg";
  const pictures = jpegPartsOf(fixture(path));
  const packets = draftsOf(
    pictures,
    (parts) => jpegPayloads(parts, { size: 200 }),
  ).map((draft) => write({ ...draft, payloadType: 26 }));
  const sdp = "v=0\r\nm=video 0 RTP/AVP 26\r\na=control:track1\r\n";
  return withCamera({ sdp, packets }, async (camera) => {
    const [decoded, expected, probed, image] = [
      await cli("decode", camera.url(), "--md5", "--frames=6"),
      await cli("decode", `fixtures/${path}`, "--md5"),
      await cli("probe", camera.url(), "--json"),
      await cli("thumbnail", camera.url(), "-o", "-"),
    ];
    assert.deepEqual(decoded, { code: 0, out: expected.out, err: "" });
    assert.equal(JSON.parse(probed.out).codec, "jpeg");
    assert.match(image.out, /^.PNG/);
  });
});
