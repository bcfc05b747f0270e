// The checks that need the module run in ../kernels/module_slow_test.ts.
import assert from "node:assert/strict";
import { ROOT, sourceFiles } from "../../../harness/source_files.ts";
import { checkPrefixFree, gapsOf } from "./checks.ts";
import type { Code } from "./registry.ts";

// Each further codec has its entries in `verify/codecs/NAME/tables.ts`.
const parts = await Promise.all([
  "verify/codecs/h264/tables/registry.ts",
  ...sourceFiles("verify/").filter((path) =>
    /^verify\/codecs\/\w+\/tables\.ts$/.test(path)
  ),
].map((path) => import(new URL(path, ROOT).href)));
const CODES = parts.flatMap((part) => part.CODES ?? []);
const NOT_CODES = Object.assign({}, ...parts.map((part) => part.NOT_CODES));

Deno.test("every table of every codec is a registered code, or known not to be a code", async () => {
  const sources = new Set(CODES.map(({ source }) => source));
  const unregistered: string[] = [];
  for (const path of sourceFiles("core/")) {
    if (!path.includes("/tables/")) continue;
    const file = path.replace("core/", "").replace("/tables/", "/");
    const tables = await import(new URL(path, ROOT).href);
    for (const [name, table] of Object.entries(tables)) {
      if (!sources.has(table)) unregistered.push(`${file} ${name}`);
    }
  }
  const known = Object.entries(NOT_CODES)
    .flatMap(([file, names]) => names.map((name) => `${file} ${name}`));
  assert.deepEqual(
    {
      "add to CODES or NOT_CODES": unregistered
        .filter((table) => !known.includes(table)),
      "remove from NOT_CODES": known
        .filter((table) => !unregistered.includes(table)),
    },
    {
      "add to CODES or NOT_CODES": [],
      "remove from NOT_CODES": [],
    },
  );
});

Deno.test("every code is prefix-free", () => CODES.forEach(checkPrefixFree));

const codeOf = (...words: string[]): Code => ({
  name: "a code",
  codewords: words.map((bits, value) => [bits, value]),
  software: () => 0,
});

Deno.test("a codeword that starts or repeats another is found", () => {
  assert.throws(
    () => checkPrefixFree(codeOf("011", "1", "01")),
    /01 starts 011/,
  );
  assert.throws(() => checkPrefixFree(codeOf("1", "0", "1")), /1 starts 1/);
});

Deno.test("the gaps of a code are the shortest bits that start no codeword", () => {
  assert.deepEqual(gapsOf(codeOf("1", "01", "00")), []);
  assert.deepEqual(gapsOf(codeOf("10", "001")), ["000", "01", "11"]);
});
