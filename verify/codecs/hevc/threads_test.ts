import assert from "node:assert/strict";
import fc from "fast-check";
import { splitAtStartCodes } from "../../../core/h26x/start_codes.ts";
import { CONTEXT_SIZE, CONTEXT_START } from "../../../hw/host/hevc/layout.ts";
import { hevcModules } from "../../../hw/host/hevc/module.ts";
import { createDecoder } from "../../../mod.ts";
import { share, slowTest } from "../../harness/property.ts";
import { checkThreads } from "../../harness/threads_property.ts";
import { describeFrame } from "../../harness/transcript.ts";
import { hevcStreams } from "../../mod.ts";

const CODEC = {
  modules: hevcModules,
  contextStart: CONTEXT_START,
  contextSize: CONTEXT_SIZE,
  isParameterSet: (unit) => [32, 33, 34].includes(unit[0] >> 1),
};
const streamsWith = (tools) =>
  hevcStreams(fc, { tools }).map(({ bytes }) => bytes);

Deno.test("threads give the same frames and events on damaged HEVC", () =>
  checkThreads(CODEC, streamsWith({}), share(60)));

/** The frames that come after each unit, if the decoder does all it can before the next. */
async function framesByUnit(bytes, threads) {
  using decoder = await createDecoder("hevc", { threads, noDelay: true });
  const frames = [];
  for (const unit of splitAtStartCodes(bytes)) {
    decoder.push(Uint8Array.of(0, 0, 1, ...unit));
    frames.push([]);
    for (;;) {
      const result = decoder.next();
      if (typeof result === "object") frames.at(-1).push(describeFrame(result));
      else if (!await decoder.wait() && result === "needs-input") break;
    }
  }
  return frames;
}

// No other test has three workers, so the first pictures begin on this thread.
slowTest(
  "a picture whose segments come one by one is right, and no later",
  () =>
    fc.assert(
      fc.asyncProperty(
        streamsWith({ slices: true, dependentSegments: true }),
        async (bytes) => {
          const expected = await framesByUnit(bytes, 1);
          assert.deepEqual(await framesByUnit(bytes, 3), expected);
        },
      ),
      { seed: 265, numRuns: share(40), endOnFailure: true },
    ),
);
