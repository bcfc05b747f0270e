import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { generator } from "../../../codecs/hevc/external.ts";
import { scriptOf } from "./decoder.ts";
import { compare, expectedOf } from "./output.ts";

function expectedWith(...tools) {
  const recipe = {
    seed: 1,
    tools: ["pSlices", ...tools],
    pictures: 2,
    columns: 5,
    rows: 4,
  };
  return expectedOf(generator.build(recipe));
}

Deno.test("A report names the first wrong frame, and its first wrong block in any plane", async () => {
  const expected = await expectedWith(), right = expected.forms[0].data;
  const FRAME = 40 * 32 * 1.5, CR = 40 * 32 * 1.25;
  const report = (output) => compare(expected, output)?.lines.join("\n");
  assert.equal(report(right), undefined);

  const wrong = Buffer.from(right);
  for (const at of [39, CR + 7 * 20 + 9, 20 * 40]) wrong[FRAME + at] ^= 1;
  assert.match(
    report(wrong),
    /frame: 1, .*\n.*column 1, row 0.*\n.*Cr at x 9, y 7 .*\n.*2 in Y, 0 in Cb, 1 in Cr/,
  );
  assert.match(report(right.subarray(0, FRAME)), /frame: 1, which is missing/);
  assert.match(report(right.subarray(0, 5)), /frame: 0, which is cut short/);
  assert.match(report(right.subarray(FRAME)), /frame: 0, .*samples of frame 1/);
  assert.match(
    report(Buffer.concat([right, right])),
    /frame: 2, which should not/,
  );
});

Deno.test("Monochrome may lack its chroma, and nothing else may", async () => {
  for (const tools of [["monochrome"], []]) {
    const expected = await expectedWith(...tools), { data } = expected.forms[0];
    const luma = Buffer.concat(
      [0, 1920].map((at) => data.subarray(at, at + 1280)),
    );
    assert.equal(compare(expected, luma) === undefined, tools.length > 0);
    luma[1280 + 17] ^= 1;
    if (tools.length > 0) {
      assert.match(
        compare(expected, luma).lines.join(),
        /frame: 1.*Y at x 17, y 0/,
      );
    }
  }
});

Deno.test("A known fault of FFmpeg is named only where all of its tools meet", () => {
  const fault = (...tools) => generator.ffmpegFault({ tools });
  assert.match(fault("lossless", "amp", "sao"), /^sao with lossless in /);
  assert.equal(fault("lossless", "amp"), undefined);
});

Deno.test("A path stays text in any quotes of a command, and in a function", {
  ignore: Deno.build.os === "windows",
}, () => {
  const path = `a  "b" 'c' $(echo d) \\ * {out}`;
  const script = scriptOf(
    `f() { printf '%s\\n' {in} "{in}" '{in}' \\'{in} "'\\"{in}" '"\\'{out}; }; f`,
  );
  const { stdout } = new Deno.Command("sh", {
    args: ["-c", script],
    env: { FRAMEPIPE_IN: path, FRAMEPIPE_OUT: path },
  }).outputSync();
  assert.deepEqual(
    new TextDecoder().decode(stdout).trimEnd().split("\n"),
    ["", "", "", "'", `'"`, `"\\`].map((prefix) => prefix + path),
  );
});
