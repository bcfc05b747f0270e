import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };
import { HELP } from "../../cli/help.ts";
import { CODEC_NAMES, CODECS } from "../../core/codecs.ts";
import { VERSION } from "../../mod.ts";
import { ROOT } from "../harness/source_files.ts";

Deno.test("package.json names the same release as deno.json", () => {
  for (const key of ["name", "version", "license"]) {
    assert.equal(npm[key], deno[key]);
  }
  assert.equal(VERSION, deno.version);
});

Deno.test("package.json has the exports of deno.json, compiled", () => {
  const compiled = Object.entries(deno.exports).map(([subpath, file]) => {
    const name = subpath.slice(2) || "mod";
    return [
      subpath,
      name === "cli" ? "./dist/cli.js" : {
        types: file.replace(/^\.(.*)\.ts$/, "./dist/types$1.d.ts"),
        workerd: `./dist/workerd/${name}.js`,
        default: `./dist/${name}.js`,
      },
    ];
  });
  assert.deepEqual(npm.exports, {
    ...Object.fromEntries(compiled),
    "./modules/*.wasm": "./hw/modules/*.wasm",
    "./package.json": "./package.json",
  });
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
  const locks = [...Deno.readDirSync(new URL("tools", ROOT))]
    .map(({ name }) => `tools/${name}/deno.lock`)
    .filter((file) => existsSync(new URL(file, ROOT)));
  for (const file of ["deno.json", "deno.lock", "package.json", ...locks]) {
    const text = Deno.readTextFileSync(new URL(file, ROOT));
    assert.doesNotMatch(text, /https?:/, file);
  }
});

Deno.test("the command's help names every codec", () => {
  for (const name of CODEC_NAMES) {
    assert.ok(HELP.includes(CODECS[name].title), name);
  }
});
