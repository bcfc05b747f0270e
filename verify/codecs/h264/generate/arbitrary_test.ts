import assert from "node:assert/strict";
import fc from "fast-check";
import {
  MB_B_8X8,
  RECORD_FIELD,
  RECORD_TYPE,
} from "../../../../core/h264/record.ts";
import { h264Streams } from "../../../mod.ts";
import { modelStreams } from "./arbitrary.ts";
import { recipeOf } from "./recipe.ts";
import { loadStream, saveStream } from "./saved.ts";
import { drawSequence } from "./sequence.ts";
import { buildStream } from "./stream.ts";

const recordsOf = (stream) => stream.slices.flatMap(({ records }) => records);

Deno.test("A failing stream shrinks to a few macroblocks, and is printed", () => {
  const isRare = (record) =>
    record[RECORD_TYPE] === MB_B_8X8 && record[RECORD_FIELD] === 1;
  for (const seed of [1, 2, 3]) {
    const property = fc.property(
      modelStreams(),
      (stream) => !recordsOf(stream).some(isRare),
    );
    const [stream] = fc.check(property, { seed }).counterexample;
    assert.ok(recordsOf(stream).length <= 12, fc.stringify(stream));
    assert.match(fc.stringify(stream), /mbaff.*in base64: AAAAAW/);
  }
});

Deno.test("Tools can be turned on and off, also while shrinking", () => {
  const streams = modelStreams({ tools: { cabac: true, inter: false } });
  let runs = 0;
  const property = fc.property(streams, ({ slices }) => {
    assert.ok(
      slices.every(({ contexts, lists }) => contexts && lists.length === 0),
    );
    return ++runs < 20;
  });
  const { errorInstance, numShrinks } = fc.check(property, { seed: 1 });
  assert.ok(numShrinks > 0);
  assert.match(errorInstance.message, /returning false/);
  assert.throws(
    () => h264Streams(fc, { tools: { cabbage: true } }),
    /"cabbage"/,
  );
  assert.throws(() => h264Streams({ tools: {} }), /fast-check/);
});

Deno.test("A saved stream loads as it was, and an unknown version is refused", () => {
  for (let seed = 1; seed <= 5; seed++) {
    const stream = buildStream(recipeOf(seed));
    assert.deepEqual(loadStream(saveStream(stream)), stream);
  }
  const later = saveStream(buildStream(recipeOf(1))).replace(
    '"version":1',
    '"version":2',
  );
  assert.throws(() => loadStream(later), /version 2/);
});

Deno.test("In a profile, the slices of a picture have one PPS and one sp_for_switch_flag", () => {
  const tools = { sliceGroups: true, switching: true, redundantSlices: false };
  const recipe = recipeOf(2, { profile: "extended", tools });
  for (const { pictures } of drawSequence(recipe[0], 0).frames) {
    for (const { slices } of pictures) {
      const flags = slices.flatMap(({ slice }) =>
        slice.switching?.forSwitch ?? []
      );
      assert.equal(new Set(slices.map(({ slice }) => slice.pps)).size, 1);
      assert.ok(new Set(flags).size <= 1);
    }
  }
});
