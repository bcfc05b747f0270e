import assert from "node:assert/strict";
import { collectIfDue, countLent } from "./lending.ts";

Deno.test("a collection comes at each new peak, and asks the host for no bytes", async () => {
  const dropped = new WeakRef({});
  await new Promise((resolve) => setTimeout(resolve));
  const lengths = [];
  const Real = ArrayBuffer;
  globalThis.ArrayBuffer = new Proxy(Real, {
    construct(_, [length, options]) {
      lengths.push(length);
      return new Real(length, options);
    },
  });
  try {
    countLent(2 ** 30);
    collectIfDue();
    collectIfDue();
  } finally {
    countLent(-(2 ** 30));
    globalThis.ArrayBuffer = Real;
  }
  assert.deepEqual(lengths, [0]);
  assert.equal(dropped.deref(), undefined);
});
