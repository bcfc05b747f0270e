// `node serve_worker.mjs PROJECT ENTRY`: has wrangler bundle a Worker as for a
// deployment, and serves that under miniflare. PROJECT has the npm packages and
// the folder `edge`, with wrangler.jsonc.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import process from "node:process";

const [project, entry] = process.argv.slice(2);
const require = createRequire(join(project, "package.json"));
const name = basename(entry, ".ts");
const out = join(project, `${name}-bundle`);
const config = join(project, "edge/wrangler.jsonc");

execFileSync(
  join(project, "node_modules/.bin/wrangler"),
  ["deploy", entry, "--dry-run", "--config", config, "--outdir", out],
  {
    cwd: project,
    env: {
      ...process.env,
      // Otherwise it reports its use, and looks for a newer version.
      WRANGLER_SEND_METRICS: "false",
      WRANGLER_HIDE_BANNER: "true",
      WRANGLER_LOG_PATH: project,
    },
  },
);
const script = join(out, `${name}.js`);
assert.doesNotMatch(
  readFileSync(script, "utf8"),
  /AGFzbQ|0061736d/,
  "The bundle has a module as text",
);

const settings = require("wrangler").unstable_readConfig({ config });
const worker = new (require("miniflare").Miniflare)({
  host: "127.0.0.1",
  // Otherwise it downloads a sample of request metadata from Cloudflare.
  cf: false,
  modulesRoot: out,
  modules: [
    { type: "ESModule", path: script },
    ...readdirSync(out).filter((file) => file.endsWith(".wasm"))
      .map((file) => ({ type: "CompiledWasm", path: join(out, file) })),
  ],
  compatibilityDate: settings.compatibility_date,
  compatibilityFlags: settings.compatibility_flags,
  bindings: { ALLOWED_ORIGINS: process.env.ALLOWED_ORIGINS },
});
console.error(`${await worker.ready}`);
