import assert from "node:assert/strict";
import { DASH, DOOR, YARD } from "../../fixtures/make/motion.ts";
import { drawYard } from "../../fixtures/make/yard.ts";
import { framesOf } from "../../verify/features/motion/properties.ts";
import { judge, lightOf } from "../../verify/features/motion/scenes.ts";
import { MotionDetector } from "./mod.ts";

const decode = (name, options = {}) =>
  framesOf(
    Deno.readFileSync(new URL(`../../fixtures/${name}`, import.meta.url)),
    options,
  );
const WAYS = [{ sideData: "only" }, {}];
const detect = (frames, options) => {
  const detector = new MotionDetector(options);
  return frames.map((frame) => detector.detect(frame));
};
const eventsOf = (motions) =>
  motions.flatMap(({ event }, i) => event ? [[event, i]] : []);

/** The frames of a scene that no encoder has touched. */
function drawnFrames(yard, depth = 8) {
  const film = drawYard(yard), { width, height } = yard, area = width * height;
  return Array.from({ length: yard.frames }, (_, i) => {
    const luma = film.subarray(1.5 * area * i).subarray(0, area);
    const deep = () => new Uint16Array(luma).map((y) => y << depth - 8).buffer;
    const plane = depth === 8
      ? { data: luma, stride: width }
      : { data: new Uint8Array(deep()), stride: 2 * width };
    const format = depth === 8 ? "I420" : `I420P${depth}`;
    const bitDepth = { luma: depth };
    return { width, height, format, bitDepth, planes: [plane], timestamp: 0 };
  });
}

Deno.test("what walks, approaches or dashes is found by vectors and by pixels", async () => {
  for (
    const [name, yard] of Object.entries({ yard: YARD, door: DOOR, dash: DASH })
  ) {
    for (const way of WAYS) {
      const tally = judge(yard, await decode(`${name}.264`, way));
      const share = name === "dash" && way.sideData ? 0.5 : 0.9;
      const message = JSON.stringify([name, way, tally]);
      assert.equal(tally.alarms, 0, message);
      assert.ok(tally.found >= share * tally.moving, message);
    }
  }
});

Deno.test("pixels give a velocity, and keep to the least area and speed", async () => {
  const frames = await decode("yard.264");
  const [{ dx, dy }] = detect(frames)[44].regions;
  assert.ok(Math.hypot(dx - YARD.thing.dx, dy - YARD.thing.dy) < 0.3);
  const speed = Math.hypot(YARD.thing.dx, YARD.thing.dy);
  for (const options of [{ minArea: 5000 }, { minSpeed: 1.5 * speed }]) {
    assert.deepEqual(eventsOf(detect(frames, options)), []);
  }
  assert.ok(detect(frames, { minSpeed: 0.7 * speed })[44].regions[0]);
});

Deno.test("pixels find a thing that is just above the least speed", () => {
  for (const [dx, minSpeed] of [[0.3], [0.15, 0.1]]) {
    const thing = {
      x: 24,
      y: 8,
      width: 48,
      height: 48,
      dx,
      dy: 0,
      start: 0,
      stop: 30,
    };
    const yard = { ...YARD, width: 96, height: 64, frames: 30, thing };
    const late = detect(drawnFrames(yard), { minSpeed }).slice(24);
    assert.ok(late.every(({ activity }) => activity > 0), `${dx}`);
  }
});

Deno.test("a switch, a shadow, a lamp and flicker raise no alarm in pixels", () => {
  for (const seed of [100, 101, 102, 103]) {
    const yard = { ...lightOf(seed), width: 240, height: 120, frames: 26 };
    assert.equal(judge(yard, drawnFrames(yard)).alarms, 0, `seed ${seed}`);
  }
});

Deno.test("deep samples give the regions of shallow ones, and any size will do", () => {
  const motions = detect(drawnFrames(DASH));
  assert.equal(eventsOf(motions).length, 1);
  assert.deepEqual(detect(drawnFrames(DASH, 10)), motions);
  const tiny = drawnFrames({ ...DASH, width: 2, height: 2 });
  assert.deepEqual(eventsOf(detect(tiny)), []);
});

Deno.test("zones and masks choose where motion counts", async () => {
  const left = { x: 0, y: 0, width: 104, height: 136 };
  // The thing is within its box, but not within the triangle itself.
  const corner = [[240, 0], [240, 136], [120, 136]];
  for (const way of WAYS) {
    const frames = await decode("yard.264", way);
    const regions = (options) =>
      detect(frames, options).flatMap(({ regions }) => regions);
    const inside = regions({ zones: [corner, left] });
    assert.ok(
      inside.length && inside.every(({ x, width }) => x + width <= 104),
    );
    const outside = regions({ masks: [left] });
    assert.ok(outside.length && outside.every(({ x }) => x >= 104));
    assert.deepEqual(regions({ zones: [corner] }), []);
    assert.deepEqual(regions({ zones: [left], masks: [left] }), []);
  }
  const wrong = [left, [null], [{ ...left, x: "1" }], [corner.slice(1)]];
  for (const zones of wrong) {
    assert.throws(() => new MotionDetector({ zones }), /Cannot use zones/);
  }
});

Deno.test("motion starts with the first region, and ends a hold after the last", async () => {
  for (const way of WAYS) {
    const frames = await decode("yard.264", way);
    const motions = detect(frames, { hold: 0.4 });
    const moves = ({ regions }) => regions.length > 0;
    const start = ["start", motions.findIndex(moves)];
    assert.deepEqual(eventsOf(motions), [start, [
      "end",
      motions.findLastIndex(moves) + 10,
    ]]);
    // The clock starts again with the second round, and the hold goes on.
    const [, [, end]] = eventsOf(detect([...frames, ...frames], { hold: 1 }));
    assert.equal(end, motions.findLastIndex(moves) + 26);
  }
  assert.throws(() => new MotionDetector({ hold: -1 }), RangeError);
});

Deno.test("a clock that flickers up to the edge of its mask raises no alarm", () => {
  const [width, height] = [640, 360];
  let seed = 1;
  const frames = Array.from({ length: 12 }, (_, i) => {
    const data = new Uint8Array(width * height).fill(100);
    for (let y = 8; y < 32; y += 4) {
      for (let x = 8; x < 312; x += 4) {
        const grey = (seed = seed * 48271 % 2147483647) & 4096 ? 235 : 16;
        for (let row = y; row < y + 4; row++) {
          data.fill(grey, row * width + x, row * width + x + 4);
        }
      }
    }
    return {
      width,
      height,
      format: "I420",
      bitDepth: { luma: 8 },
      planes: [{ data, stride: width }],
      timestamp: 2e5 * i,
    };
  });
  const alarms = (options) =>
    detect(frames, options).filter(({ regions }) => regions.length).length;
  assert.ok(alarms({}) > 0);
  assert.equal(alarms({ masks: [{ x: 0, y: 0, width: 320, height: 32 }] }), 0);
});
