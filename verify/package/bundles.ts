/** What an application loads of the installed package. @module */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { type Codec, CODEC_NAMES } from "../../core/codecs.ts";
import { pathOf } from "../harness/source_files.ts";
import { run } from "./run.ts";

const MAX_SCRIPTS = 8;
const H264 = "containers/open-gop.mp4";
const CLIPS: Record<Codec, string> = {
  h264: H264,
  hevc: "hevc/open-gop.mp4",
  vp8: "vp8/scene.webm",
  vp9: "vp9/scene.webm",
  av1: "av1/scene.webm",
  jpeg: "containers/mjpeg.avi",
  h263: "containers/h263.3gp",
  theora: "containers/bare.ogv",
};

/**
 * Two ways to a first picture, given the `bytes` of a file. With `await` at the top
 * level, Vite merges none of the package's files.
 */
const PAGES = {
  stream: `import { DecodeStream } from "@framepipe/decoder";
    const frames = new Blob([bytes]).stream().pipeThrough(new DecodeStream());
    console.log((await frames.getReader().read()).value.width);`,
  thumbnail: `import { thumbnail } from "@framepipe/decoder/image";
    thumbnail(bytes, { width: 64 }).then((png) => console.log(png.length));`,
};
const BYTES = "const bytes = Deno.readFileSync(Deno.args[0]);";

/** The names of the files that V8 loads when `script` runs on a fixture. */
async function loadedBy(
  script: string,
  clip: string,
  cwd: string,
): Promise<string[]> {
  const folder = Deno.makeTempDirSync({ dir: cwd });
  const flags = ["run", "--allow-read", `--coverage=${folder}`];
  const output = await run([
    Deno.execPath(),
    ...flags,
    script,
    pathOf(`fixtures/${clip}`),
  ], { cwd });
  assert.match(output, /^[1-9]\d*$/m);
  return [...Deno.readDirSync(folder)].filter(({ name }) =>
    name.endsWith(".json")
  )
    .map(({ name }) =>
      basename(JSON.parse(readFileSync(join(folder, name), "utf8")).url)
    );
}

/** Each codec's stream loads that codec's file and module, and no other's. */
export async function checkCodecsApart(installed: string): Promise<void> {
  // V8 reports no file that lies in node_modules.
  const cwd = join(installed, "../../../apart");
  await run(["cp", "-r", `${installed}/dist`, cwd], { cwd: installed });
  const page = PAGES.thumbnail.replace(
    "@framepipe/decoder/image",
    "./image.js",
  );
  Deno.writeTextFileSync(`${cwd}/page.js`, BYTES + page);
  const ofCodec = new RegExp(`^_(${CODEC_NAMES.join("|")})(_wasm)?\\.js$`);
  for (const [codec, clip] of Object.entries(CLIPS)) {
    const loaded = await loadedBy("page.js", clip, cwd);
    assert.deepEqual(
      loaded.filter((name) => ofCodec.test(name)).sort(),
      [`_${codec}.js`, `_${codec}_wasm.js`],
    );
  }
}

/** Builds pages with Vite, and counts the scripts up to the first picture of an MP4. */
export async function checkVite(cwd: string): Promise<void> {
  for (const [name, page] of Object.entries(PAGES)) {
    const root = `${cwd}/${name}`;
    Deno.mkdirSync(root);
    Deno.writeTextFileSync(
      `${root}/index.html`,
      `<script type="module">${BYTES}${page}</script>`,
    );
    // The polyfill and the preloads need a document, and add no script.
    Deno.writeTextFileSync(
      `${root}/vite.config.js`,
      "export default { build: { modulePreload: false } };",
    );
    await run(["node", "node_modules/vite/bin/vite.js", "build", root], {
      cwd,
    });
    const [, entry] = /src="([^"]+)"/.exec(
      readFileSync(`${root}/dist/index.html`, "utf8"),
    )!;
    const loaded = await loadedBy(`${root}/dist${entry}`, H264, cwd);
    const { length } = loaded;
    console.log(`        A Vite page with ${name} loads ${length} scripts`);
    assert.ok(length > 1 && length <= MAX_SCRIPTS, loaded.join(" "));
  }
}
