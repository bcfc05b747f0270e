import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { md5Of } from "../../bytes.ts";
import { runScript, withFolder } from "../../programs.ts";
import { pathOf } from "../../source_files.ts";

const fuzz = (...args) =>
  runScript("verify/harness/fuzz/main.ts", "--seed", "1", ...args);
const deno = (script) => `"${Deno.execPath()}" run -A "${pathOf(script)}"`;
const OWN = `${deno("cli/main.ts")} decode {in} -o {out}`;
const PLANTED = `${
  deno("verify/harness/fuzz/external/test_decoder.ts")
} {in} -o {out}`;
const manifestOf = (folder) =>
  JSON.parse(Deno.readTextFileSync(join(folder, "manifest.json")));

Deno.test("--write lists the MD5 that framepipe's command gives, and adds to its own folder", () =>
  withFolder(async (parent) => {
    const folder = join(parent, `a "b" $(c)'s`);
    for (const codec of ["h264", "h264", "hevc", "vp8", "vp9"]) {
      const { code } = await fuzz(
        "--write",
        folder,
        "--codec",
        codec,
        "--cases",
        "2",
        "--size",
        "34x18",
      );
      assert.equal(code, 0);
    }
    const streams = manifestOf(folder);
    assert.equal(streams.length, 8);
    assert.ok(streams.some(({ ffmpegFault }) => ffmpegFault));
    for (const { file, md5, width, height, version } of streams) {
      const { out } = await runScript(
        "cli/main.ts",
        "decode",
        join(folder, file),
        "--md5",
      );
      assert.deepEqual([md5, width, height, version], [out, 34, 18, 1]);
    }
    for (const other of [{}, [{ file: "a.264" }]]) {
      Deno.writeTextFileSync(
        join(parent, "manifest.json"),
        JSON.stringify(other),
      );
      assert.equal((await fuzz("--write", parent)).code, 2);
      assert.deepEqual(manifestOf(parent), other);
    }
  }));

Deno.test("--write says that FFmpeg needs a flag for a crop on the left", () =>
  withFolder(async (folder) => {
    await fuzz("--write", folder, "--cases", "2");
    const [cropped, whole] = manifestOf(folder);
    assert.match(cropped.ffmpegFault, /-flags unaligned/);
    assert.equal(whole.ffmpegFault, undefined);
  }));

for (const codec of ["h264", "hevc"]) {
  Deno.test(`--decoder passes framepipe's command, and catches a planted fault in a few blocks (${codec})`, () =>
    withFolder(async (folder) => {
      const own = await fuzz(
        "--codec",
        codec,
        "--decoder",
        OWN,
        "--cases",
        "6",
      );
      assert.deepEqual([own.code, own.out], [
        0,
        "The decoder passes 6 streams",
      ]);

      const { code, out } = await fuzz(
        "--codec",
        codec,
        "--decoder",
        PLANTED,
        "--write",
        folder,
      );
      assert.equal(code, 1);
      assert.match(
        out,
        /First wrong frame: \d.*\nFirst wrong block: column \d, row \d/,
      );
      const [{ file, md5, width, height, frames }, ...others] = manifestOf(
        folder,
      );
      assert.ok(others.length === 0 && width * height * frames <= 4 * 256, out);
      const raw = join(folder, "out.yuv");
      await runScript(
        "verify/harness/fuzz/external/test_decoder.ts",
        join(folder, file),
        "-o",
        raw,
      );
      assert.notEqual(md5Of(Deno.readFileSync(raw)), md5);
    }));
}

Deno.test("--decoder tells how a decoder misbehaves, and leaves none of it running", () =>
  withFolder(async (folder) => {
    const late = join(folder, "late");
    for (
      const [command, status, message] of [
        [
          `(sleep 2; touch "${late}") & sleep 60 # {in} {out}`,
          1,
          /did not end within 0.5 s/,
        ],
        ["echo oh no >&2; kill -KILL $$ # {in} {out}", 1, /SIGKILL[^]*oh no/],
        ["true {in} {out}", 1, /wrote nothing/],
        ["mkdir {out} # {in}", 1, /wrote nothing/],
        [
          "while :; do head -c 999999 /dev/zero; sleep 0.01; done > {out} # {in}",
          1,
          /far too much/,
        ],
        [
          "./no-such-decoder {in} {out}",
          2,
          /Cannot start the decoder: .*no-such-decoder/,
        ],
        ["cat {in}", 2, /must have \{in\} and \{out\}/],
      ]
    ) {
      const { code, out, err } = await fuzz(
        "--decoder",
        command,
        "--timeout",
        /sleep 60/.test(command) ? "0.5" : "20",
      );
      assert.match(out + err, message);
      assert.equal(code, status);
    }
    await new Promise((resolve) => setTimeout(resolve, 2000));
    assert.ok(!existsSync(late));
  }));
