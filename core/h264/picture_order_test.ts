import assert from "node:assert/strict";
import { PictureOrder } from "./picture_order.ts";

function counts(poc, pictures) {
  const order = new PictureOrder();
  return pictures.map((picture, i) =>
    order.next({ poc, log2MaxFrameNum: 4 }, {
      frameNum: 0,
      structure: 3,
      reference: true,
      idrPicId: i === 0 ? 0 : undefined,
      pocLsb: 0,
      deltaPoc: 0,
      deltaPocBottom: 0,
      ...picture,
    }).join()
  );
}

Deno.test("type 0 wraps both ways, from the last reference picture", () => {
  assert.deepEqual(
    counts({ type: 0, log2MaxLsb: 4 }, [
      {},
      { pocLsb: 8, deltaPocBottom: -1 },
      { pocLsb: 0 },
      { pocLsb: 12, reference: false },
      { pocLsb: 7, structure: 2 },
      { idrPicId: 1, pocLsb: 2 },
    ]),
    ["0,0", "8,7", "16,16", "12,12", "23,23", "2,2"],
  );
});

Deno.test("type 1 follows its cycle through a wrap of frame_num", () => {
  const poc = {
    type: 1,
    offsetForNonRefPic: -3,
    offsetForTopToBottomField: 1,
    offsetForRefFrame: [4, 6],
  };
  assert.deepEqual(
    counts(poc, [
      {},
      { frameNum: 1 },
      { frameNum: 2, reference: false },
      { frameNum: 2, deltaPoc: 2, deltaPocBottom: 2 },
      { frameNum: 15, structure: 2 },
      { frameNum: 0 },
    ]),
    ["0,1", "4,5", "1,2", "12,15", "75,75", "80,81"],
  );
});

Deno.test("type 2 follows decoding order", () => {
  assert.deepEqual(
    counts({ type: 2 }, [
      {},
      { frameNum: 1, reference: false },
      { frameNum: 15 },
      { frameNum: 0 },
    ]),
    ["0,0", "1,1", "30,30", "32,32"],
  );
});
