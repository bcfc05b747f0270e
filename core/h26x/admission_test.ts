import assert from "node:assert/strict";
import { DecodeError } from "../errors.ts";
import { Admission } from "./admission.ts";

Deno.test("a refusal in mid-stream is damage, until it has held for 1,000 pictures", () => {
  const admission = new Admission({
    isAnnounced: () => false,
    refusalOf: (pps) =>
      pps === "bad" ? new DecodeError("limit", "") : undefined,
  });
  const judge = (pps, picture) =>
    admission.judge(pps, false, picture, { type: 1 })?.code;
  assert.equal(judge("good", 0), undefined);
  // A good set ends the doubt, be it the old one or a new one.
  for (const [start, good] of [[1, "good"], [2000, "new"]]) {
    assert.equal(judge("bad", start), "limit");
    assert.equal(judge(good, start + 1), undefined);
    assert.equal(admission.takeDoubt(), undefined);
  }
  for (const picture of [5000, 5999]) {
    assert.equal(judge("bad", picture), "limit");
  }
  assert.throws(() => judge("bad", 6000), { code: "limit" });
  assert.equal(admission.takeDoubt().code, "limit");
  assert.equal(admission.takeDoubt(), undefined);
});
