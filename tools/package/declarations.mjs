// Finishes what tsc wrote to dist/types/. It keeps the files that an export's
// types reach, and lets them compile without the DOM library.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

const ROOT = new URL("../../", import.meta.url);
const TYPES = new URL("dist/types/", ROOT);
/** Node's types lack it. This merges with the DOM's, where that is there. */
const MODULE =
  "declare global { namespace WebAssembly { interface Module {} } }\n";

const reached = new Set();
function visit(file) {
  if (reached.has(file.href)) return;
  reached.add(file.href);
  const text = readFileSync(file, "utf8");
  if (text.includes("WebAssembly.Module")) writeFileSync(file, text + MODULE);
  for (
    const [, path] of text.matchAll(/(?:from |import[ (])"(\.[^"]*)\.ts"/g)
  ) {
    visit(new URL(`${path}.d.ts`, file));
  }
}

const { exports } = JSON.parse(readFileSync(new URL("package.json", ROOT)));
for (const { types } of Object.values(exports)) {
  if (types) visit(new URL(types, ROOT));
}
for (const path of readdirSync(TYPES, { recursive: true })) {
  const file = new URL(path, TYPES);
  if (path.endsWith(".ts") && !reached.has(file.href)) rmSync(file);
}
