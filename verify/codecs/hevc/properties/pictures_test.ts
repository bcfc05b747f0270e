// Where pictures begin, and when they leave.
import assert from "node:assert/strict";
import { makeNal, NalType } from "../../../../core/hevc/nal.ts";
import { SegmentReader } from "../../../../core/hevc/segment_reader.ts";
import { createDecoder } from "../../../../mod.ts";
import { sei, unitsOf } from "../../../../streams/codecs/hevc/test_support.ts";
import { escaped } from "../../../harness/bit_writer.ts";
import { Chooser, recipeOf } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";
import { needsOf } from "../generate/structure.ts";
import { writeSps } from "../model/parameter_sets.ts";
import { joinUnits } from "../../h26x/units.ts";
import { drain } from "./decode.ts";

/**
 * How many frames the process of C.5.2 has output after each picture, unless the
 * buffer is too small for their order.
 */
function progressOf(pictures, sps) {
  let waiting = [], count = 0, lastPoc;
  const isDue = () =>
    waiting.length > sps.maxNumReorderPics ||
    waiting.some(({ latency }) => latency >= sps.maxLatencyPictures);
  const bump = () => {
    lastPoc = waiting.shift().picture.poc;
    count++;
  };
  const progress = [];
  for (const picture of pictures) {
    if (picture.sequence !== pictures[picture.index - 1]?.sequence) {
      if (!picture.discards) count += waiting.length;
      [waiting, lastPoc] = [[], -Infinity];
    }
    const held = () =>
      new Set([...waiting, ...picture.set].map((entry) => entry.picture));
    while (held().size >= sps.maxDecPicBuffering) bump();
    if (picture.outputFlag && !picture.dropped) {
      if (picture.poc < lastPoc) return undefined;
      for (const other of waiting) {
        other.latency += other.picture.poc > picture.poc;
      }
      waiting.push({ picture, latency: 0 });
      waiting.sort((a, b) => a.picture.poc - b.picture.poc);
    }
    while (isDue()) bump();
    progress.push(count);
  }
  return progress;
}

Deno.test("with the least buffer and latency, each frame leaves just when C.5.2 says", async () => {
  for (let seed = 1; seed <= 16; seed++) {
    const { pictures, units, sps: roomy } = buildStream({
      ...recipeOf(seed),
      pictures: 16,
      columns: 1,
      rows: 1,
    });
    const { reorder, latency, references } = needsOf(pictures);
    const sps = {
      ...roomy,
      maxNumReorderPics: reorder,
      maxLatencyPictures: seed % 2 ? Math.max(latency, reorder) : Infinity,
      maxDecPicBuffering: Math.max(references, reorder) + 1,
    };
    while (!progressOf(pictures, sps)) sps.maxDecPicBuffering++;
    const tight = Uint8Array.of(
      NalType.Sps << 1,
      1,
      ...escaped(writeSps(sps, new Chooser(recipeOf(seed), 2))),
    );

    using decoder = await createDecoder("hevc", {
      noDelay: true,
      order: "display",
    });
    const frames = [], progress = [], reader = new SegmentReader(assert.fail);
    for (const unit of units) {
      decoder.push(joinUnits([unit[0] === tight[0] ? tight : unit]));
      await drain(decoder, frames);
      const segment = reader.read(makeNal(unit));
      if (segment) progress[segment.picture.number] = frames.length;
    }
    assert.deepEqual(progress, progressOf(pictures, sps), `Seed ${seed}`);
  }
});

const OPEN = unitsOf("open-gop.265"), SETS = OPEN.slice(0, 3);
/** The two segments of a picture, perhaps as another type. */
const segmentsOf = (poc, type?) =>
  OPEN.filter((unit) => unit.poc === poc)
    .map(({ data }) => ({
      data: type ? Uint8Array.of(type << 1, ...data.subarray(1)) : data,
    }));
const picturesOf = (...units) => {
  const reader = new SegmentReader(() => {});
  return [...SETS, ...units].flatMap(({ data }) =>
    reader.read(makeNal(data))?.picture ?? []
  );
};

Deno.test("a segment begins a picture if it cannot belong to the last", () => {
  const [first, second] = segmentsOf(0);
  const longer = { data: Uint8Array.of(...second.data, 0x80) };
  const cases = [
    // Key frames in a row may be the same, and may have lost any segment.
    ["0011", first, second, first, second],
    ["01", first, first],
    ["01", second, longer],
    ["0", second, second],
    ["01", first, segmentsOf(0, NalType.IdrWRadl)[1]],
    ["01", segmentsOf(4)[0], segmentsOf(2)[1]],
    ["0", ...segmentsOf(4).reverse()],
  ];
  for (const [expected, ...units] of cases) {
    assert.equal(
      picturesOf(...units).map(({ number }) => number).join(""),
      expected,
    );
  }
});

Deno.test("an orientation ends with its sequence, which a CRA picture alone does not end", () => {
  const turned = [sei(47, (bits) => bits.u(20, 0x8001)), ...segmentsOf(0)];
  const end = { data: Uint8Array.of(NalType.EndOfSequence << 1, 1) };
  const next = [
    segmentsOf(4),
    segmentsOf(8),
    [end, ...segmentsOf(8)],
    segmentsOf(8, NalType.BlaWLp),
    segmentsOf(0),
  ];
  assert.deepEqual(
    next.map((units) =>
      picturesOf(...turned, ...units).at(-1).lastingSei.length
    ),
    [1, 1, 0, 0, 0],
  );
});
