import assert from "node:assert/strict";
import { CabacDecoder } from "../../h26x/cabac_engine.ts";
import { readerOf } from "./test_bits.ts";
import { initSliceContexts } from "./cabac_init.ts";

function start(text, sliceQp = 26, cabacInitIdc = undefined) {
  const cabac = new CabacDecoder(readerOf(text));
  initSliceContexts(cabac, sliceQp, cabacInitIdc);
  cabac.initEngine();
  return cabac;
}

Deno.test("CabacDecoder initialises contexts from m, n and the QP", () => {
  // (20, -15), (2, 54) and (3, 74) give preCtxState 17, 57 and 78.
  assert.deepEqual(start("").contexts(0, 3), [
    { pStateIdx: 46, valMPS: 0 },
    { pStateIdx: 6, valMPS: 0 },
    { pStateIdx: 14, valMPS: 1 },
  ]);
  // preCtxState is clipped from -15 to 1.
  assert.deepEqual(start("", 0).contexts(0, 1), [{ pStateIdx: 62, valMPS: 0 }]);
  // (23, 33) gives 70.
  assert.deepEqual(start("", 26, 0).contexts(11, 12), [
    { pStateIdx: 6, valMPS: 1 },
  ]);
});

Deno.test("CabacDecoder splits the range between the two bins", () => {
  // State 6 leaves 510 - 175 = 335 to the most probable bin.
  const most = start((334).toString(2));
  assert.equal(most.decodeDecision(1), 0);
  assert.deepEqual(most.contexts(1, 2), [{ pStateIdx: 7, valMPS: 0 }]);
  assert.equal(most.bitPosition, 9);

  const least = start((335).toString(2));
  assert.equal(least.decodeDecision(1), 1);
  assert.deepEqual(least.contexts(1, 2), [{ pStateIdx: 4, valMPS: 0 }]);
  assert.equal(least.bitPosition, 10);
});

Deno.test("CabacDecoder reads one bit for each bypass bin", () => {
  const cabac = start("011111111 01");
  assert.deepEqual([cabac.decodeBypass(), cabac.decodeBypass()], [1, 0]);
  assert.equal(cabac.bitPosition, 11);
});

Deno.test("CabacDecoder terminates without reading on", () => {
  const cabac = start((508).toString(2));
  assert.equal(cabac.decodeTerminate(), 1);
  assert.equal(cabac.bitPosition, 9);
  assert.equal(start((507).toString(2)).decodeTerminate(), 0);
});

Deno.test("CabacDecoder refuses to start at an offset of 510 or 511", () => {
  assert.throws(() => start("111111110"), { code: "invalid" });
  assert.throws(() => start("111111111"), { code: "invalid" });
});
