import assert from "node:assert/strict";
import jpeg from "jpeg-js";
import { spawnScript } from "../../verify/harness/programs.ts";
import { withCamera } from "../../verify/features/rtsp/test_support.ts";
import { YARD } from "../../fixtures/make/motion.ts";
import { framesOf } from "../../verify/features/motion/properties.ts";
import {
  draftsOf,
  FRAME_TICKS,
  picturesOf,
  write,
} from "../../verify/features/rtp/sender.ts";

const bytes = Deno.readFileSync(
  new URL("../../fixtures/yard.264", import.meta.url),
);

Deno.test("the watch example saves the first frame in which the thing moves", async () => {
  const shown = await framesOf(bytes, {});
  // A frame that is decoded as the nth is stamped with its place in display order.
  const decoded = await framesOf(bytes, { order: "decode", sideData: "only" });
  let key = 0;
  const places = decoded.map(({ type, sideData: { order } }, i) =>
    (key = type === "I" ? i : key) + order / 2
  );
  const packets = draftsOf(picturesOf(bytes)).map((draft) =>
    write({
      ...draft,
      timestamp: places[draft.timestamp / FRAME_TICKS] * FRAME_TICKS,
    })
  );
  await withCamera({ packets }, async (camera) => {
    const folder = Deno.makeTempDirSync();
    const child = spawnScript("examples/motion/watch.ts", [
      camera.url(),
      folder,
    ]);
    const reader = child.stdout.getReader();
    try {
      const line = new TextDecoder().decode((await reader.read()).value);
      const [, seconds, path] = /at ([\d.]+) s .*wrote (.+)/.exec(line);
      const index = Math.round(seconds * 90000 / FRAME_TICKS);
      assert.ok(index > YARD.thing.start && index < YARD.thing.start + 8, line);
      assert.equal([...Deno.readDirSync(folder)].length, 1);

      const { data } = jpeg.decode(Deno.readFileSync(path));
      const errors = shown.map((frame) => {
        const rgba = new Uint8Array(data.length);
        frame.copyTo(rgba, { format: "RGBA" });
        return rgba.reduce((sum, value, i) => sum + (value - data[i]) ** 2, 0);
      });
      assert.equal(errors.indexOf(Math.min(...errors)), index);
    } finally {
      child.kill();
      await Promise.all([reader.cancel(), child.stderr.cancel(), child.status]);
      Deno.removeSync(folder, { recursive: true });
    }
  });
});
