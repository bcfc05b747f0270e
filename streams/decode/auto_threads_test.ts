import assert from "node:assert/strict";
import { mock } from "node:test";
import { WorkerPool } from "../../hw/host/threads/worker_pool.ts";
import { createDecoder, readPackets } from "../../mod.ts";
import { describeFrame } from "../../verify/harness/transcript.ts";
import { fixture } from "../test_support.ts";

const CLIPS = {
  h264: "containers/open-gop.mp4",
  hevc: "hevc/open-gop.mp4",
  vp8: "vp8/scene.webm",
  vp9: "vp9/scene.webm",
  av1: "av1/scene.webm",
  jpeg: "containers/mjpeg.avi",
};

/** So many packets of a clip, over and over. Every seventh is cut short. */
async function packetsOf(codec, count) {
  const clip = await Array.fromAsync(readPackets(fixture(CLIPS[codec])));
  return Array.from({ length: count }, (_, i) => {
    const { config, data } = clip[i % clip.length];
    return { config, data: i % 7 === 6 ? data.with(-9, 0).slice(0, -3) : data };
  });
}

/**
 * Decodes on a made-up machine. Its clock moves only by the milliseconds that are
 * given: for each `task`, before each packet of `input`, and to `read` each frame.
 * With `atOnce`, all input is there from the start. With `handsOver`, the caller
 * waits for its worker and then leaves all tasks to it. Otherwise no worker really
 * runs, since one that took a task first would keep the clock from moving.
 */
async function decode(codec, packets, threads, machine = {}) {
  const { cores = 4, task = 0, input = 0, read = 0 } = machine;
  const { activate, runTask } = WorkerPool.prototype;
  const lines = [], workers = new Set();
  let now = 0;
  mock.method(performance, "now", () => now);
  mock.getter(Navigator.prototype, "hardwareConcurrency", () => cores);
  mock.method(WorkerPool.prototype, "activate", function (count) {
    workers.add(count);
    activate.call(this, machine.handsOver ? count : 0);
    while (machine.handsOver && count > 0 && !this.started);
  });
  mock.method(WorkerPool.prototype, "runTask", function (takesAny) {
    now += task;
    return runTask.call(this, takesAny && !machine.handsOver);
  });
  try {
    using decoder = await createDecoder(codec, {
      description: packets[0].config.description,
      threads,
      onEvent: (event) => lines.push(JSON.stringify(event)),
    });
    for (const packet of [...packets, undefined]) {
      now += input;
      if (packet) decoder.push(packet.data, { endsPicture: true });
      else decoder.flush();
      if (packet && machine.atOnce) continue;
      for (let result; (result = decoder.next()) !== "needs-input";) {
        if (result === "pending") await decoder.wait();
        else {
          lines.push(describeFrame(result));
          now += read;
        }
      }
    }
  } finally {
    mock.restoreAll();
  }
  return { lines, workers: [...workers] };
}

for (const codec of Object.keys(CLIPS)) {
  Deno.test(`${codec}: "auto" moves to a worker in mid-stream, with the same frames and damage`, async () => {
    const packets = await packetsOf(codec, 24);
    const { lines } = await decode(codec, packets, 1);
    assert(lines.some((line) => line.includes('"damage"')));
    assert.deepEqual(
      await decode(codec, packets, "auto", {
        cores: 2,
        task: 100,
        handsOver: true,
      }),
      { lines, workers: [0, 1] },
    );
  });
}

Deno.test('"auto" adds workers only while decoding sets the pace', async () => {
  const packets = await packetsOf("vp8", 40);
  const workersFor = async (machine, count) =>
    (await decode("vp8", packets.slice(0, count), "auto", machine)).workers;
  assert.deepEqual(await workersFor({ task: 2 }), [0], "a short clip");
  assert.deepEqual(await workersFor({ task: 900 }, 3), [0], "a few pictures");
  assert.deepEqual(await workersFor({ task: 22, input: 11 }), [0], "a camera");
  assert.deepEqual(
    await workersFor({ task: 9, read: 30 }),
    [0],
    "a slow reader",
  );
  assert.deepEqual(await workersFor({}), [0], "a clock that stands still");
  assert.deepEqual(await workersFor({ task: 100, cores: 1 }), [], "one core");
  assert.deepEqual(await workersFor({ task: 100, cores: 3 }), [0, 1, 2]);
});

Deno.test('"auto" starts no worker just before an end that it knows of', async () => {
  const packets = await packetsOf("h264", 9), machine = { task: 40, cores: 2 };
  const workersFor = async (atOnce, input = packets) =>
    (await decode("h264", input, "auto", { ...machine, atOnce })).workers;
  assert.deepEqual(await workersFor(false), [0, 1]);
  assert.deepEqual(await workersFor(true), [0]);
  assert.deepEqual(await workersFor(true, await packetsOf("h264", 90)), [0, 1]);
});
