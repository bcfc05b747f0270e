import assert from "node:assert/strict";
import { inspect } from "./inspector.ts";
import { slice } from "./test_streams.ts";

Deno.test("a packet is judged by the type of its slice, wherever that begins", () => {
  for (const firstMb of [0, 1, 2]) {
    const judge = (type) => {
      const data = Uint8Array.of(
        0,
        0,
        1,
        ...slice({ type, firstMb, poc: 0 }).data,
      );
      const { entry, bidirectional } = inspect({ config: {}, data, key: true });
      return [entry, bidirectional];
    };
    assert.deepEqual(judge("I"), ["intra", false]);
    assert.deepEqual(judge("P"), [undefined, false]);
    assert.deepEqual(judge("B"), [undefined, true]);
  }
});
