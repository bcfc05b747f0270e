import assert from "node:assert/strict";
import fc from "fast-check";
import {
  type DecoderOptions,
  DecodeStream,
  type Frame,
} from "../../../../mod.ts";
import { MacroblockType } from "../../../../streams/motion/mod.ts";
import { checkConsistent } from "../../../features/motion/consistency.ts";
import type { Property } from "../../../harness/property.ts";
import { recipesOf } from "../generate/hevc_streams.ts";
import type { Recipe } from "../generate/recipe.ts";
import { buildStream } from "../generate/stream.ts";

function framesOf(
  bytes: Uint8Array,
  options: DecoderOptions,
): Promise<Frame[]> {
  return Array.fromAsync(
    ReadableStream.from([bytes]).pipeThrough(new DecodeStream(options)),
  );
}

export const sideDataIsTheModels: Property<Recipe> = {
  name: "hevc-side-data",
  claim:
    "Side data has the model's types, QPs and references, on both paths and without samples",
  arbitrary: recipesOf(fc, {
    tools: { pcm: false, slices: false, tiles: false },
  })
    .map((recipe) => ({ ...recipe, pictures: 5, columns: 7, rows: 5 })),
  async predicate(recipe): Promise<void> {
    const stream = buildStream(recipe);
    const frames = await framesOf(stream.bytes, { sideData: true });
    const bare = await framesOf(stream.bytes, {
      sideData: "only",
      entropy: "software",
    });
    assert.deepEqual(
      bare.map(({ sideData }) => sideData),
      frames.map(({ sideData }) => sideData),
    );
    for (const [i, { index }] of stream.frames.entries()) {
      checkConsistent(frames[i], true);
      const { columns, types, subPartitions, qp, lists } = frames[i].sideData!;
      types.forEach((type, at) => {
        const cell = stream.canvases[index].cellAt(
          16 * (at % columns),
          16 * Math.floor(at / columns),
        )!;
        assert.equal(qp[at], cell.qp.value);
        const log2Size = stream.sps.log2CtbSize - cell.depth;
        const division = [0, 1, 2, 3, 1, 1, 2, 2][cell.partMode ?? 0];
        assert.equal(subPartitions[at] & 3, log2Size === 3 ? division : 0);
        if (log2Size === 3) return;
        if (division > 0) {
          assert.equal(
            type,
            MacroblockType.Inter16x16 + (log2Size === 4 ? division : 0),
          );
        }
        assert.equal(type === MacroblockType.Skip, cell.skipped);
        assert.equal(type < MacroblockType.Skip, cell.mode !== undefined);
      });
      const { picture, lists: members } = stream.segments.find(({ picture }) =>
        picture.index === index
      )!;
      lists.forEach((list, side) =>
        list!.references.forEach((reference, block) => {
          const distance = reference < 0
            ? 0
            : members[side][reference].picture.poc - picture.poc;
          assert.equal(
            list!.distances[block],
            Math.max(-127, Math.min(127, distance)),
          );
        })
      );
    }
  },
};
