import assert from "node:assert/strict";
import { CODECS } from "../core/codecs.ts";
import { pathOf, sourceFiles } from "./harness/source_files.ts";

const NAME = `"(?:${Object.keys(CODECS).join("|")})"`;
const COMPARISON = new RegExp(
  `(?:[=!]==|case|\\.(?:includes|has|startsWith)\\() *${NAME}|${NAME} *[=!]==|${NAME}\\]\\.includes`,
);
/** A folder or file that is named for a codec, or for a family of them. */
const OWN = new RegExp(
  `/(?:${Object.keys(CODECS).join("|")}|h26x|vpx)(?:/|\\.ts$)`,
);

function comparesCodec(line) {
  // "jpeg" is also the name of an image format to write.
  return COMPARISON.test(line) && !/\bformat [=!]== "jpeg"/.test(line);
}

Deno.test("outside a codec's own folders, no file compares a codec's name", () => {
  const found = ["core/", "hw/", "streams/", "cli/", "examples/"]
    .flatMap((folder) => sourceFiles(folder))
    .filter((file) => !OWN.test(file))
    .flatMap((file) =>
      Deno.readTextFileSync(pathOf(file)).split("\n").filter(comparesCodec)
        .map((line) => `${file}: ${line.trim()}`)
    );
  assert.deepEqual(found, []);
});

Deno.test("each way to compare a name is seen", () => {
  for (
    const line of [
      'a === "h264"',
      '"jpeg" !== a',
      'case "theora":',
      '["h263"].includes(a)',
      'a.has("h264")',
    ]
  ) assert.ok(comparesCodec(line), line);
  assert.ok(!comparesCodec('open("h264")'));
});
