// Bundles the npm package into dist/, and again for Cloudflare Workers into
// dist/workerd/. `npm run bundle` runs it.
import { readFileSync } from "node:fs";
import { basename, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { CHUNKS } from "./chunks.mjs";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const DIST = `${ROOT}dist`;
const { exports } = JSON.parse(readFileSync(`${ROOT}deno.json`, "utf8"));

const pathOf = (id) => relative(ROOT, id).replaceAll("\\", "/");

/** Gives each file of hw/modules/ the source that `write` makes from its name. */
const modules = (write) => ({
  name: "modules",
  load(id) {
    const [, name] = /^hw\/modules\/(\w+)\.ts$/.exec(pathOf(id)) ?? [];
    return name && write(name);
  },
});

const embedded = modules((name) =>
  `import { fromHex } from "../../tools/package/hex.ts";
  export const WASM = /* @__PURE__ */ fromHex("${
    readFileSync(`${ROOT}hw/modules/${name}.wasm`, "hex")
  }");`
);

// A Worker imports a module compiled. It has no threads: an empty module fails to
// compile, and the decoder falls back to one thread.
const imported = modules((name) =>
  name.endsWith("_threads")
    ? `export const WASM = "";`
    : `export { default as WASM } from "../../hw/modules/${name}.wasm";`
);

/** `LazyModule` finds the .wasm files from its own place, which is now dist/. */
const moved = {
  name: "moved",
  transform: (code, id) =>
    pathOf(id) === "hw/host/runtime/lazy_module.ts"
      ? code.replace('"..", "modules"', '"hw", "modules"')
      : undefined,
};

/** Copies the bundler's helper into the files that use it, which saves a request. */
const helperInline = {
  name: "helper-inline",
  generateBundle(_, files) {
    const name = "_rolldown-runtime.js";
    const helper = files[name].code.replace(/^(\/\/|export ).*\n?/gm, "");
    delete files[name];
    for (const file of Object.values(files)) {
      file.code = file.code.replace(
        /^import .*"\.\/_rolldown-runtime\.js";\n/m,
        () => helper,
      );
    }
  },
};

/**
 * Imports at once what a file imports on use from a file that it loads anyway. An
 * application's bundler would otherwise keep that one apart, which costs requests.
 */
const loadedAnyway = {
  name: "loaded-anyway",
  generateBundle(_, files) {
    for (const file of Object.values(files)) {
      const lines = new Set();
      const code = file.code.replace(
        /import\("\.\/([\w-]+\.js)"\)\.then\(\(n\) => n\.(\w+)\)/g,
        (call, from, name) => {
          if (!file.imports.includes(from)) return call;
          lines.add(`\nimport { ${name} as ${name}$loaded } from "./${from}";`);
          return `Promise.resolve(${name}$loaded)`;
        },
      );
      file.code = code + [...lines].join("");
    }
  },
};

/** Such as "mp4" for containers/mp4/container.ts, and "h264_wasm" for its module. */
function nameOf({ name, moduleIds }) {
  const path = pathOf(moduleIds.at(-1) ?? name);
  if (path.startsWith("hw/modules/")) return `${basename(path, ".ts")}_wasm`;
  if (name in CHUNKS || path.includes("\0")) return name;
  return path.replace(/(\/container|\/mod)?\.ts$/, "")
    .replace(/^(core|hw\/host|streams(\/codecs|\/input\/containers)?)\//, "")
    .replaceAll("/", "_");
}

const build = (dir, subpaths, plugins) => ({
  cwd: ROOT,
  input: Object.fromEntries(
    subpaths.map((subpath) => [subpath.slice(2) || "mod", exports[subpath]]),
  ),
  platform: "neutral",
  external: [/^(?![A-Za-z]:\\)[^./\0]/, /\.wasm$/],
  makeAbsoluteExternalsRelative: false,
  preserveEntrySignatures: "strict",
  transform: { target: "es2022" },
  // The source imports some files on use that here share a file anyway.
  checks: { ineffectiveDynamicImport: false },
  plugins: [...plugins, helperInline, loadedAnyway],
  output: {
    dir,
    cleanDir: dir === DIST,
    comments: { legal: false, jsdoc: false },
    minifyInternalExports: false,
    chunkFileNames: (chunk) => `_${nameOf(chunk)}.js`,
    postBanner: ({ isEntry, name }) =>
      isEntry && name === "cli" ? "#!/usr/bin/env node" : "",
    codeSplitting: {
      groups: Object.entries(CHUNKS).map(([name, files], row, { length }) => {
        const pattern = new RegExp(`^(${files.join("|")})\\.ts$`);
        const test = (id) => pattern.test(pathOf(id));
        return { name, test, priority: length - row };
      }),
    },
  },
});

const subpaths = Object.keys(exports);
export default [
  build(DIST, subpaths, [embedded, moved]),
  build(`${DIST}/workerd`, subpaths.filter((name) => name !== "./cli"), [
    imported,
  ]),
];
