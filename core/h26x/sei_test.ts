import assert from "node:assert/strict";
import { packBits, ue } from "../h264/software/test_bits.ts";
import { u } from "../h264/test_streams.ts";
import { lastingAfter, lastingInto } from "../hevc/sei.ts";
import { orientationOf, SeiReader, userDataOf } from "./sei.ts";

const orientation = (flips, angle, rest) => ({
  type: 47,
  data: packBits(`0${u(flips, 2)}${u(angle, 16)}${rest}1`),
});

Deno.test("an orientation moves a point as D.2.27 says: mirrors, then anticlockwise", () => {
  const turn = ([x, y], quarters) =>
    quarters > 0 ? turn([-y, x], quarters - 1) : [x, y];
  for (let flips = 0; flips < 4; flips++) {
    for (let quarters = 0; quarters < 4; quarters++) {
      const message = orientation(flips, quarters << 14, "10");
      const { rotation, flip } = orientationOf([message]);
      const [x, y] = turn([1, 2], 4 - rotation / 90);
      assert.deepEqual(
        [flip ? -x : x, y],
        turn([flips & 2 ? -1 : 1, flips & 1 ? -2 : 2], quarters),
      );
    }
  }
  assert.equal(orientationOf([orientation(0, 1 << 13, "10")]), undefined);
});

Deno.test("a message lasts as Annex D of its codec says", () => {
  /** Whether it holds for its picture, for the next, and in the next sequence. */
  const h264 = (message) => {
    const reader = new SeiReader();
    return [[[message], false], [[], false], [[], true]]
      .map((picture) => reader.lastingAt(...picture).length).join("");
  };
  const hevc = (message) => {
    const own = lastingAfter([], [message]);
    return [own, lastingInto(own, false), lastingInto(own, true)]
      .map(({ length }) => length).join("");
  };
  for (const period of [0, 1, 2, 9, 16384]) {
    const message = orientation(3, 0xffff, ue(period) + "0");
    assert.equal(h264(message), period ? "110" : "100");
  }
  // Bits may follow the persistence flag, as an extension of the payload.
  for (const rest of ["0", "1", "01111", "10000"]) {
    assert.equal(hevc(orientation(3, 0xffff, rest)), `1${rest[0]}0`);
  }
  for (let type = 0; type < 256; type++) {
    if (type === 47) continue;
    for (const byte of [0, 255]) {
      const message = { type, data: new Uint8Array(24).fill(byte) };
      const hdr = type === 137 || type === 144;
      assert.equal(h264(message), hdr ? "110" : "000");
      assert.equal(hevc(message), hdr || type === 147 ? "111" : "000");
    }
  }
});

Deno.test("unregistered user data needs its 16 bytes of UUID, and no more", () => {
  const count = (length) =>
    userDataOf([{ type: 5, data: new Uint8Array(length) }]).length;
  assert.deepEqual([15, 16].map(count), [0, 1]);
});
