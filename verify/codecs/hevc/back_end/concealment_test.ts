import assert from "node:assert/strict";
import {
  decode,
  joined,
  unitsOf,
} from "../../../../streams/codecs/hevc/test_support.ts";

/** Its P pictures have one slice of 96x64, and no loop filter. */
const units = unitsOf("pan.265");
const whole = (await decode(joined(units.map(({ data }) => data)))).frames;
const LAST_ROW = [96 * 63, 96 * 64];

/** The samples of the picture with an order count, when the end of its slice is lost. */
async function concealed(poc, concealment) {
  const cut = units.map(({ data, poc: own }) =>
    own === poc ? data.subarray(0, data.length - (poc ? 3 : 100)) : data
  );
  const { frames } = await decode(joined(cut), { concealment });
  assert.ok(frames[poc].concealed);
  return frames[poc].samples;
}

function errorOf(samples, poc) {
  return whole[poc].samples.reduce(
    (sum, sample, i) => sum + (sample - samples[i]) ** 2,
    0,
  );
}

Deno.test("frame-copy repeats the picture before", async () => {
  assert.deepEqual(await concealed(5, "frame-copy"), whole[4].samples);
});

Deno.test("slice-copy keeps what was decoded, and takes the rest from the picture before", async () => {
  const samples = await concealed(5, "slice-copy");
  assert.deepEqual(samples.slice(0, 16), whole[5].samples.slice(0, 16));
  assert.deepEqual(
    samples.slice(...LAST_ROW),
    whole[4].samples.slice(...LAST_ROW),
  );
});

Deno.test("following the motion of a pan comes far nearer than copying", async () => {
  let motion = 0, copy = 0;
  for (let poc = 2; poc < 6; poc++) {
    motion += errorOf(await concealed(poc, "motion"), poc);
    copy += errorOf(await concealed(poc, "slice-copy"), poc);
  }
  assert.ok(motion < copy / 2, `${motion} against ${copy}`);
});

Deno.test("without a picture before, the lost rows repeat the row above them", async () => {
  const samples = await concealed(0, "motion");
  assert.deepEqual(
    samples.slice(...LAST_ROW),
    samples.slice(96 * 47, 96 * 48),
  );
  assert.ok(new Set(samples.slice(...LAST_ROW)).size > 8);
});
