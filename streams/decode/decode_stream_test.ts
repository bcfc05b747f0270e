import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../verify/harness/property.ts";
import {
  DecodeError,
  DecodeStream,
  FrameStream,
  NalStream,
  SliceStream,
} from "../../mod.ts";
import { chunked, collect, fixture, summary } from "../test_support.ts";

const CLIP = fixture("cabac-pyramid-weights-matrices.264");
const decode = (bytes, options?, size?) =>
  collect(chunked(bytes, size).pipeThrough(new DecodeStream(options)));
const inStages = (bytes, options?, size?) =>
  collect(
    chunked(bytes, size).pipeThrough(new NalStream(options))
      .pipeThrough(new SliceStream(options))
      .pipeThrough(new FrameStream(options)),
  );
const nalsOf = (bytes) =>
  Array.fromAsync(chunked(bytes).pipeThrough(new NalStream()));

Deno.test("chunking, staging and borrowing do not change the frames", async () => {
  const whole = await decode(CLIP);
  assert.equal(whole.frames.length, 20);
  for (const size of [1, 7, 1000]) {
    assert.deepEqual(await decode(CLIP, {}, size), whole);
  }
  assert.deepEqual(await decode(CLIP, { borrow: true }), whole);
  assert.deepEqual(await inStages(CLIP, {}, 333), whole);
  assert.deepEqual(await inStages(CLIP, { borrow: true }), whole);
});

Deno.test("length-prefixed input decodes with its avcC record", async () => {
  const [sps, pps, ...rest] = await nalsOf(CLIP);
  const prefixed = ({ data }) => [data.length >> 8, data.length & 255, ...data];
  const description = Uint8Array.from(
    [1, 100, 0, 30, 0xfd, 0xe1, prefixed(sps), 1, prefixed(pps)].flat(),
  );
  const bytes = Uint8Array.from(rest.flatMap(prefixed));
  const expected = await decode(CLIP);
  assert.deepEqual(await decode(bytes, { description }, 5), expected);
  assert.deepEqual(await inStages(bytes, { description }), expected);
});

Deno.test("reading two frames of one chunk decodes two pictures", async () => {
  const stream = new DecodeStream();
  const reader = chunked(fixture("baseline-slices-crop.264"))
    .pipeThrough(stream).getReader();
  await reader.read();
  await reader.read();
  await new Promise((resolve) => setTimeout(resolve, 5));
  // Besides its bytes, each picture costs 66 macroblocks and three units' 8.
  const { work, bytes } = stream.stats;
  assert.equal(Math.floor((work - bytes / 16) / 90), 2);
  await reader.cancel();
});

Deno.test("timers fire during a long decode", async () => {
  let fired = false;
  let timer;
  const stream = new DecodeStream({ borrow: true });
  for await (const _ of chunked(fixture("demo.264")).pipeThrough(stream)) {
    timer ??= setTimeout(() => fired = true, 0);
    if (fired) break;
  }
  assert(fired);
});

Deno.test("frames that are kept stay right; borrowed ones are closed", async () => {
  const kept = await Array.fromAsync(
    chunked(CLIP).pipeThrough(new DecodeStream()),
  );
  assert.deepEqual(kept.map(summary), (await decode(CLIP)).frames);

  const reader = chunked(CLIP).pipeThrough(new DecodeStream({ borrow: true }))
    .getReader();
  const first = (await reader.read()).value;
  const second = (await reader.read()).value;
  assert.throws(() => first.planes, { name: "InvalidStateError" });
  assert.equal(second.planes.length, 3);
  await reader.cancel();
  assert.throws(() => summary(second), { name: "InvalidStateError" });
});

Deno.test("a limit is named after all the good frames", async () => {
  const bytes = Uint8Array.from([...CLIP, ...fixture("demo.264")]);
  for (const run of [decode, inStages]) {
    const { frames, error } = await run(bytes, { maxWidth: 176 });
    assert.deepEqual(frames, (await decode(CLIP)).frames);
    assert.equal(error.code, "limit");
    assert.match(error.message, /maxWidth.*at byte \d+, NAL type 5/);
  }
});

Deno.test("damage is an event, or under strict an error", async () => {
  const clip = fixture("baseline-slices-crop.264");
  const last = (await nalsOf(clip)).at(-1);
  const bytes = clip.subarray(0, last.byteOffset - 3);
  const events = [];
  const lenient = await decode(bytes, {
    onEvent: (event) => events.push(event),
  });
  assert.deepEqual([lenient.frames.length, lenient.error], [12, undefined]);
  assert.deepEqual(events.map((e) => e.error?.code ?? e.type), [
    "missing-slice",
    "key-frame-needed",
  ]);
  const strict = await decode(bytes, { strict: true });
  assert.deepEqual(strict.frames, lenient.frames.slice(0, 11));
  assert.equal(strict.error.message, events[0].error.message);
});

Deno.test("input without a frame ends in an error that names the cause", async () => {
  const firstSlice = (await nalsOf(CLIP)).find((nal) => nal.type === 5);
  const cases = [
    [new Uint8Array(0), "unrecognized", /empty/],
    [
      new TextEncoder().encode("no video here"),
      "unrecognized",
      /is text|not H.264/,
    ],
    [new TextEncoder().encode(".RMF"), "unsupported", /RealMedia/],
    [
      CLIP.subarray(0, firstSlice.byteOffset),
      "unrecognized",
      /no H.264 picture/,
    ],
    [
      CLIP.subarray(firstSlice.byteOffset - 3),
      "missing-parameter-set",
      /PPS 0/,
    ],
  ];
  for (const [bytes, code, message] of cases) {
    for (const run of [decode, inStages]) {
      const { error } = await run(bytes);
      assert.equal(error.code, code);
      assert.match(error.message, message);
    }
  }
});

Deno.test("bad options are refused at once", () => {
  assert.throws(() => new DecodeStream({ entropy: "fast" }), TypeError);
  assert.throws(() => new DecodeStream({ description: "avc1" }), TypeError);
  assert.throws(() => new FrameStream({ onEvent: true }), TypeError);
});

Deno.test("corrupt headers cause nothing worse than a DecodeError", async () => {
  const clip = fixture("mbaff-cabac.264");
  const starts = (await nalsOf(clip)).map((nal) => nal.byteOffset);
  const flip = fc.tuple(fc.constantFrom(...starts), fc.nat(63));
  await fc.assert(
    fc.asyncProperty(fc.array(flip, { minLength: 1 }), async (flips) => {
      const bytes = clip.slice();
      for (const [start, bit] of flips) {
        bytes[start + (bit >> 3)] ^= 1 << bit % 8;
      }
      const { frames, error } = await decode(bytes);
      if (!(error instanceof DecodeError)) assert.ifError(error);
      assert(error || frames.length > 0);
    }),
    { seed: 264, numRuns: share(100) },
  );
});

Deno.test("a signal ends both sides, also while they wait", async () => {
  for (const bytes of [CLIP, fixture("containers/open-gop.mkv")]) {
    const stop = new AbortController(), reason = new Error("Enough");
    const { promise: cancelled, resolve: cancel } = Promise.withResolvers();
    const stalled = new ReadableStream({
      start: (c) => c.enqueue(bytes.subarray(0, 900)),
      cancel,
    });
    const frames = collect(
      stalled.pipeThrough(new DecodeStream({ signal: stop.signal })),
    );
    setTimeout(() => stop.abort(reason), 20);
    assert.equal((await frames).error, reason);
    assert.equal(await cancelled, reason);
  }
});
