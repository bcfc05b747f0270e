import assert from "node:assert/strict";
import { Dice, times } from "../../verify/harness/dice.ts";
import { Dpb } from "./dpb.ts";
import { parseSps } from "./sps.ts";
import { run } from "./test_decoder.ts";
import { pps, reorderVui, slice, sps } from "./test_streams.ts";

Deno.test("the references follow gaps (8.2.5.2), the sliding window and MMCO 5", () => {
  for (let seed = 1; seed <= 40; seed++) {
    const dice = new Dice(seed), refs = dice.between(1, 5), dpb = new Dpb();
    const set = parseSps(sps({ refs, gaps: true }).data);
    let prevRefFrameNum = 15, window = [], prevPoc = 0;
    for (let picture = 0; picture < 20; picture++) {
      const gap = picture > 0 && dice.chance(0.3) ? dice.between(1, 8) : 0;
      const skipped = times(gap + 1, (i) => (prevRefFrameNum + 1 + i) % 16);
      const next = skipped.pop();
      const reference = picture === 0 || dice.chance(0.5);
      const restarts = reference && dice.chance(0.2);
      const delta = dice.between(-3, 3);
      // 8.2.1.1: a count lies within half a cycle of the last reference's.
      const top = prevPoc + dice.edgy(-31, 32);
      const header = {
        pps: { sps: set },
        structure: 3,
        frameNum: next,
        reference,
        pocLsb: top & 63,
        deltaPocBottom: delta,
        marking: restarts ? [{ mmco: 5 }] : [],
      };
      assert.equal(dpb.fillGap({ header, picture }), gap);
      const store = dpb.allocate(header, []);
      dpb.endPicture(store, header, dpb.beginPicture(store, header));

      window.push(...skipped.map((number) => `${number} false`));
      if (reference) window.push(`${next} true`);
      window = restarts ? ["0 true"] : window.slice(-refs);
      prevRefFrameNum = parseInt(window.at(-1));
      assert.deepEqual(
        dpb.references.map(({ frameNum, exists }) => `${frameNum} ${exists}`),
        window,
      );
      // 8.2.1: MMCO 5 takes tempPicOrderCnt from both counts.
      const base = restarts ? Math.min(top, top + delta) : 0;
      assert.deepEqual([store.topPoc, store.bottomPoc], [
        top - base,
        top + delta - base,
      ]);
      if (reference) prevPoc = top - base;
    }
  }
});

Deno.test("a frame leaves when C.4.5.3 bumps it, or once the declared depth allows", () => {
  for (let seed = 1; seed <= 60; seed++) {
    const dice = new Dice(seed), refs = dice.between(1, 4);
    const size = dice.between(refs + 3, 9);
    const depth = dice.chance(0.5) ? dice.between(2, 4) : undefined;
    // Groups of up to three frames, each in any order.
    const orders = [0];
    while (orders.length < 16) {
      const start = orders.length;
      times(
        dice.between(1, 3),
        (i) => orders.splice(start + dice.below(i + 1), 0, start + i),
      );
    }
    const references = [], waiting = [], output = [], progress = [];
    const slices = orders.map((order, i) => {
      const frameNum = references.length % 16;
      const reference = i === 0 || dice.chance(0.6);
      if (reference) references.push(i);
      waiting.push(i);
      waiting.sort((a, b) => orders[a] - orders[b]);
      while (
        depth
          ? waiting.length > depth
          : new Set([...waiting, ...references.slice(-refs)]).size > size
      ) output.push(waiting.shift());
      progress.push(output.length);
      return slice({
        type: i ? "B" : "IDR",
        frameNum,
        reference,
        poc: 2 * order,
      });
    });
    // At level 1, MaxDpbMbs is 396.
    const widthInMbs = Math.floor(396 / size);
    const vui = depth && reorderVui(depth);
    const found = run([
      sps({ level: 10, widthInMbs, refs, vui }),
      pps(),
      ...slices,
    ]);
    assert.deepEqual(
      [found.progress, found.output, found.damage],
      [progress, [...output, ...waiting], []],
    );
  }
});
