/** Starts the command and the edge function in each way that users do. @module */
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { decode } from "fast-png";
import fixtures from "../../fixtures/fixtures.json" with { type: "json" };
import { thumbnail } from "../../streams/image/mod.ts";
import { pathOf } from "../harness/source_files.ts";
import { run, type Runtime } from "./run.ts";

export const FIXTURES = pathOf("fixtures");
export const VIDEO = `${FIXTURES}/containers/open-gop.mp4`;
const THUMBNAIL = await thumbnail(Deno.readFileSync(VIDEO), {
  at: 2,
  width: 64,
});
const THUMBNAIL_ARGS = ["thumbnail", VIDEO, "--at=2", "--width=64", "-o"];

/** Runs a command that writes a thumbnail to the file that is its last argument. */
export async function checkThumbnail(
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

/** The command makes a thumbnail, and listens. */
export async function checkCli(
  cli: readonly string[],
  cwd: string,
): Promise<void> {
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
    await checkCli(cli, cwd);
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
