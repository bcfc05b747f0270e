import assert from "node:assert/strict";
import config from "../deno.json" with { type: "json" };
import {
  importsOf,
  PACKAGE,
  parseImports,
  reachOf,
} from "./harness/imports.ts";
import { sourceFiles, testFiles } from "./harness/source_files.ts";
import { toolOf } from "./harness/tools.ts";

const ANYTHING = "";
const PUBLIC = Object.values(config.exports).map((path) => path.slice(2));

/** What each room may import besides itself. The first match decides. */
const ROOMS = Object.entries({
  "core/": [],
  "hw/build/": ["core/", "hw/", PACKAGE],
  "hw/": ["core/"],
  "streams/rtp/sdp.ts": ["core/", `${PACKAGE} sdp-transform`],
  "streams/input/containers/hls/playlist.ts": [
    "core/",
    "streams/",
    `${PACKAGE} hls-parser`,
  ],
  "streams/codecs/hevc/picture_hash.ts": ["core/", `${PACKAGE} @noble/hashes`],
  "streams/image/preview.ts": ["core/", "streams/", `${PACKAGE} gifenc`],
  "streams/rtsp/": ["core/", "streams/", `${PACKAGE} node:`],
  "streams/test_support.ts": [ANYTHING],
  "streams/codecs/hevc/test_support.ts": [ANYTHING],
  "streams/input/containers/test_support.ts": [ANYTHING],
  "streams/mediabunny/": ["core/", "hw/", "streams/", `${PACKAGE} mediabunny`],
  "streams/record/": ["core/", "streams/", `${PACKAGE} mediabunny`],
  "streams/": ["core/", "hw/"],
  "mod.ts": ["streams/", "core/"],
  "cli/": [...PUBLIC, PACKAGE],
  "examples/": [...PUBLIC, PACKAGE],
  "fixtures/": [PACKAGE],
  "tools/": [],
  "verify/": [ANYTHING],
});

function mayImport(file: string, target: string) {
  const room = ROOMS.find(([folder]) => file.startsWith(folder));
  assert.ok(room, `${file} lies in no known room`);
  return room.flat().some((allowed) => target.startsWith(allowed));
}

Deno.test("imports run in the direction of the architecture", () => {
  const files = sourceFiles();
  assert.ok(files.includes("mod.ts"));
  const wrong = files.flatMap((file) =>
    importsOf(file)
      .filter(({ target }) => !mayImport(file, target))
      .map(({ target }) => `${file} imports ${target}`)
  );
  assert.deepEqual(wrong, []);
});

Deno.test("mod.ts loads no build tool, and the software path only on demand", () => {
  const loaded = reachOf("mod.ts", ["static"]);
  assert.ok(loaded.has("core/errors.ts"));
  const unwanted = /^(\(package\)|hw\/(build|asm)\/|core\/\w+\/software\/)/;
  assert.deepEqual([...loaded].filter((file) => unwanted.test(file)), []);
});

Deno.test("no imports run in a circle", () => {
  const path = [], done = new Set();
  const visit = (file) => {
    assert.ok(
      !path.includes(file),
      [...path.slice(path.indexOf(file)), file].join(" -> "),
    );
    if (done.has(file)) return;
    path.push(file);
    for (const { target, kind } of importsOf(file)) {
      if (kind === "static") visit(target);
    }
    done.add(path.pop());
  };
  // AssemblyScript is linked as a whole, and its files call each other.
  sourceFiles().filter((file) => !file.startsWith("hw/asm/")).forEach(visit);
});

Deno.test("a quick test needs none of the large tools", () => {
  assert.equal(toolOf("hw/build/main.ts", ["static"]), "compiler");
  const heavy = testFiles().filter((file) => toolOf(file, ["static"]));
  assert.deepEqual(heavy.filter((file) => !file.endsWith("_slow_test.ts")), []);
});

Deno.test("every form of import is seen and judged", () => {
  const source = [
    '/** import { no } from "./comment.ts"; */',
    'import {\n  a,\n  type B,\n} from "../hw/a.ts";',
    'export type { C } from "./c.ts";',
    'export * from "node:fs";',
    'import "../verify/d.ts";',
    'const e = await import(\n  "../streams/e.ts"\n);',
  ].join("\n");
  const found = parseImports("core/x.ts", source)
    .map((
      { target, kind },
    ) => [target, kind === "static", mayImport("core/x.ts", target)]);
  assert.deepEqual(found, [
    ["hw/a.ts", true, false],
    ["core/c.ts", false, true],
    ["(package) node:fs", true, false],
    ["verify/d.ts", true, false],
    ["streams/e.ts", false, false],
  ]);
});
