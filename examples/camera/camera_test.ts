import assert from "node:assert/strict";
import jpeg from "jpeg-js";
import { readFrames } from "../../streams/image/mod.ts";
import { runScript, spawnScript } from "../../verify/harness/programs.ts";
import { CLIP, packetsOf } from "../../verify/features/rtsp/mock_camera.ts";
import {
  locked,
  SECRET,
  withCamera,
} from "../../verify/features/rtsp/test_support.ts";

const LOGIN = `admin:${SECRET}@`;
const sizeOf = (bytes) => {
  const { width, height } = jpeg.decode(bytes);
  return [width, height];
};

Deno.test("the snapshot example writes a JPEG, tears down and exits", () =>
  withCamera(locked(), async (camera) => {
    const path = await Deno.makeTempFile({ suffix: ".jpg" });
    const script = "examples/camera/snapshot.ts";
    const { code, err } = await runScript(script, camera.url(LOGIN), path);
    assert.equal(code, 0, err);
    assert.deepEqual(sizeOf(await Deno.readFile(path)), [170, 90]);
    await Deno.remove(path);
    await camera.until(() => camera.sockets.size === 0);
    assert.equal(camera.methods.at(-1), "TEARDOWN");
  }));

/** The sizes of the first two frames of a response. */
async function watch(url) {
  const sizes = [];
  for await (const frame of readFrames((await fetch(url)).body)) {
    sizes.push([frame.width, frame.height]);
    frame.close();
    if (sizes.length === 2) return sizes;
  }
}

Deno.test("the live example shows one session to its viewers, on loopback", () =>
  withCamera(locked({ packets: [] }), async (camera) => {
    const child = spawnScript("examples/camera/live.ts", [
      camera.url(LOGIN),
      "0",
    ]);
    // The clip again and again, as one run of packets.
    const packets = packetsOf(Array(500).fill(CLIP).flat());
    const timer = setInterval(() => {
      if (camera.methods.includes("PLAY")) camera.send(packets.splice(0, 4));
    }, 40);
    const reader = child.stdout.getReader();
    try {
      const line = new TextDecoder().decode((await reader.read()).value);
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(line);
      assert.match(await (await fetch(url)).text(), /<video src="video.mp4"/);
      const views = [watch(`${url}video.mp4`), watch(`${url}video`)];
      for (const sizes of await Promise.all(views)) {
        assert.deepEqual(sizes, [[170, 90], [170, 90]]);
      }
      const shots = Array.from(
        { length: 20 },
        async () => sizeOf(await (await fetch(`${url}snapshot`)).bytes()),
      );
      assert.deepEqual(await Promise.all(shots), Array(20).fill([170, 90]));
      assert.equal(camera.sockets.size, 1);
    } finally {
      clearInterval(timer);
      child.kill();
      await Promise.all([reader.cancel(), child.stderr.cancel(), child.status]);
    }
  }));

Deno.test("the live example ends with the reason if its password is wrong", () =>
  withCamera(locked(), async (camera) => {
    const url = camera.url("admin:mistyped@");
    const { code, err } = await runScript("examples/camera/live.ts", url, "0");
    assert.equal(code, 1);
    assert.match(err, /NotAllowedError/);
    assert.doesNotMatch(err, /mistyped/);
  }));
