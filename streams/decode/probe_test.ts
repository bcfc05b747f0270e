import assert from "node:assert/strict";
import { probe } from "../../mod.ts";
import { fixture } from "../test_support.ts";

Deno.test("probe describes a stream, also one that cannot be decoded", async () => {
  const info = await probe(fixture("baseline-slices-crop.264"));
  assert.deepEqual(
    [info.profile, info.width, info.height, info.format, info.interlaced],
    ["Constrained Baseline", 170, 90, "I420", false],
  );
  assert.match(info.codecString, /^avc1\.42c0..$/);
  assert(info.memory > 2 * 1.5 * 176 * 96);
  assert((await probe(fixture("mbaff-cabac.264"))).interlaced);
  assert.equal((await probe(fixture("high-422.264"))).format, "I422");
  assert.equal((await probe(fixture("high-10.264"))).format, "I420P10");
});

Deno.test("probe reads little, and cancels its source", async () => {
  const bytes = fixture("demo.264");
  let read = 0;
  let cancelled = false;
  const source = new ReadableStream({
    pull: (controller) => controller.enqueue(bytes.subarray(read, read += 500)),
    cancel: () => void (cancelled = true),
  });
  assert.equal((await probe(source)).height, 720);
  assert(cancelled && read < bytes.length / 4);
});

Deno.test("probe needs no more than an SPS, and no less", async () => {
  assert.equal((await probe(fixture("demo.264").subarray(0, 60))).width, 1280);
  await assert.rejects(probe(new Uint8Array(0)), { code: "unrecognized" });
  await assert.rejects(probe(264), TypeError);
  const broken = new ReadableStream({
    pull: (c) => c.error(new Error("down")),
  });
  await assert.rejects(probe(broken), /down/);
});

Deno.test("a password that spoils its URL is not shown", async () => {
  await assert.rejects(probe("http://user:hunter#2@localhost/a"), {
    name: "TypeError",
    message: /received http:\/\/\.\.\.$/,
  });
});

Deno.test("an abort stops the search for headers in a file", async () => {
  const stop = new AbortController();
  let reads = 0;
  const zeros = {
    stat: () => ({ size: 2 ** 25, isFile: () => true }),
    read(_, __, length) {
      if (++reads === 4) stop.abort();
      return { bytesRead: length };
    },
  };
  await assert.rejects(probe(zeros, { signal: stop.signal }), {
    name: "AbortError",
  });
  assert.ok(reads < 10, `${reads} reads`);
});
