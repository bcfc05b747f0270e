import assert from "node:assert/strict";
import { median } from "../harness/statistics.ts";
import { drawChart } from "./chart.ts";
import { framesReported, NATIVE, parsePeer } from "./contestants.ts";
import { geometricMean, race } from "./race.ts";

Deno.test("a file name stays one argument of a peer's command", () => {
  const file = `/a b/$& "c"; {file}.264`;
  const peer = parsePeer(`x=run 'my decoder' --in="{file}" -t=1`);
  assert.equal(peer.name, "x");
  assert.deepEqual(peer.command(file), [
    "run",
    "my decoder",
    `--in=${file}`,
    "-t=1",
  ]);
  assert.deepEqual(parsePeer("x=run").command(file), ["run", file]);
  assert.throws(() => parsePeer("run"), /NAME=COMMAND/);
  assert.throws(() => parsePeer("x= "), /NAME=COMMAND/);
});

Deno.test("the last frame count is read, and a rate is not", () => {
  assert.equal(framesReported("frame=12\nframe=150\ndup_frames=0\n"), 150);
  assert.equal(framesReported("150 frames at 310 frames/s"), 150);
  assert.equal(framesReported('{"frames": 150}'), 150);
  assert.equal(framesReported("done"), undefined);
});

Deno.test("a decoder that fails or drops frames gets no time", () => {
  const contestants = [
    "console.log('3 frames')",
    "console.log('2 frames')",
    "console.log('3 frames'); Deno.exit(1)",
    "",
  ].map((code) => ({
    name: code,
    command: () => [Deno.execPath(), "eval", `${code};`],
  }));
  const { timings } = race(
    { name: "", frames: 3, file: () => "" },
    contestants,
    1,
  );
  assert.deepEqual(timings.map(({ seconds }) => seconds > 0), [
    true,
    false,
    false,
    false,
  ]);
});

Deno.test("medians and geometric means", () => {
  assert.equal(median([10, 1, 2]), 2);
  assert.equal(median([10, 1, 2, 4]), 3);
  const mean = (...times: number[]) =>
    geometricMean(
      "",
      times.map((seconds) => ({
        title: "",
        timings: [{ contestant: NATIVE, seconds }],
      })),
    ).timings[0].seconds;
  assert.equal(mean(2, 8), 4);
  assert.equal(mean(2, NaN), NaN);
});

Deno.test("the chart shows speeds, failures, and names as text", () => {
  const timings = [
    { contestant: NATIVE, seconds: 1 },
    { contestant: parsePeer("<b>=run"), seconds: 4 },
    { contestant: parsePeer("c=run"), seconds: NaN },
  ];
  const svg = drawChart([{ title: "clip", timings }]);
  assert.match(svg, />0\.25<.*>failed</s);
  assert.doesNotMatch(svg, /<b>|NaN/);
});
