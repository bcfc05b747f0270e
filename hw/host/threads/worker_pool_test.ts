import assert from "node:assert/strict";
import { mock } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { H264Decoder } from "../../../mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { warmUp } from "../../../verify/harness/workers.ts";
import { CONTEXT_SIZE, CONTEXT_START } from "../h264/layout.ts";
import { H264_MODULES } from "../h264/module.ts";
import { findWorkers } from "./spawn.ts";
import { WorkerPool } from "./worker_pool.ts";

const module = await H264_MODULES.load("_threads");
const NO_COMMANDS = { commands: 0, surface: 0, reads: 0, follows: 0, cost: 0 };

function specOf(workers) {
  return {
    module,
    workers,
    contextStart: CONTEXT_START,
    contextSize: CONTEXT_SIZE,
  };
}

/** A pool that is too large to stay idle, with a worker that does nothing. */
function releaseLarge(workers) {
  const pool = WorkerPool.acquire(specOf(workers));
  pool.reset();
  pool.activate(1);
  if (pool.bytes.length < 2 ** 27) pool.allocate(2 ** 27);
  pool.release();
  return pool;
}

Deno.test("the workers of a stopped pool end without an error", async () => {
  const { spawn } = findWorkers(1);
  const ended = Promise.withResolvers();
  const watched = (setup, listener) => {
    const keepAlive = spawn(setup, { ...listener, onError: ended.resolve });
    keepAlive(true);
    return keepAlive;
  };
  const spec = specOf({ count: 1, spawn: watched });
  await warmUp(spec);
  WorkerPool.acquire(spec).stop();
  assert.equal(await ended.promise, "It ended with 0");
});

Deno.test("a large pool outlasts its decoder's seek, but serves no other", () => {
  const workers = { count: 1, spawn: () => () => {} };
  const pool = releaseLarge(workers);
  assert(releaseLarge(workers) === pool);
  assert(releaseLarge({ ...workers }) !== pool);
  assert.throws(() => pool.quiet, /a worker has failed/);
});

Deno.test("a large pool that nobody comes back for ends its workers", () => {
  const real = setTimeout;
  let expire;
  globalThis.setTimeout = (action) => (expire = action, { unref() {} });
  const pool = releaseLarge({ count: 1, spawn: () => () => {} });
  globalThis.setTimeout = real;
  assert(pool.quiet);
  expire();
  assert.throws(() => pool.quiet, /a worker has failed/);
});

Deno.test({
  name: "a disposed decoder leaves no timer for its large pool",
  sanitizeOps: true,
  async fn() {
    const acquire = mock.method(WorkerPool, "acquire");
    try {
      for (const resets of [false, true]) {
        const decoder = await H264Decoder.create({ threads: 2 });
        decoder.push(fixture("yard.264"));
        while (decoder.next() === "pending") await decoder.wait();
        const pool = acquire.mock.calls.at(-1).result;
        pool.activate(1);
        pool.allocate(2 ** 27);
        if (resets) decoder.reset();
        assert.doesNotThrow(() => pool.quiet);
        decoder.dispose();
        assert.throws(() => pool.quiet, /a worker has failed/);
      }
    } finally {
      acquire.mock.restore();
    }
  },
});

Deno.test("a process ends without waiting for a large pool to expire", async () => {
  const from = (path) => JSON.stringify(import.meta.resolve(path));
  const script = `
    import { H264_MODULES } from ${from("../h264/module.ts")};
    import { WorkerPool } from ${from("./worker_pool.ts")};
    const module = await H264_MODULES.load("_threads");
    const [CONTEXT_START, CONTEXT_SIZE] = [${CONTEXT_START}, ${CONTEXT_SIZE}];
    ${specOf}
    const pool = (${releaseLarge})({ count: 1, spawn: () => () => {} });
    onunload = () => console.log(pool.quiet ? "not expired" : "");`;
  const { stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", script],
  }).output();
  assert.equal(new TextDecoder().decode(stdout), "not expired\n");
});

Deno.test("a wait ends, and lets the process end, if a later one has taken its message", async () => {
  let isKeptAlive, start;
  const spawn = (setup) => {
    start = () => findWorkers(1).spawn(setup, { onMessage() {}, onError() {} });
    return (on) => isKeptAlive = on;
  };
  const pool = WorkerPool.acquire(specOf({ count: 1, spawn }));
  pool.activate(1);
  pool.post(NO_COMMANDS);
  const first = pool.wait();
  assert.equal(isKeptAlive, true);
  start();
  while (!pool.isDone(0)) await sleep(2);
  pool.retire(1);
  await pool.wait();
  pool.stop();
  assert.equal(isKeptAlive, false);
  await first;
});

Deno.test("the main thread of a page takes no task that may wait", () => {
  const wait = mock.method(Atomics, "wait", () => {
    throw new TypeError("Atomics.wait cannot be called in this context");
  });
  const { count, callerDecodes } = findWorkers(1000);
  wait.mock.restore();
  assert.deepEqual([count, callerDecodes], [16, false]);
  assert(findWorkers(1000).callerDecodes);
});
