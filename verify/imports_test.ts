import assert from "node:assert/strict";
import { posix } from "node:path";
import config from "../deno.json" with { type: "json" };
import { ROOT, sourceFiles } from "./harness/source_files.ts";

const PACKAGE = "(package)";
const ANYTHING = "";
const PUBLIC = Object.values(config.exports).map((path) => path.slice(2));

/** What each room may import besides itself. The first match decides. */
const ROOMS = Object.entries({
  "core/": [],
  "hw/build/": ["core/", "hw/", PACKAGE],
  "hw/": ["core/"],
  "streams/rtp/sdp.ts": ["core/", `${PACKAGE} sdp-transform`],
  "streams/rtsp/": ["core/", "streams/rtp/", `${PACKAGE} node:`],
  "streams/test_support.ts": [ANYTHING],
  "streams/input/containers/test_support.ts": [ANYTHING],
  "streams/containers/": ["core/", "streams/", `${PACKAGE} mediabunny`],
  "streams/mediabunny/": ["core/", "hw/", "streams/", `${PACKAGE} mediabunny`],
  "streams/": ["core/", "hw/"],
  "mod.ts": ["streams/", "core/"],
  "cli/": [...PUBLIC, PACKAGE],
  "examples/edge/worker.ts": ["examples/", "hw/modules/"],
  "examples/": [...PUBLIC, PACKAGE],
  "fixtures/": [PACKAGE],
  "verify/": [ANYTHING],
});

const IMPORT =
  /^(?:import|export) (type )?(?:[\w\s,*{}$]+ from )?"([^"]+)"|\bimport\(\s*"([^"]+)"/gm;

/** The imports of formatted source. `eager` ones load with the file itself. */
function parseImports(file: string, source: string) {
  const code = source.replace(/^\s*(\/\/|\/?\*).*/gm, "");
  return [...code.matchAll(IMPORT)].map(([, typeOnly, fixed, dynamic]) => {
    const specifier = fixed ?? dynamic;
    const target = specifier.startsWith(".")
      ? posix.join(posix.dirname(file), specifier)
      : `${PACKAGE} ${specifier}`;
    return { target, eager: fixed !== undefined && !typeOnly };
  });
}

const importsOf = (file: string) =>
  parseImports(file, Deno.readTextFileSync(new URL(file, ROOT)));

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
  const loaded = new Set(["mod.ts"]);
  for (const file of loaded) {
    if (file.startsWith(PACKAGE)) continue;
    for (const { target, eager } of importsOf(file)) {
      if (eager) loaded.add(target);
    }
  }
  assert.ok(loaded.has("core/errors.ts"));
  const unwanted = /^(\(package\)|hw\/(build|asm)\/|core\/h264\/software\/)/;
  assert.deepEqual([...loaded].filter((file) => unwanted.test(file)), []);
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
      { target, eager },
    ) => [target, eager, mayImport("core/x.ts", target)]);
  assert.deepEqual(found, [
    ["hw/a.ts", true, false],
    ["core/c.ts", false, true],
    ["(package) node:fs", true, false],
    ["verify/d.ts", true, false],
    ["streams/e.ts", false, false],
  ]);
});
