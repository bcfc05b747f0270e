import assert from "node:assert/strict";
import { FramePool } from "./frame_pool.ts";

const PLANE = {
  data: Uint8Array.of(1, 2, 0, 3, 4),
  stride: 3,
  width: 2,
  height: 2,
};
const bufferOf = (lease) => lease.planes[0].data.buffer;

Deno.test("a copy has no padding", () => {
  assert.deepEqual(new FramePool().copy([PLANE]).planes, [
    { data: Uint8Array.of(1, 2, 3, 4), stride: 2 },
  ]);
});

Deno.test("only a few released buffers are reused", () => {
  const pool = new FramePool();
  const copies = () => Array.from({ length: 10 }, () => pool.copy([PLANE]));
  const first = copies();
  for (const lease of first) lease.release();
  const buffers = new Set([...first, ...copies()].map(bufferOf));
  assert.equal(buffers.size, 16);
});

Deno.test("a buffer that was transferred is not reused", () => {
  const pool = new FramePool();
  const lease = pool.copy([PLANE]);
  structuredClone(bufferOf(lease), { transfer: [bufferOf(lease)] });
  lease.release();
  assert.equal(pool.copy([PLANE]).planes[0].data[3], 4);
});
