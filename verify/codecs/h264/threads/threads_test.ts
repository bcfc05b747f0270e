import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../../harness/property.ts";
import {
  CONTEXT_SIZE,
  CONTEXT_START,
} from "../../../../hw/host/h264/layout.ts";
import { H264_MODULES } from "../../../../hw/host/h264/module.ts";
import { ThreadedBackend } from "../../../../hw/host/h264/threads/backend.ts";
import { findWorkers } from "../../../../hw/host/threads/spawn.ts";
import { warmUp as warmUpPool } from "../../../harness/workers.ts";
import { DecodeStream, H264Decoder } from "../../../../mod.ts";
import { engineOver } from "../engine.ts";
import { StageStream } from "../../../../streams/stage/stage_stream.ts";
import { chunked, collect, fixture } from "../../../../streams/test_support.ts";
import { h264Streams } from "../../../mod.ts";
import { checkThreads } from "../../../harness/threads_property.ts";
import { describeFrame, transcribe } from "../../../harness/transcript.ts";

const PYRAMID = fixture("cabac-pyramid-weights-matrices.264");
const BASELINE = fixture("baseline-slices-crop.264");
const FIXTURES = [
  PYRAMID,
  BASELINE,
  ...["mbaff-cabac", "mbaff-cavlc", "monochrome", "temporal-direct"]
    .map((name) => fixture(`${name}.264`)),
];

const MODULE = await H264_MODULES.load("_threads");

const CODEC = {
  modules: H264_MODULES,
  contextStart: CONTEXT_START,
  contextSize: CONTEXT_SIZE,
  isParameterSet: (unit) => [7, 8].includes(unit[0] & 31),
};

const warmUp = (workers) => warmUpPool({ ...CODEC, module: MODULE, workers });

function refused() {
  throw new Error("No workers here");
}

function streamOver(workers) {
  return new StageStream(
    engineOver(() => new ThreadedBackend(MODULE, workers)),
    "bytes",
  );
}

async function drain(decoder) {
  const frames = [];
  for (;;) {
    const result = decoder.next();
    if (typeof result === "object") frames.push(describeFrame(result));
    else if (!await decoder.wait() && result === "needs-input") return frames;
  }
}

/** Runs a program without permissions, and gives its output once it has ended quietly. */
async function runAlone(body) {
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--no-config", "-"],
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
    signal: AbortSignal.timeout(60_000),
  }).spawn();
  const writer = child.stdin.getWriter();
  await writer.write(new TextEncoder().encode(`
    import { H264Decoder } from "${import.meta.resolve("../../../../mod.ts")}";
    const bytes = Uint8Array.from([${PYRAMID}]);
    async function decode(decoder) {
      decoder.push(bytes);
      decoder.flush();
      let frames = 0, waits = 0, buffer;
      for (let result; (result = decoder.next()) !== "needs-input";) {
        if (result === "pending") waits += await decoder.wait();
        else {
          frames++;
          buffer = result.planes[0].data.buffer.constructor.name;
        }
      }
      return { frames, waits, buffer };
    }
    ${body}`));
  await writer.close();
  const { success, stdout, stderr } = await child.output();
  assert.equal(new TextDecoder().decode(stderr), "");
  assert(success);
  return new TextDecoder().decode(stdout).trim();
}

const STREAMS = {
  fixtures: fc.nat(FIXTURES.length - 1).map((i) => FIXTURES[i]),
  "generated streams": h264Streams(fc).map(({ bytes }) => bytes),
  "professional streams": h264Streams(fc, { tools: { professional: true } })
    .map(({ bytes }) => bytes),
};

for (const [name, streams] of Object.entries(STREAMS)) {
  Deno.test(`threads give the same frames and events on damaged ${name}`, () =>
    checkThreads(CODEC, streams, share(60)));
}

Deno.test("a live stream's frames do not wait for more input", async () => {
  await warmUp(findWorkers(2));
  const expected = await transcribe(BASELINE, {});
  const { readable, writable } = new DecodeStream({ threads: 2 });
  // A delimiter ends the last slice. The input stays open.
  writable.getWriter().write(Uint8Array.of(...BASELINE, 0, 0, 1, 9, 16));
  const frames = [];
  const count = expected.filter((line) => line.startsWith("frame")).length;
  for await (const frame of readable) {
    if (frames.push(describeFrame(frame)) === count) break;
  }
  assert.deepEqual(frames, expected.filter((line) => line.startsWith("frame")));
});

Deno.test("reset and dispose in mid-work leave nothing behind", async () => {
  await warmUp(findWorkers(2));
  using single = await H264Decoder.create();
  single.push(BASELINE);
  single.flush();
  const expected = await drain(single);
  for (let steps = 1; steps < 12; steps++) {
    let decoder = await H264Decoder.create({ threads: 2 });
    decoder.push(PYRAMID);
    for (let i = 0; i < steps; i++) decoder.next();
    if (steps % 2) decoder.reset();
    else {
      decoder.dispose();
      decoder = await H264Decoder.create({ threads: 2 });
    }
    decoder.push(BASELINE);
    decoder.flush();
    assert.deepEqual(
      (await drain(decoder)).map((line) => line.split(" ")[1]),
      expected.map((line) => line.split(" ")[1]),
    );
    decoder.dispose();
  }
});

Deno.test("a worker's failure reaches the reader, and no later decoder", async () => {
  const spec = findWorkers(3);
  // A context outside the memory makes a worker trap in its first task.
  const spawn = (setup, listener) =>
    spec.spawn({ ...setup, context: 2 ** 30 }, listener);
  const broken = { count: 3, spawn };
  await warmUp(broken);
  const { frames, error } = await collect(
    chunked(PYRAMID).pipeThrough(streamOver(broken)),
  );
  assert.deepEqual(frames, []);
  assert.match(error.message, /^Cannot decode as a worker has failed/);
  assert.deepEqual(
    await transcribe(PYRAMID, { threads: 3 }),
    await transcribe(PYRAMID, {}),
  );
});

Deno.test("so does a failure of the caller's thread in a task", async () => {
  const workers = { count: 1, spawn: refused };
  const trapping = () => {
    const backend = new ThreadedBackend(MODULE, workers), { threads } = backend;
    threads.begin = threads.begin.bind(threads, 2 ** 30);
    return backend;
  };
  const { error } = await collect(
    chunked(PYRAMID).pipeThrough(
      new StageStream(engineOver(trapping), "bytes"),
    ),
  );
  const later = await collect(
    chunked(PYRAMID).pipeThrough(streamOver(workers)),
  );
  assert.equal(later.frames.length, 20);
  assert(error.cause instanceof WebAssembly.RuntimeError);
});

Deno.test("the caller's thread decodes if workers are refused or never start", async () => {
  const expected = await collect(
    chunked(PYRAMID).pipeThrough(new DecodeStream()),
  );
  const failing = (setup, listener) =>
    findWorkers(2).spawn({ ...setup, module: undefined }, listener);
  for (const spawn of [refused, failing]) {
    const stream = chunked(PYRAMID).pipeThrough(
      streamOver({ count: 2, spawn }),
    );
    assert.deepEqual(await collect(stream), expected);
  }
});

Deno.test("the software path and maxMemory take threads, and use one", async () => {
  for (const options of [{}, { entropy: "software" }, { maxMemory: 1e9 }]) {
    const stream = new DecodeStream({ ...options, borrow: true, threads: 2 });
    for await (const frame of chunked(BASELINE).pipeThrough(stream)) {
      const shared = frame.planes[0].data.buffer instanceof SharedArrayBuffer;
      assert.equal(shared, Object.keys(options).length === 0);
    }
  }
  for (const threads of [0, 1.5, "2", NaN]) {
    assert.throws(() => new DecodeStream({ threads }), TypeError);
  }
});

Deno.test("a host without shared memory falls back to one thread", async () => {
  const output = await runAlone(`
    delete globalThis.SharedArrayBuffer;
    const results = [];
    for (const threads of [2, "auto"]) {
      const decoder = await H264Decoder.create({ threads, borrow: true });
      results.push(await decode(decoder));
    }
    console.log(JSON.stringify(results));`);
  assert.deepEqual(
    JSON.parse(output),
    Array(2).fill({ frames: 20, waits: 0, buffer: "ArrayBuffer" }),
  );
});

Deno.test("a worker that cannot make its instance ends without a word", async () => {
  const output = await runAlone(`
    import { findWorkers } from "${
    import.meta.resolve("../../../../hw/host/threads/spawn.ts")
  }";
    const keepAlive = findWorkers(2).spawn({}, {
      onMessage: console.log,
      onError: console.log,
    });
    keepAlive(true);`);
  assert.equal(output, "It ended with 0");
});

const UNTIL_WORKERS_DECODE = `
  const decoder = await H264Decoder.create({ threads: 2 });
  let result;
  do result = await decode(decoder); while (result.waits === 0);
  console.log(result.frames);`;

Deno.test("workers need no permission, and let a process end", async () => {
  assert.equal(await runAlone(UNTIL_WORKERS_DECODE), "20");
});

Deno.test("a page that is isolated uses web workers", async () => {
  const output = await runAlone(`
    const { exit } = Deno;
    delete process.getBuiltinModule;
    delete globalThis.Deno;
    Object.defineProperty(globalThis, "crossOriginIsolated", { value: true });
    ${UNTIL_WORKERS_DECODE}
    exit();`);
  assert.equal(output, "20");
});

Deno.test("the option modules serves threads", async () => {
  const output = await runAlone(`
    const { WASM } = await import("${
    import.meta.resolve("../../../../hw/modules/h264_threads.ts")
  }");
    const modules = { h264_threads: new WebAssembly.Module(Uint8Array.fromBase64(WASM)) };
    WebAssembly.compile = () => Promise.reject(new Error("Not here"));
    const decoder = await H264Decoder.create({ threads: 2, modules });
    let result;
    do result = await decode(decoder); while (result.waits === 0);
    console.log(result.frames);`);
  assert.equal(output, "20");
});
