import assert from "node:assert/strict";
import fc from "fast-check";
import { DecodeError } from "../../../mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import {
  h263PicturesOf,
  rfc2190Payloads,
  rfc4629Payloads,
} from "./h263_sender.ts";
import { draftsOf } from "./sender.ts";
import { md5sOf, play, receive } from "./test_support.ts";

const CLIP = fixture("containers/bare.h263");
const PICTURES = h263PicturesOf(CLIP);
const rfc2190 = (bits) =>
  draftsOf(PICTURES, (gobs) => rfc2190Payloads(gobs, bits))
    .map((draft) => ({ ...draft, payloadType: 34 }));
const rfc4629 = (size, redundant = false) =>
  draftsOf(PICTURES, (gobs) => rfc4629Payloads(gobs, size, redundant));

Deno.test("H.263 is joined as it was cut, at any bit, and needs no SDP", () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 57, max: 900 }),
      fc.boolean(),
      (size, flag) => {
        for (const drafts of [rfc2190(size), rfc4629(size >> 3, flag)]) {
          const { units } = receive(
            drafts.map((d) => ({ ...d, marker: d.marker && flag })),
          );
          assert.deepEqual(
            units.map(({ codec, data, key, loss }) => [codec, data, key, loss]),
            PICTURES.map((
              gobs,
              i,
            ) => ["h263", concat(...gobs), i % 3 === 0, false]),
          );
        }
      },
    ),
    { seed: 1, numRuns: 40 },
  ));

Deno.test("a lost H.263 packet costs no frame, and only its own GOB", async () => {
  const clean = await play(rfc2190(150));
  assert.deepEqual(clean.md5s, await md5sOf(CLIP));
  for (const drafts of [rfc2190(150), rfc4629(19, true)]) {
    const first = drafts.findIndex(({ timestamp }) => timestamp === 3 * 3600);
    // The very first has the picture header, which the others make up for.
    for (const lost of [first, first + 1, first + 2]) {
      const { frames, error } = await play(drafts.toSpliced(lost, 1));
      assert.ifError(error);
      assert.deepEqual(frames.map(({ concealed }) => +concealed), [
        0,
        0,
        0,
        1,
        1,
        1,
      ]);
      const rest = (frame) => frame.planes[0].data.subarray(128 * 32);
      assert.deepEqual(rest(frames[3]), rest(clean.frames[3]));
    }
  }
});

Deno.test("damaged H.263 packets end in frames or in a DecodeError", () =>
  fc.assert(
    fc.asyncProperty(
      fc.boolean(),
      fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(8), fc.nat(255)), {
        maxLength: 30,
      }),
      async (old, changes) => {
        const drafts = old ? rfc2190(300) : rfc4629(40, true);
        for (const [index, at, value] of changes) {
          const draft = drafts[index % drafts.length];
          if (value < 30) draft.payload = draft.payload.subarray(0, at);
          else draft.payload[at] = value;
        }
        const { error } = await play(drafts, { maxPixels: 1e5 });
        assert.ok(!error || error instanceof DecodeError, error?.stack);
      },
    ),
    { seed: 1, numRuns: 60 },
  ));
