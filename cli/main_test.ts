import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { decode as decodePng } from "fast-png";
import fixtures from "../fixtures/fixtures.json" with { type: "json" };
import { md5Of } from "../verify/harness/bytes.ts";
import { readFrames } from "../streams/image/mod.ts";
import { spawnScript } from "../verify/harness/programs.ts";
import { pathOf } from "../verify/harness/source_files.ts";

const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
const fixture = (name: string) => pathOf(`fixtures/${name}.264`);

const CLIP = fixture("baseline-slices-crop");
const BYTES = Deno.readFileSync(CLIP);
const { md5, width, height, frames } = fixtures.find(({ file }) =>
  CLIP.endsWith(file)
)!;
const FRAME_BYTES = width * height * 1.5;

function start(args: string[], cwd?: string) {
  return spawnScript("cli/main.ts", args, { cwd, stdin: "piped" });
}

/** Gives the test an empty folder, and a way to run the program in it. */
function test(name, body) {
  Deno.test(name, async () => {
    const folder = Deno.makeTempDirSync();
    const run = async (args, input = new Uint8Array()) => {
      const child = start(args, folder);
      // The program may rightly stop reading early.
      const fed = ReadableStream.from([input]).pipeTo(child.stdin).catch(
        () => {},
      );
      const [{ code, stdout, stderr }] = await Promise.all([
        child.output(),
        fed,
      ]);
      return { code, stdout, out: text(stdout), err: text(stderr) };
    };
    try {
      await body(run, (file) => `${folder}/${file}`);
    } finally {
      Deno.removeSync(folder, { recursive: true });
    }
  });
}

function assertRefused({ code, out, err }, status: number, cause: RegExp) {
  assert.match(err, /^framepipe: [^\n]+\n$/);
  assert.match(err, cause);
  assert.deepEqual([code, out], [status, ""]);
}

test(
  "an output that exists is replaced whole, or not at all",
  async (run, at) => {
    const path = at("out.yuv");
    Deno.writeTextFileSync(path, "old");
    // The shell's limit on the size of a file makes the write fail.
    const limited = await new Deno.Command("sh", {
      args: [
        "-c",
        'trap "" XFSZ; ulimit -f 8; exec "$@"',
        "sh",
        Deno.execPath(),
        "run",
        "-A",
        "--no-code-cache",
        pathOf("cli/main.ts"),
        "decode",
        CLIP,
        "-o",
        path,
      ],
    }).output();
    assert.match(new TextDecoder().decode(limited.stderr), /Cannot write/);
    assert.equal(Deno.readTextFileSync(path), "old");
    assert.equal((await run(["decode", CLIP, "-o", path])).code, 0);
    assert.equal(
      createHash("md5").update(Deno.readFileSync(path)).digest("hex"),
      md5,
    );
    assert.deepEqual([...Deno.readDirSync(at(""))].map(({ name }) => name), [
      "out.yuv",
    ]);
  },
);

test(
  "decode cuts, resamples and fits; storyboard and preview write their files",
  async (run, at) => {
    const mp4 = pathOf("fixtures/containers/open-gop.mp4");
    const shape =
      "--start 0.5 --end 1.5 --fps 4 --width 20 --height 30 --fit cover --upright";
    await run(["decode", mp4, ...shape.split(" "), "-o", "a.y4m"]);
    const y4m = text(Deno.readFileSync(at("a.y4m")));
    assert.match(y4m, /^YUV4MPEG2 W20 H30 F4:1 Ip A1:1 /);
    assert.equal(y4m.split("FRAME\n").length - 1, 4);
    await run([
      "storyboard",
      mp4,
      "--every",
      "1",
      "--width",
      "32",
      "-o",
      "a b.vtt",
    ]);
    assert.match(
      Deno.readTextFileSync(at("a b.vtt")),
      /^00:00:01.000 --> .*\na%20b-0.jpg#xywh=32,0,32,/m,
    );
    assert.ok(existsSync(at("a b-0.jpg")));
    const gif = await run(
      ["preview", "-", "--width", "32", "-o", "-"],
      Deno.readFileSync(mp4),
    );
    assert.match(gif.out, /^GIF89a/);
  },
);

test("a file, standard input and a URL give the same MD5", async (run) => {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      url.endsWith("/clip")
        ? new Response(BYTES)
        : new Response("", { status: 404 }),
  );
  const origin = `http://127.0.0.1:${server.addr.port}`;
  try {
    for (
      const input of [[CLIP], ["-", "--entropy", "software"], [
        CLIP,
        "--threads",
        "2",
      ], [
        `${origin}/clip`,
      ]]
    ) {
      const { code, out, err } = await run(
        ["decode", ...input, "--md5"],
        BYTES,
      );
      assert.deepEqual([code, out, err], [0, `${md5}\n`, ""]);
    }
    assertRefused(await run(["decode", `${origin}/gone`]), 1, /HTTP 404/);
  } finally {
    await server.shutdown();
  }
});

test("raw planes go to a file or to standard output", async (run, path) => {
  assert.equal(
    (await run(["decode", CLIP, "-o", "a.yuv", "--md5"])).out,
    `${md5}\n`,
  );
  const planes = Deno.readFileSync(path("a.yuv"));
  assert.equal(md5Of(planes), md5);
  const { stdout } = await run(["decode", CLIP, "-o", "-", "--frames", "2"]);
  assert.deepEqual(stdout, planes.subarray(0, 2 * FRAME_BYTES));
});

test("Y4M has the stream's rate, and one size", async (run, path) => {
  const twoSizes = new Uint8Array([
    ...BYTES,
    ...Deno.readFileSync(fixture("pcm-cavlc")),
  ]);
  const { code, err } = await run(["decode", "-", "-o", "a.y4m"], twoSizes);
  assert.equal(code, 0);
  assert.match(err, /^framepipe: warning: The size changes to 48x32[^\n]+\n$/);
  const file = Deno.readFileSync(path("a.y4m"));
  const header = "YUV4MPEG2 W170 H90 F30:1 Ip C420mpeg2 XCOLORRANGE=LIMITED\n";
  assert.equal(text(file.subarray(0, header.length)), header);
  assert.equal(file.length, header.length + (frames + 3) * (6 + FRAME_BYTES));
  const hash = createHash("md5");
  for (let i = 0, at = header.length; i < frames; i++) {
    assert.equal(text(file.subarray(at, at += 6)), "FRAME\n");
    hash.update(file.subarray(at, at += FRAME_BYTES));
  }
  assert.equal(hash.digest("hex"), md5);
});

test("one PNG file takes a photo, and refuses a video", async (run, path) => {
  const photo = pathOf("fixtures/photos/thumbnail.heic");
  assert.equal((await run(["decode", photo, "-o", "a.png"])).code, 0);
  assert.equal(decodePng(Deno.readFileSync(path("a.png"))).channels, 3);
  assertRefused(await run(["decode", CLIP, "-o", "b.png"]), 2, /%d/);
  assert.ok(!existsSync(path("b.png")));
});

test("numbered PNG files hold what --format rgb24 gives", async (run, path) => {
  const two = ["decode", CLIP, "--frames", "2", "-o"];
  await run([...two, "f%03d.png"]);
  const { stdout } = await run([...two, "-", "--format", "rgb24"]);
  const png = decodePng(Deno.readFileSync(path("f002.png")));
  assert.deepEqual([png.width, png.height, png.channels], [width, height, 3]);
  assert.equal(md5Of(png.data), md5Of(stdout.subarray(width * height * 3)));
  assert.ok(existsSync(path("f001.png")) && !existsSync(path("f003.png")));
});

test("probe prints the headers as text or JSON", async (run) => {
  const info = JSON.parse((await run(["probe", CLIP, "--json"])).out);
  assert.deepEqual([info.codec, info.width, info.height, info.frameRate], [
    "h264",
    width,
    height,
    30,
  ]);
  assert.match((await run(["probe", "-"], BYTES)).out, /^width: +170$/m);
});

test(
  "input that cannot be decoded gets one line, and spoils no file",
  async (run, path) => {
    Deno.writeTextFileSync(path("old.yuv"), "kept");
    const decode = (input, bytes?) =>
      run(["decode", input, "-o", "old.yuv"], bytes);
    assertRefused(await decode("-"), 1, /empty/i);
    assertRefused(
      await decode("-", new TextEncoder().encode("Not a video\n".repeat(99))),
      1,
      /is text, not video/,
    );
    assertRefused(
      await decode("-", BYTES.subarray(0, 9)),
      1,
      /ends|truncated/i,
    );
    const mpeg4 = pathOf("fixtures/containers/mpeg4.mp4");
    assertRefused(await decode("-", Deno.readFileSync(mpeg4)), 1, /MPEG-4/);
    const described = await run(["probe", "--json", mpeg4]);
    assert.deepEqual([described.code, JSON.parse(described.out).codec], [
      1,
      "mpeg4",
    ]);
    assertRefused(await decode("no\nfile"), 1, /Cannot read no\?file: /);
    assertRefused(await decode("."), 1, /Cannot read \.: /);
    assertRefused(await run(["probe", "-"]), 1, /empty/i);
    assert.equal(Deno.readTextFileSync(path("old.yuv")), "kept");
  },
);

test("the frames before a cut are written", async (run) => {
  const whole = (await run(["decode", CLIP, "-o", "-"])).stdout;
  const good = (frames - 1) * FRAME_BYTES;
  for (const flags of [[], ["--strict"]]) {
    const { code, stdout, err } = await run([
      "decode",
      "-",
      "-o",
      "-",
      ...flags,
    ], BYTES.subarray(0, -20));
    assert.equal(code, flags.length);
    assert.match(err, /^framepipe: [^\n]*cut short[^\n]*\n$/i);
    assert.equal(
      md5Of(stdout.subarray(0, good)),
      md5Of(whole.subarray(0, good)),
    );
  }
});

test("much damage gives few warnings", async (run) => {
  const cut = [...BYTES.subarray(0, -20)];
  const { code, err } = await run(
    ["decode", "-"],
    new Uint8Array(Array(20).fill(cut).flat()),
  );
  assert.equal(code, 0);
  assert.match(
    err,
    /^(framepipe: warning: .+\n){5}framepipe: warning: \d+ more not shown\n$/,
  );
});

test(
  "an output that cannot or must not be written is refused",
  async (run, path) => {
    assertRefused(
      await run(["decode", CLIP, "-o", "no/a.yuv"]),
      1,
      /Cannot write no\/a\.yuv/,
    );
    Deno.writeFileSync(path("in.264"), BYTES);
    Deno.linkSync(path("in.264"), path("same.yuv"));
    assertRefused(
      await run(["decode", "in.264", "-o", "same.yuv"]),
      2,
      /overwrite the input/,
    );
    assert.deepEqual(Deno.readFileSync(path("in.264")), BYTES);
  },
);

test("--srgb tone-maps raw frames as the library does", async (run) => {
  const clip = pathOf("fixtures/vp9/hdr.mp4");
  const { stdout } = await run([
    "decode",
    clip,
    "-o-",
    "--frames=1",
    "--format=rgb24",
    "--srgb",
  ]);
  const { value: frame } = await readFrames(clip, { at: [0] }).getReader()
    .read();
  const [mapped, plain] = (["srgb", undefined] as const).map((colorSpace) => {
    const rgb = new Uint8Array(stdout.length);
    frame!.copyTo(rgb, { format: "RGB", colorSpace });
    return rgb;
  });
  frame!.close();
  assert.deepEqual(stdout, mapped);
  assert.notDeepEqual(stdout, plain);
});

test("wrong usage has status 2, and help has 0", async (run) => {
  const cases: [string, RegExp][] = [
    ["play a", /Unknown command play/],
    ["decode", /No input/],
    ["decode a b", /one input/],
    ["decode a --fast", /--fast/],
    ["decode a --frames 0", /--frames must be/],
    ["decode a --entropy quick", /packed, software/],
    ["decode a --threads 0", /--threads must be/],
    ["decode a --format cmyk", /rgb24/],
    ["decode a --srgb", /needs an RGB format/],
    ["decode a -o a.mp4", /output must be/],
    ["decode a -o a.png", /%d/],
    ["decode a -o a.y4m --format rgba", /yuv420p, yuv422p or yuv444p only/],
    ["decode a -o - --md5", /both/],
  ];
  for (const [line, cause] of cases) {
    assertRefused(await run(line.split(" ")), 2, cause);
  }
  const { code, out } = await run(["decode", "--help"]);
  assert.equal(code, 0);
  assert.match(out, /^Usage: framepipe decode/);
});

Deno.test("a closed pipe ends the program quietly", async () => {
  const child = start(["decode", fixture("demo"), "-o", "-"]);
  await child.stdin.close();
  for await (const _ of child.stdout) break;
  assert.equal(await new Response(child.stderr).text(), "");
  assert.equal((await child.status).code, 0);
});

Deno.test("--frames does not wait for the end of a live input", async () => {
  const child = start(["decode", "-", "--frames", "1", "-o", "-"]);
  const writer = child.stdin.getWriter();
  await writer.write(BYTES);
  const { code, stdout } = await child.output();
  await writer.close();
  assert.deepEqual([code, stdout.length], [0, FRAME_BYTES]);
});

test("frames can be skipped, and memory bounded", async (run) => {
  const keys = await run(["decode", CLIP, "-o", "-", "--skip", "non-key"]);
  assert.equal(keys.stdout.length, 2 * FRAME_BYTES);
  // Joined after its only I frame.
  const refresh = Deno.readFileSync(fixture("intra-refresh")).subarray(100);
  const none = await run(["decode", "-", "--skip", "non-key"], refresh);
  assertRefused(none, 1, /--skip non-key leaves no frame/);
  const bounded = await run(["decode", CLIP, "--max-memory", "1"]);
  assertRefused(bounded, 1, /maxMemory of 1000000/);
  assert.match((await run(["--version"])).out, /^\d+\.\d+\.\d+\n$/);
});

test("Y4M has the field order and the aspect ratio", async (run, path) => {
  await run(["decode", fixture("metadata"), "-o", "out.y4m"]);
  assert.match(text(Deno.readFileSync(path("out.y4m"))), /^.* It A40:33 /);
});
