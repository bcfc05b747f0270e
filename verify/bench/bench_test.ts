import assert from "node:assert/strict";
import { median } from "../harness/statistics.ts";
import { drawChart } from "./chart.ts";
import { FRAMEPIPE, framesReported, NATIVE, parsePeer } from "./contestants.ts";
import { race } from "./race.ts";
import { speedTable } from "./table.ts";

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
    { name: "", codec: "h264", frames: 3, file: () => "" },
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

Deno.test("medians", () => {
  assert.equal(median([10, 1, 2]), 2);
  assert.equal(median([10, 1, 2, 4]), 3);
});

Deno.test("the table and the chart show the fastest peer that did not fail", () => {
  const timings = [
    { contestant: FRAMEPIPE, seconds: 1 },
    { contestant: NATIVE, seconds: 2 },
    { contestant: parsePeer("a=run"), seconds: NaN },
    { contestant: parsePeer("c=run"), seconds: 9 },
    { contestant: parsePeer("<b>=run"), seconds: 8 },
  ];
  const races = [{ title: "clip", frames: 30, timings }];
  assert.equal(
    speedTable(races).split("\n")[2],
    "| clip | 30 | 0.50 | - | <b> 4.00 |",
  );
  const svg = drawChart(races);
  assert.match(svg, />2\.00<.*>0\.25 &#60;b&#62;<.*>none</s);
  assert.doesNotMatch(svg, /<b>|NaN/);
});
