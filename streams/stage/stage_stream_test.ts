import assert from "node:assert/strict";
import { DecodeStream } from "../decode/decode_stream.ts";
import { fixture } from "../test_support.ts";
import { StageStream } from "./stage_stream.ts";

/** A stage that gives an output for each byte, and fails at the byte 255. */
function setUp(workPerOutput = 0) {
  const queue = [];
  const stage = {
    work: 0,
    outputs: 0,
    disposed: false,
    push: (bytes) => void queue.push(bytes.values()),
    flush: () => void queue.push([-1].values()),
    next() {
      for (; queue.length > 0; queue.shift()) {
        const { done, value } = queue[0].next();
        if (done) continue;
        if (value === 255) throw new RangeError("bad byte");
        stage.work += workPerOutput;
        stage.outputs++;
        return { value };
      }
      return "needs-input";
    },
    dispose: () => stage.disposed = true,
  };
  return { stage, stream: new StageStream(stage, "bytes") };
}

const settle = () => new Promise((resolve) => setTimeout(resolve, 1));

async function drain(readable) {
  const values = [];
  try {
    for await (const { value } of readable) values.push(value);
  } catch (error) {
    values.push(error.message);
  }
  return values;
}

Deno.test("only what is read is made, and cancelling frees it all", async () => {
  for (const size of [100, 2 ** 21]) {
    const { stage, stream } = setUp();
    const cancelled = Promise.withResolvers();
    const reader = new ReadableStream({
      start: (controller) => controller.enqueue(new Uint8Array(size)),
      cancel: cancelled.resolve,
    }).pipeThrough(stream).getReader();
    await reader.read();
    await reader.read();
    await settle();
    assert.deepEqual([stage.outputs, stage.disposed], [2, false]);
    await reader.cancel("enough");
    assert(stage.disposed);
    assert.equal(await cancelled.promise, "enough");
  }
});

Deno.test("cancelling while a read waits for input frees the stage", async () => {
  const { stage, stream } = setUp();
  const reader = stream.readable.getReader();
  const read = reader.read();
  await settle();
  await reader.cancel();
  assert.deepEqual([(await read).done, stage.disposed], [true, true]);
});

Deno.test("a stage's error follows its output, and cancels the source", async () => {
  const { stage, stream } = setUp();
  const cancelled = Promise.withResolvers();
  const source = new ReadableStream({
    start: (controller) => controller.enqueue(Uint8Array.of(1, 2, 255)),
    cancel: cancelled.resolve,
  });
  assert.deepEqual(await drain(source.pipeThrough(stream)), [1, 2, "bad byte"]);
  assert.equal((await cancelled.promise).message, "bad byte");
  assert(stage.disposed);
});

Deno.test("a source's error follows all that the stage held back", async () => {
  const source = ReadableStream.from(function* () {
    yield Uint8Array.of(1, 2);
    throw new Error("link down");
  }());
  const values = await drain(source.pipeThrough(setUp().stream));
  assert.deepEqual(values, [1, 2, -1, "link down"]);
});

Deno.test("a buffer may be reused once its write has settled", async () => {
  for (const size of [3, 2 ** 20 + 1]) {
    const seen = [];
    let chunk;
    const stream = new StageStream({
      work: 0,
      push: (bytes) => void (chunk = bytes),
      flush() {},
      next() {
        const bytes = chunk;
        chunk = undefined;
        return bytes ? { bytes } : "needs-input";
      },
    }, "bytes");
    const writing = (async () => {
      const writer = stream.writable.getWriter();
      const buffer = new Uint8Array(size);
      for (const value of [1, 2]) await writer.write(buffer.fill(value));
      buffer.fill(9);
      await writer.close();
    })();
    for await (const { bytes } of stream.readable) {
      await settle();
      seen.push(bytes[0]);
    }
    await writing;
    assert.deepEqual(seen, [1, 2]);
  }
});

Deno.test("timers fire while there is always more to do", async () => {
  const { stream } = setUp(1000);
  let fired = false;
  setTimeout(() => fired = true, 0);
  const source = ReadableStream.from([new Uint8Array(200_000)]);
  for await (const _ of source.pipeThrough(stream)) if (fired) break;
  assert(fired);
});

Deno.test("a chunk that is not bytes is refused", async () => {
  const source = ReadableStream.from(["text"]);
  const values = await drain(source.pipeThrough(setUp().stream));
  assert.match(values.at(-1), /must be a Uint8Array: received string/);
});

Deno.test("an abort settles `closed` once no output is left to read", async () => {
  const { stage, stream } = setUp();
  const reader = stream.readable.getReader();
  const writer = stream.writable.getWriter();
  await Promise.all([writer.write(Uint8Array.of(1, 2)), reader.read()]);
  await writer.abort("stop");
  for (const value of [2, -1]) {
    assert.deepEqual((await reader.read()).value, { value });
  }
  await assert.rejects(reader.closed, (reason) => reason === "stop");
  assert(stage.disposed);

  const unread = new DecodeStream({ borrow: true });
  await unread.writable.abort("stop");
  const { closed } = unread.readable.getReader();
  await assert.rejects(closed, (reason) => reason === "stop");
});

Deno.test("an abort does not take back a borrowed frame", async () => {
  const stream = new DecodeStream({ borrow: true });
  const reader = stream.readable.getReader();
  const writer = stream.writable.getWriter();
  writer.write(fixture("baseline-slices-crop.264"));
  const { value: frame } = await reader.read();
  await writer.abort("stop");
  await settle();
  assert.equal(frame.planes.length, 3);
  await reader.cancel();
});

Deno.test("the side that Node would transfer in place of the stage's is locked", () => {
  const { stream } = setUp();
  assert(Reflect.get(TransformStream.prototype, "readable", stream).locked);
  assert(!stream.readable.locked);
});
