import assert from "node:assert/strict";
import { runScript } from "../verify/harness/programs.ts";
import { slowTest } from "../verify/harness/property.ts";

const YARD = new URL("../fixtures/yard.264", import.meta.url).pathname;
const motion = (...args) => runScript("cli/main.ts", "motion", ...args);

Deno.test("motion prints the same regions as text and as JSON", async () => {
  const frames = (await motion(YARD, "--json")).out.split("\n").map(JSON.parse);
  const lines = (await motion(YARD)).out.split("\n");
  assert.equal(frames.length, 76);
  assert.deepEqual(frames[24], {
    frame: 24,
    timestamp: 960000,
    type: "I",
    activity: 0,
    regions: [],
  });
  assert.match(lines[24], /^frame +24 +0\.960 s {2}I {2}activity 0\.0000$/);
  const [{ x, y, width, height }] = frames[36].regions;
  assert.ok(lines[36].endsWith(`  ${width}x${height}+${x}+${y}`));
});

Deno.test("motion has the fields of release bab7620, and with --vectors its numbers", async () => {
  const released =
    '{"frame":35,"timestamp":1400000,"type":"P","activity":0.05098,"regions":[{"x":48,"y":56,"width":56,"height":40,"area":1664,"dx":3.52,"dy":-0.99}]}';
  const [pixels, vectors] = await Promise.all(
    [[], ["--vectors"]].map(async (flags) =>
      (await motion(YARD, "--json", ...flags)).out.split("\n")[35]
    ),
  );
  const shapeOf = (line) => line.replace(/-?[\d.]+/g, "0");
  assert.equal(shapeOf(pixels), shapeOf(released));
  assert.equal(vectors, released);
});

Deno.test("motion draws numbered PNG files, and refuses wrong usage", async () => {
  const folder = Deno.makeTempDirSync();
  const { code, err } = await motion(
    YARD,
    "--frames=1",
    "--draw=qp,partitions",
    "-o",
    `${folder}/%02d.png`,
  );
  assert.equal(code, 0, err);
  assert.deepEqual([...Deno.readFileSync(`${folder}/01.png`).subarray(1, 4)], [
    80,
    78,
    71,
  ]);
  Deno.removeSync(folder, { recursive: true });
  for (const wrong of ["--draw=qp", "--min-speed=0", "--output=a.png"]) {
    assert.equal((await motion(YARD, wrong)).code, 2);
  }
});

Deno.test("motion takes codecs without side data, unless it is to draw that", async () => {
  const folder = Deno.makeTempDirSync(), output = ["-o", `${folder}/%d.png`];
  const clip = "fixtures/containers/mjpeg.avi";
  const { code, out, err } = await motion(clip, "--frames=2", ...output);
  assert.equal(code, 0, err);
  assert.equal(out.split("\n").length, 2);
  assert.equal([...Deno.readDirSync(folder)].length, 2);
  assert.match((await motion(clip, "--draw=qp", ...output)).err, /of JPEG/);
  Deno.removeSync(folder, { recursive: true });
});

Deno.test("motion prints events, and ends the last one with the input", async () => {
  const { out } = await motion(YARD, "--events", "--masks=240x16+0+0");
  assert.match(out, /^start +frame +28 .*\nend +frame +75 .*0\.0000$/);
  assert.equal((await motion(YARD, "--events", "--zones=240x16+0+0")).out, "");
  assert.equal((await motion(YARD, "--zones=240x16")).code, 2);
});

slowTest(
  "motion goes by pixels unless told otherwise, also while it draws",
  async () => {
    const folder = Deno.makeTempDirSync();
    const [plain, drawn, vectors] = await Promise.all(
      [[], ["-o", `${folder}/%d.png`], ["--vectors"]].map(async (flags) =>
        (await motion("fixtures/dash.264", "--frames=10", ...flags)).out
      ),
    );
    Deno.removeSync(folder, { recursive: true });
    assert.equal(drawn, plain);
    const found = (text) => text.match(/x\d+\+.*/g)?.length ?? 0;
    assert.ok(found(plain) > found(vectors), plain + vectors);
  },
);

Deno.test("motion says that a photo has only one picture", async () => {
  const { code, err } = await motion("fixtures/photos/thumbnail.heic");
  assert.equal(code, 0);
  assert.match(err, /only one picture/);
});
