import assert from "node:assert/strict";
import {
  container,
  serveRange,
} from "../streams/input/containers/test_support.ts";
import { contactSheet, thumbnail } from "../streams/image/mod.ts";
import { spawnScript } from "../verify/harness/programs.ts";
import { pathOf } from "../verify/harness/source_files.ts";

const FILE = pathOf("fixtures/containers/open-gop.mp4");
const MP4 = container("open-gop.mp4");

async function run(args, input = undefined) {
  const child = spawnScript("cli/main.ts", args, {
    stdin: input ? "piped" : "null",
  });
  if (input) await ReadableStream.from([input]).pipeTo(child.stdin);
  const { code, stdout, stderr } = await child.output();
  return { code, stdout, err: new TextDecoder().decode(stderr) };
}

Deno.test("thumbnail writes the library's picture of a file, a pipe or a URL", async () => {
  const folder = Deno.makeTempDirSync();
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => serveRange(request, MP4),
  );
  const [piped, fetched] = await Promise.all([
    run(["thumbnail", "-", "-o", "-", "--at", "0:02.5", "--key-frame"], MP4),
    run([
      "thumbnail",
      `http://127.0.0.1:${server.addr.port}/`,
      "-o",
      "-",
      "--sheet",
      "2x1",
      "--width",
      "64",
    ]),
    run([
      "thumbnail",
      FILE,
      "-o",
      `${folder}/a.JPG`,
      "--at",
      "1.5",
      "--width",
      "48",
    ]),
  ]);
  const written = Deno.readFileSync(`${folder}/a.JPG`);
  Deno.removeSync(folder, { recursive: true });
  assert.deepEqual(
    written,
    await thumbnail(MP4, { at: 1.5, width: 48, format: "jpeg" }),
  );
  assert.deepEqual(piped.stdout, await thumbnail(MP4, { at: 2 }));
  assert.deepEqual(
    fetched.stdout,
    await contactSheet(MP4, { columns: 2, rows: 1, width: 64 }),
  );
});

Deno.test("thumbnail refuses in one line", () =>
  Promise.all([
    [2, /No output/, FILE],
    [2, /--at must/, FILE, "-o", "-", "--at=-1"],
    [1, /MPEG-2/, pathOf("fixtures/containers/mpeg2.m2t"), "-o", "-"],
  ].map(async ([status, cause, ...args]) => {
    const { code, err } = await run(["thumbnail", ...args]);
    assert.match(err, /^framepipe: [^\n]+\n$/);
    assert.match(err, cause);
    assert.equal(code, status);
  })));

Deno.test("probe and decode take a container", async () => {
  const [info, raw] = await Promise.all([
    run(["probe", FILE]),
    run(["decode", FILE, "-o", "-"]),
  ]);
  assert.match(new TextDecoder().decode(info.stdout), /duration: +5.000 s/);
  assert.equal(raw.stdout.length, 50 * 96 * 54 * 1.5);
});
