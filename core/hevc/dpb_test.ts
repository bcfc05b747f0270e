import assert from "node:assert/strict";
import { Dpb } from "./dpb.ts";
import { NalType } from "./nal.ts";
import { OutputOrder } from "./output_order.ts";

Deno.test("only the latest 32 order counts are remembered", () => {
  const dpb = new Dpb();
  for (let poc = 0; poc <= 32; poc++) {
    dpb.add({ poc }, { type: NalType.Cra, temporalId: 0 });
  }
  assert.deepEqual([dpb.hasSeen(0), dpb.hasSeen(1)], [false, true]);
});

Deno.test("a frame is bumped to make room, unless the references alone fill the buffer", () => {
  const bumps = (count) => {
    const order = new OutputOrder();
    const buffering = {
      capacity: 3,
      reorder: 2,
      maxReorder: 16,
      latency: Infinity,
    };
    order.add({ poc: 9 }, buffering);
    const references = Array.from({ length: count }, (_, poc) => ({ poc }));
    order.makeRoom(references, buffering, () => true);
    return order.hasReady;
  };
  assert.deepEqual([1, 2, 3].map(bumps), [false, true, false]);
});
