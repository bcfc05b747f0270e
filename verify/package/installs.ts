/** Installs the package as its users do, and tries what they get. @module */
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { decode } from "fast-png";
import config from "../../deno.json" with { type: "json" };
import fixtures from "../../fixtures/fixtures.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { thumbnail } from "../../streams/image/mod.ts";
import { ROOT } from "../harness/source_files.ts";
import { brokenLinks } from "./pages.ts";
import { run } from "./run.ts";

/** A program that runs scripts. */
export interface Runtime {
  readonly program: string;
  /** What comes before the script. */
  readonly args: readonly string[];
  readonly env?: Record<string, string>;
}

const FIXTURES = fileURLToPath(new URL("fixtures", ROOT));
const VIDEO = `${FIXTURES}/containers/open-gop.mp4`;
const THUMBNAIL = await thumbnail(Deno.readFileSync(VIDEO), {
  at: 2,
  width: 64,
});
const THUMBNAIL_ARGS = ["thumbnail", VIDEO, "--at=2", "--width=64", "-o"];

/** The version of each package in deno.lock, so that every run gets the same. */
const LOCKED: Record<string, string> = Object.fromEntries(
  Object.keys(JSON.parse(Deno.readTextFileSync(new URL("deno.lock", ROOT))).npm)
    .map((id) => /^(.[^@]*)@([^_]*)/.exec(id)!.slice(1)),
);

/** The packages of deno.json that only the project's own tools need. */
const TOOLS = Object.keys(config.imports)
  .filter((name) => !(name in manifest.dependencies));

const UNPUBLISHED = [
  /_test\.|(^|\/)test_/,
  /^(fixtures|examples|hw\/build)\//,
  // The host shares this one file with the AssemblyScript.
  /^hw\/asm\/(?!pixels\/memory_map\.)/,
  /^verify\/(?!codecs\/\w+\/(generate|model|cabac)\/|codecs\/h26x\/(damage_stream|mutations|units)\.|harness\/(bit_writer|dice|recipes)\.|cabac\.|mod\.)/,
];

/** Fails if `files` has a test, a fixture or a tool, or lacks a `.wasm` file. */
export function checkContents(files: readonly string[]): void {
  const unwanted = files.filter((file) =>
    UNPUBLISHED.some((pattern) =>
      pattern.test(file.replace(/^dist\/(types\/)?/, ""))
    )
  );
  assert.deepEqual(unwanted, []);
  const missing = readdirSync(new URL("hw/modules", ROOT))
    .filter((name) => name.endsWith(".wasm"))
    .filter((name) => !files.includes(`hw/modules/${name}`));
  assert.deepEqual(missing, []);
}

/** Runs `npm install` in a project of its own, which it makes if need be. */
export async function npmInstall(
  cwd: string,
  ...packages: string[]
): Promise<void> {
  const file = `${cwd}/package.json`;
  await Deno.mkdir(cwd, { recursive: true });
  if (!readdirSync(cwd).includes("package.json")) {
    const project = { type: "module", overrides: LOCKED };
    await Deno.writeTextFile(file, JSON.stringify(project));
  }
  const flags = ["--no-audit", "--no-fund", "--save-exact", "--prefer-offline"];
  await run(["npm", "install", ...flags, ...packages], { cwd });
}

/** Runs a command that writes a thumbnail to the file that is its last argument. */
async function checkThumbnail(
  command: readonly string[],
  cwd: string,
  env?: Record<string, string>,
): Promise<void> {
  await run([...command, `${cwd}/out.png`], { cwd, env });
  // By its pixels, since each runtime deflates in its own way.
  const picture = decode(await Deno.readFile(`${cwd}/out.png`));
  assert.ok(
    isDeepStrictEqual(picture, decode(THUMBNAIL)),
    `Wrong pixels from ${command.join(" ")}`,
  );
  await Deno.remove(`${cwd}/out.png`);
}

/** The command listens for UDP in a worker, whose file must be found and run. */
async function checkListening(
  cli: readonly string[],
  cwd: string,
  tries: number = 5,
): Promise<void> {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.address();
  await once(socket.close(), "close");
  await Deno.writeTextFile(
    `${cwd}/silent.sdp`,
    `v=0\nc=IN IP4 127.0.0.1\nm=video ${port} RTP/AVP 96\na=rtpmap:96 H264/90000\n`,
  );
  const command = [...cli, "decode", "silent.sdp", "--timeout=0.1"];
  const output = await run(command, { cwd, mayFail: true });
  // Another program may take the port before the command binds it.
  if (output.includes("EADDRINUSE") && tries > 1) {
    return checkListening(cli, cwd, tries - 1);
  }
  assert.match(output, /No video .* came/);
}

/** Runs the user's program on the package that lies in `installed`. */
export function checkConsumer(
  { program, args, env }: Runtime,
  script: string,
  installed: string,
  cwd: string,
): Promise<void> {
  const command = [program, ...args, script, installed, FIXTURES];
  return checkThumbnail(command, cwd, env);
}

/** Compiles the user's program, and so checks the package's declarations. */
async function compileConsumer(cwd: string): Promise<void> {
  const fastCheck = `fast-check@${LOCKED["fast-check"]}`;
  await npmInstall(cwd, fastCheck, "typescript@6.0.3", "@types/node@20.19.0");
  await Deno.copyFile(
    new URL("consumer.ts", import.meta.url),
    `${cwd}/consumer.ts`,
  );
  await Deno.copyFile(`${cwd}/subpaths.js`, `${cwd}/types.ts`);
  await Deno.copyFile(new URL("examples/upload.ts", ROOT), `${cwd}/upload.ts`);
  // Only the package that npm builds has declarations that need no DOM library.
  const bundled = existsSync(`${cwd}/node_modules/.bin/framepipe`);
  const tsc = [
    "node",
    "node_modules/typescript/bin/tsc",
    ..."--strict --module nodenext --target es2022 --types node".split(" "),
  ];
  const bare = [...tsc, "--lib", "es2022", "--noEmit", "types.ts"];
  let output = bundled ? await run(bare, { cwd, mayFail: true }) : "";
  output += await run([
    ...tsc,
    "upload.ts",
    "consumer.ts",
    "types.ts",
  ], { cwd, mayFail: true });
  // The declarations of other packages are not ours to mend.
  const errors = output.split("\n")
    .filter((line) => /^(?!node_modules\/(?!@framepipe\/))\S/.test(line));
  assert.deepEqual(errors, []);
}

/** Runs `examples/upload.ts`, once compiled, on a clip of five seconds. */
async function checkUploadExample(
  { program, args, env }: Runtime,
  cwd: string,
): Promise<void> {
  await Deno.writeTextFile(
    `${cwd}/ingest.js`,
    `import { ingest } from "./upload.js";
    const { info, poster, storyboard, preview, frames } = await ingest(${
      JSON.stringify(VIDEO)
    });
    console.log([info.codec, poster[1], storyboard.tiles.length, preview[0], frames.length].join());`,
  );
  const output = await run([program, ...args, "ingest.js"], { cwd, env });
  // The second byte of a JPEG file, and the first of a GIF.
  assert.equal(output.trim(), "h264,216,5,71,5");
}

/** Installs `source` with npm into the new project `cwd`, and uses it there. */
export async function checkInstall(
  source: string,
  cwd: string,
  runtimes: readonly Runtime[],
): Promise<void> {
  await npmInstall(cwd, source);
  const installed = `${cwd}/node_modules/${config.name}`;
  const files = readdirSync(installed, { recursive: true, encoding: "utf8" })
    .filter((path) => Deno.statSync(`${installed}/${path}`).isFile);
  checkContents(files);
  assert.deepEqual(brokenLinks(installed), []);
  assert.deepEqual(
    files.filter((file) => /(?<!\.d)\.ts$/.test(file)),
    [],
    "No export imports these files: import them, or add them to publish.exclude",
  );

  const { dependencies } = JSON.parse(
    await Deno.readTextFile(`${installed}/package.json`),
  );
  assert.deepEqual(dependencies, manifest.dependencies);
  const { packages } = JSON.parse(
    await Deno.readTextFile(`${cwd}/package-lock.json`),
  );
  assert.deepEqual(
    TOOLS.filter((name) => packages[`node_modules/${name}`]),
    [],
  );

  const imports = Object.keys(config.exports).map((subpath) =>
    `import "${config.name}${subpath.slice(1)}";`
  );
  await Deno.writeTextFile(`${cwd}/subpaths.js`, imports.join("\n"));
  for (const { program, args, env } of runtimes) {
    await run([program, ...args, "subpaths.js"], { cwd, env });
  }

  await compileConsumer(cwd);
  for (const runtime of runtimes) {
    await checkConsumer(runtime, "consumer.js", installed, cwd);
    await checkUploadExample(runtime, cwd);
  }
  const cli = [Deno.execPath(), "run", "-A", `npm:${config.name}/cli`];
  await checkThumbnail([...cli, ...THUMBNAIL_ARGS], cwd);
  await checkListening(cli, cwd);
}

/** Installs the command of `checkout` under `root`, and runs it from there. */
export async function checkCommand(
  { program, env }: Runtime,
  checkout: string,
  root: string,
): Promise<void> {
  const flags = "-gA --config deno.json --name framepipe".split(" ");
  await run([program, "install", ...flags, "--root", root, "cli/main.ts"], {
    cwd: checkout,
    env,
  });
  // The installed script calls the first `deno` on the PATH.
  const bin = dirname(program);
  const PATH = `${bin}:${Deno.env.get("PATH")}`;
  const command = [`${root}/bin/framepipe`, ...THUMBNAIL_ARGS];
  await checkThumbnail(command, root, { ...env, PATH });
}

/** The edge function serves on the socket that a platform such as Deno Deploy names. */
export async function checkPlatformSocket(
  { program, env }: Runtime,
  checkout: string,
): Promise<void> {
  const path = `${checkout}/../edge.sock`;
  await using server = new Deno.Command(program, {
    args: ["run", "-A", "examples/edge/main.ts"],
    cwd: checkout,
    env: { ...env, DENO_SERVE_ADDRESS: `unix:${path}` },
    stderr: "piped",
  }).spawn();
  let log = "";
  const texts = server.stderr.pipeThrough(new TextDecoderStream());
  for await (const text of texts.values({ preventCancel: true })) {
    if ((log += text).includes("Listening")) break;
  }
  assert.match(log, /Listening/);
  using client = Deno.createHttpClient({ proxy: { transport: "unix", path } });
  const request = { client, method: "POST", body: Deno.readFileSync(VIDEO) };
  const response = await fetch("http://localhost/info", request);
  assert.equal((await response.json()).codec, "h264");
  await Deno.remove(path);
}

/** The installed command, on Node and on Bun. */
export async function checkNpx(cwd: string, bun: Runtime): Promise<void> {
  for (
    const cli of [["npx", "--no", "framepipe"], [
      bun.program,
      "node_modules/.bin/framepipe",
    ]]
  ) {
    await checkThumbnail([...cli, ...THUMBNAIL_ARGS], cwd);
    await checkListening(cli, cwd);
    assert.match(
      await run([...cli, "decode", "missing.mp4"], { cwd, mayFail: true }),
      /^framepipe: Cannot read missing.mp4: No such file or directory$/m,
    );
  }
}

/** Runs the command of `checkout` from an HTTPS server, as it would run from JSR. */
export async function checkFromUrl(
  checkout: string,
  cwd: string,
): Promise<void> {
  const certify =
    "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost " +
    "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE " +
    "-keyout key.pem -out cert.pem";
  await run(certify.split(" "), { cwd });
  const [cert, key] = ["cert", "key"].map((name) =>
    Deno.readTextFileSync(`${cwd}/${name}.pem`)
  );
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, cert, key, onListen(): void {} },
    async ({ url }) =>
      new Response(await Deno.readFile(checkout + new URL(url).pathname), {
        headers: { "content-type": "application/typescript" },
      }),
  );
  const origin = `https://127.0.0.1:${server.addr.port}`;
  const cli = [
    Deno.execPath(),
    ...["run", "-A", "--cert=cert.pem", `--config=${checkout}/deno.json`],
    ...["--no-lock", `--reload=${origin}`, `${origin}/cli/main.ts`],
  ];
  await checkListening(cli, cwd);
  const decode = [
    ...cli,
    "decode",
    `${FIXTURES}/demo.264`,
    "--md5",
    "--threads=2",
  ];
  const { md5 } = fixtures.find(({ file }) => file === "demo.264")!;
  assert.match(await run(decode, { cwd }), new RegExp(`^${md5}$`, "m"));
}
