import assert from "node:assert/strict";
import fc from "fast-check";
import { share } from "../../../harness/property.ts";
import { DecodeStream } from "../../../../mod.ts";
import {
  chunked,
  collect,
  fixture,
  isSlice,
  unitsOf,
} from "../../../../streams/test_support.ts";
import { h264Streams } from "../../../mod.ts";
import { psnr } from "../../../harness/statistics.ts";
import { bytesOf, isIdr, randomFrom, splitUnits, transmit } from "./channel.ts";
import { decodeUnits } from "./pictures.ts";

// Each of its six rows of macroblocks is a slice.
const units = splitUnits(fixture("pan-slices.264"));
const WIDTH = 176;
const clean = await decodeUnits(units);
// In decoding order it is I P B P B P, and then the same again.
const [FIRST, P, B, NEXT_P, LAST_P, IDR] = [0, 1, 2, 3, 5, 6];

const lose = (picture, ...rows) =>
  transmit(
    units,
    (slice, p, row) => p === picture && rows.includes(row) ? undefined : slice,
  );

/** The luma of a row of macroblocks, but for what deblocking its edges changes. */
const row = (pixels, y) =>
  pixels.subarray((16 * y + 3) * WIDTH, (16 * y + 13) * WIDTH);

Deno.test("slice-copy takes the lost rows from the picture before", async () => {
  const got = await decodeUnits(lose(NEXT_P, 2), { concealment: "slice-copy" });
  assert.notDeepEqual(row(clean.get(NEXT_P), 2), row(clean.get(P), 2));
  assert.deepEqual(row(got.get(NEXT_P), 2), row(clean.get(P), 2));
  assert.deepEqual(row(got.get(NEXT_P), 0), row(clean.get(NEXT_P), 0));
});

Deno.test("frame-copy repeats the picture before in output order", async () => {
  for (const [picture, before] of [[NEXT_P, P], [B, FIRST], [IDR, LAST_P]]) {
    const got = await decodeUnits(lose(picture, 4), {
      concealment: "frame-copy",
    });
    assert.deepEqual(got.get(picture), clean.get(before));
  }
});

Deno.test("off gives exactly the frames that no damage reaches", async () => {
  const cases = [[NEXT_P, [3, 4, 5]], [B, [B]]];
  for (const [picture, withheld] of cases) {
    const got = await decodeUnits(lose(picture, 2), { concealment: "off" });
    const expected = [...clean].filter(([unit]) => !withheld.includes(unit));
    assert.deepEqual([...got], expected);
  }
});

Deno.test("motion beats copying on a pan, in I, P and B pictures", async () => {
  for (const picture of [P, B, NEXT_P, IDR]) {
    const damaged = lose(picture, 1, 2);
    const [moved, copied] = await Promise.all(
      [undefined, "slice-copy"].map(async (concealment) => {
        const got = await decodeUnits(damaged, { concealment });
        return psnr(got.get(picture), clean.get(picture));
      }),
    );
    assert(moved > copied + 6, `picture ${picture}: ${moved}, ${copied} dB`);
  }
});

Deno.test("Every mode is exact again from the next IDR picture", async () => {
  assert(isIdr(units[IDR]));
  const after = (pictures) => [...pictures].filter(([unit]) => unit >= IDR);
  for (const concealment of ["motion", "slice-copy", "frame-copy", "off"]) {
    const got = await decodeUnits(lose(P, 0, 3), { concealment });
    assert.deepEqual(after(got), after(clean));
  }
});

Deno.test("A first picture is interpolated, also after a scene cut", async () => {
  const damaged = lose(FIRST, 3).slice(0, 1);
  const alone = (await decodeUnits(damaged)).get(0);
  const truth = row(clean.get(FIRST), 3);
  assert(psnr(row(alone, 3), truth) > psnr(truth.map(() => 128), truth) + 3);

  // This stream has the same size, and fades to black.
  const fade = splitUnits(fixture("cabac-pyramid-weights-matrices.264"));
  const cut = await decodeUnits([...fade, ...damaged]);
  assert.deepEqual(cut.get(fade.length), alone);
});

Deno.test("The macroblocks before a fault are concealed too", async () => {
  // A slice of the next IDR picture, whose data goes wrong within the row.
  const slice = units[IDR].slices[2];
  const dropped = (await decodeUnits(lose(IDR, 2))).get(IDR);
  let faults = 0;
  for (let place = slice.length >> 1; place < slice.length; place += 8) {
    const broken = slice.with(place, slice[place] ^ 0x10);
    const errors = [];
    const got = await decodeUnits(
      transmit(units, (other) => other === slice ? broken : other),
      { onEvent: (event) => event.error && errors.push(event.error) },
    );
    const [{ code, location } = {}] = errors;
    if (errors.length !== 1 || code !== "invalid") continue;
    if (location.macroblock >= 3 * WIDTH / 16) continue;
    assert.deepEqual(got.get(IDR), dropped);
    faults++;
  }
  assert(faults > 0);
});

Deno.test("Concealment does not depend on the path or on earlier streams", () =>
  fc.assert(
    fc.asyncProperty(
      h264Streams(fc, { tools: { slices: true, inter: true } }),
      fc.nat(),
      fc.constantFrom("motion", "motion", "slice-copy", "frame-copy"),
      async (stream, seed, concealment) => {
        const random = randomFrom(seed);
        const head = unitsOf(stream.bytes)
          .filter((nal) => !isSlice(nal) || random() > 0.25);
        const decode = (bytes, entropy) =>
          collect(
            chunked(bytes).pipeThrough(
              new DecodeStream({ concealment, entropy }),
            ),
          );
        const damaged = bytesOf({ head, slices: [] });
        const first = await decode(damaged, "packed");
        assert(!(first.error instanceof WebAssembly.RuntimeError));
        await decode(fixture("mbaff-cabac.264"), "packed");
        const second = await decode(damaged, "software");
        assert.deepEqual(second.frames, first.frames);
      },
    ),
    { seed: 264, numRuns: share(40) },
  ));
