import assert from "node:assert/strict";
import { join } from "node:path";
import { CODEC_NAMES } from "../core/codecs.ts";
import { runnerPath } from "./bench/contestants.ts";
import { DENO_RUN, run } from "./harness/programs.ts";
import { ROOT } from "./harness/source_files.ts";

/** The project's files that V8 loads in a process that decodes a fixture. */
function loadedFor(name) {
  const folder = Deno.makeTempDirSync();
  try {
    const file = new URL(`fixtures/${name}`, ROOT).pathname;
    run([
      ...DENO_RUN,
      `--coverage=${folder}`,
      runnerPath("framepipe"),
      "owned",
      file,
    ]);
    return [...Deno.readDirSync(folder)]
      .filter(({ name }) => name.endsWith(".json"))
      .map(({ name }) =>
        JSON.parse(Deno.readTextFileSync(join(folder, name))).url
      )
      .filter((url) => url.startsWith(ROOT.href))
      .map((url) => url.slice(ROOT.href.length));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

for (
  const [name, module] of [
    ["mbaff-cabac.264", "h264"],
    ["hevc/open-gop.265", "hevc"],
    ["vp8/scene.webm", "vp8"],
    ["vp9/scene.webm", "vp9"],
    ["av1/scene.webm", "av1"],
    ["containers/bare.mjpeg", "jpeg"],
    ["containers/bare.h263", "h263"],
    ["containers/bare.ogv", "theora"],
  ]
) {
  Deno.test(`decoding ${module} loads no other codec, and no software path`, () => {
    const loaded = loadedFor(name);
    assert.deepEqual(
      loaded.filter((file) => /^hw\/modules\/(?!pixels)/.test(file)),
      [
        `hw/modules/${module}.ts`,
      ],
    );
    // `NalStream` is one of the public names, and comes with its reader.
    const own = /^core\/h264\/(nal|nal_syntax)\.ts$/;
    const foreign = loaded.filter((file) => !own.test(file)).filter((file) => {
      const [, codec = module] = /^(?:core|hw\/host)\/(\w+)\//.exec(file) ?? [];
      return codec !== module && CODEC_NAMES.includes(codec) ||
        file.includes("/software/");
    });
    assert.deepEqual(foreign, []);
  });
}
