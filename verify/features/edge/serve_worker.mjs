// `node serve_worker.mjs FOLDER`: bundles the example Worker as wrangler does,
// and serves it under miniflare. FOLDER has the npm packages, and gets the bundle.
import { copyFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const folder = process.argv[2];
const require = createRequire(join(folder, "package.json"));

const compiled = new Set();
const keepWasmApart = (build) =>
  build.onResolve({ filter: /\.wasm$/ }, ({ path, resolveDir }) => {
    copyFileSync(join(resolveDir, path), join(folder, basename(path)));
    compiled.add(join(folder, basename(path)));
    return { path: `././${basename(path)}`, external: true };
  });

await require("esbuild").build({
  entryPoints: [
    fileURLToPath(new URL("../../../examples/edge/worker.ts", import.meta.url)),
  ],
  outfile: join(folder, "worker.js"),
  bundle: true,
  format: "esm",
  conditions: ["workerd", "worker", "browser"],
  external: ["node:*"],
  nodePaths: [join(folder, "node_modules")],
  plugins: [{ name: "wasm", setup: keepWasmApart }],
});

const worker = new (require("miniflare").Miniflare)({
  host: "127.0.0.1",
  // Otherwise it downloads a sample of request metadata from Cloudflare.
  cf: false,
  modulesRoot: folder,
  modules: [
    { type: "ESModule", path: join(folder, "worker.js") },
    ...[...compiled].map((path) => ({ type: "CompiledWasm", path })),
  ],
  compatibilityDate: "2026-04-01",
  bindings: { ALLOWED_ORIGINS: process.env.ALLOWED_ORIGINS },
});
console.error(`${await worker.ready}`);
