import assert from "node:assert/strict";
import { Timeline } from "./timeline.ts";

Deno.test("times count on from the caller's last, at 25 frames a second", () => {
  const timeline = new Timeline();
  const times = [undefined, undefined, 7, undefined].map((t) =>
    timeline.stamp(t)
  );
  assert.deepEqual(times, [0, 40000, 7, 40007]);
});

Deno.test("a fractional frame time does not drift", () => {
  const timeline = new Timeline();
  for (let i = 0; i < 30000; i++) timeline.stamp(undefined, 30000 / 1001);
  assert.equal(timeline.stamp(undefined), 1001e6);
});
