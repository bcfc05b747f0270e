/** What holds of side data whatever the input was. @module */
import assert from "node:assert/strict";
import type { Frame } from "../../../mod.ts";
import { MacroblockType } from "../../../streams/motion/macroblock_type.ts";

/**
 * Throws unless the frame's arrays cover it, and agree with each other.
 *
 * @param mixes Whether a macroblock with motion may have quadrants without, as in HEVC.
 */
export function checkConsistent(frame: Frame, mixes: boolean = false): void {
  const { columns, rows, left, top, types, qp, bits, lists } = frame.sideData!;
  assert.ok(left + frame.width <= 16 * columns);
  assert.ok(top + frame.height <= 16 * rows);
  types.forEach((type, index) => {
    assert.ok(type <= MacroblockType.Inter8x8 && qp[index] <= 51);
    if (type === MacroblockType.Concealed) {
      assert.ok(frame.concealed, "A sound frame has a concealed macroblock");
      assert.equal(qp[index], 0);
      // Separate colour planes may have come, although that of Y is lost.
      assert.ok(bits[index] === 0 || frame.format.startsWith("I444"));
    }
    const first = 16 * (index - index % columns) + 4 * (index % columns);
    let moving = 0;
    for (let block = 0; block < 16; block++) {
      const at = first + (block >> 2) * 4 * columns + (block & 3);
      let used = false;
      for (const list of lists) {
        const { references, vectors, distances } = list!;
        assert.ok(references[at] >= -1 && references[at] < 32);
        const any = vectors[2 * at] | vectors[2 * at + 1] | distances[at];
        if (references[at] >= 0) used = true;
        else assert.equal(any, 0);
      }
      moving += Number(used);
    }
    if (mixes && type === MacroblockType.Inter8x8) {
      assert.ok(moving > 0 && moving % 4 === 0);
    } else assert.equal(moving, type >= MacroblockType.Skip ? 16 : 0);
  });
}
