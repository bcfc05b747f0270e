import assert from "node:assert/strict";
import { withFolder } from "../harness/programs.ts";
import { pathOf, sourceFiles } from "../harness/source_files.ts";
import { blocksOf, brokenLinks, isLinkTarget, pagesOf } from "./pages.ts";

const root = pathOf("");

Deno.test("blocks are found with their flags, in lists too", () => {
  const page = "```ts ignore\na\n```\n\n- c\n  ```sh\n  d\n  ```";
  assert.deepEqual(blocksOf(page), [
    { line: 1, language: "ts", flags: ["ignore"], code: "a\n" },
    { line: 6, language: "sh", flags: [], code: "  d\n" },
  ]);
});

Deno.test("a link to a missing file or heading is found", () =>
  withFolder(async (folder) => {
    await Deno.writeTextFile(
      `${folder}/a.md`,
      "# It's `A`\n[](#its-a) [](a.md#its-a) [](#b) [](b.md)\n```sh\n# b\n```",
    );
    assert.deepEqual(brokenLinks(folder, ["a.md"]), ["a.md: #b", "a.md: b.md"]);
  }));

Deno.test("every link of the manual holds", () => {
  const pages = [...pagesOf(root), "fixtures/README.md"];
  assert.deepEqual(brokenLinks(root, pages), []);
});

Deno.test("every page that the source names exists", () => {
  const named = sourceFiles().flatMap((file) =>
    Deno.readTextFileSync(pathOf(file)).match(/docs\/[\w/-]+\.md(#[\w-]+)?/g) ??
      []
  );
  assert.deepEqual(named.filter((page) => !isLinkTarget(root, page)), []);
});
