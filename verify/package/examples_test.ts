import assert from "node:assert/strict";
import { blocksOf } from "./examples.ts";

Deno.test("blocks are found in lists too, and fragments are not", () => {
  const page =
    "```ts ignore\na\n```\n\n```sh\nb\n```\n\n- c\n  ```js\n  d\n  ```";
  assert.deepEqual(blocksOf(page), [{
    line: 10,
    language: "js",
    code: "  d\n",
  }]);
});
