import assert from "node:assert/strict";
import { LUMA, Neighbourhood } from "./neighbours.ts";

/** Walks a slice from `first` to `last` in a picture three macroblocks wide. */
function walk(first, last, fields, neighbours = new Neighbourhood()) {
  neighbours.startSlice(3, fields !== undefined);
  for (let address = first; address <= last; address++) {
    const mb = neighbours.startMacroblock(address, 0);
    mb.field = fields?.[address >> 1] === 1;
  }
  return neighbours;
}

const addresses = ({ mbA, mbB }) => [mbA?.address, mbB?.address];
const place = (location) => [location.mb.address, location.y];

Deno.test("Neighbours end at the edges of the picture and the slice", () => {
  assert.deepEqual(addresses(walk(0, 4)), [3, 1]);
  assert.deepEqual(addresses(walk(0, 3)), [undefined, 0]);
  assert.deepEqual(addresses(walk(2, 4)), [3, undefined]);
  const second = walk(4, 4, undefined, walk(0, 3));
  assert.deepEqual(addresses(second), [undefined, undefined]);
});

Deno.test("Left neighbours in MBAFF frames follow Table 6-4", () => {
  // Current address, field flags of A and the current pair, yN, mbAddrN, yM.
  for (
    const [address, fields, yN, ...expected] of [
      [2, [0, 0], 4, 0, 4],
      [2, [1, 0], 4, 0, 2],
      [2, [1, 0], 5, 1, 2],
      [3, [0, 0], 4, 1, 4],
      [3, [1, 0], 4, 0, 10],
      [3, [1, 0], 5, 1, 10],
      [2, [0, 1], 4, 0, 8],
      [2, [0, 1], 8, 1, 0],
      [2, [1, 1], 4, 0, 4],
      [3, [0, 1], 4, 0, 9],
      [3, [0, 1], 8, 1, 1],
      [3, [1, 1], 4, 1, 4],
    ]
  ) {
    const location = walk(0, address, fields).left(0, yN, LUMA);
    assert.deepEqual(place(location), expected);
  }
});

Deno.test("Upper neighbours in MBAFF frames follow Table 6-4", () => {
  // Current address, field flags of B and the current pair, mbAddrN, yW.
  for (
    const [address, b, current, ...expected] of [
      [6, 1, 0, 1, 15],
      [7, 1, 0, 6, 15],
      [6, 0, 1, 1, 14],
      [6, 1, 1, 0, 15],
      [7, 0, 1, 1, 15],
    ]
  ) {
    const location = walk(0, address, [b, 0, 0, current]).above(0, 0, LUMA);
    assert.deepEqual(place(location), expected);
  }
});
