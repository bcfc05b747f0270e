import assert from "node:assert/strict";
import { TimeRepair } from "./time_repair.ts";

/** Times in tenths of a second. A string is a key frame's, and `null` is none. */
async function repaired(times) {
  const samples = times.map((time) => ({
    timestamp: time === null ? undefined : 1e5 * Number(time),
    key: typeof time === "string",
  })).values();
  const repair = new TimeRepair(() => Promise.resolve(samples.next().value));
  const result = [];
  for (let sample; (sample = await repair.next());) {
    result.push(sample.timestamp / 1e5);
  }
  return result;
}

const CASES = {
  "B frames keep their times": [["0", 3, 1, 2, 6, 4, 5, "9", 7, 8]],
  "a pause is kept": [["0", 1, 2, 900, 901, 902]],
  "so are B frames from before a pause": [[
    "0",
    1,
    2,
    900,
    3,
    4,
    903,
    901,
    902,
  ]],
  "a slide show is kept": [["0", 50, 400, 420, 3000]],
  "a hidden frame may share its time": [["0", 1, 1, 2, 3]],
  "a missing time takes the gap": [
    ["0", 3, null, 2, 6, 4, 5],
    [0, 3, 1, 2, 6, 4, 5],
  ],
  "a stray time takes the gap": [
    ["0", 1, 2, 36000, 4, 5, -500, 7, 8],
    [0, 1, 2, 3, 4, 5, 6, 7, 8],
  ],
  "time goes on after a jump back": [
    ["70", 71, 72, "0", 2, 1],
    [70, 71, 72, 73, 75, 74],
  ],
  "also after a short one, to a key frame": [
    ["0", 1, 2, 3, "1", 2],
    [0, 1, 2, 3, 4, 5],
  ],
  "a fragment that is too early does not move the rest": [
    ["70", 71, 72, "13", 14, 15, "76", 77],
    [70, 71, 72, 73, 74, 75, 76, 77],
  ],
  "B frames do not make up for a jump back": [
    ["0", 1, 2, 3, "1", 2, 3, 7, 5, 4, 6, 8],
    [0, 1, 2, 3, 4, 5, 6, 10, 8, 7, 9, 11],
  ],
  "one frame that is too late moves no other": [["0", 1, 2, 9, "4", 5, 6]],
  "frames with one time are spread": [
    ["0", 0, 0, 0, 4, 4, 4, 7],
    [0, 1, 2, 3, 4, 5, 6, 7],
  ],
};
for (
  const [claim, [times, expected = times.map(Number)]] of Object.entries(CASES)
) {
  Deno.test(
    claim,
    async () => assert.deepEqual(await repaired(times), expected),
  );
}
