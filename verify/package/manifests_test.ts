import assert from "node:assert/strict";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };
import { VERSION } from "../../mod.ts";
import { ROOT } from "../harness/source_files.ts";

Deno.test("package.json names the same release as deno.json", () => {
  for (const key of ["name", "version", "license"]) {
    assert.equal(npm[key], deno[key]);
  }
  assert.equal(VERSION, deno.version);
});

Deno.test("package.json has the exports of deno.json, compiled", () => {
  const compiled = Object.entries(deno.exports).map((
    [subpath, file],
  ) => [subpath, file.replace(/^\.(.*)\.ts$/, "./dist$1.js")]);
  assert.deepEqual(npm.exports, Object.fromEntries(compiled));
});

Deno.test("package.json has deno.json's version of each dependency", () => {
  for (const [name, range] of Object.entries(npm.dependencies)) {
    assert.equal(`npm:${name}@${range}`, deno.imports[name]);
  }
});

Deno.test("no manifest has a key twice, which parsing would hide", () => {
  const countKeys = (json) => json.match(/"\s*:/g).length;
  for (const [file, parsed] of [["deno.json", deno], ["package.json", npm]]) {
    const text = Deno.readTextFileSync(new URL(file, ROOT));
    assert.equal(countKeys(text), countKeys(JSON.stringify(parsed)), file);
  }
});

Deno.test("no manifest names a registry", () => {
  const locks = [...Deno.readDirSync(new URL("tools", ROOT))].map(({ name }) =>
    `tools/${name}/deno.lock`
  );
  for (const file of ["deno.json", "deno.lock", "package.json", ...locks]) {
    const text = Deno.readTextFileSync(new URL(file, ROOT));
    assert.doesNotMatch(text, /https?:/, file);
  }
});
