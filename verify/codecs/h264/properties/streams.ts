/**
 * What the decoder must make of every valid stream.
 *
 * @module
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import { modelStreams } from "../generate/arbitrary.ts";
import type {
  ExpectedSlice,
  H264Stream,
  ModelStream,
} from "../generate/stream.ts";
import {
  decodeStream,
  ENTROPY_PATHS,
  hashChunks,
  type SeenFrame,
} from "./decode.ts";
import type { Property } from "../../../harness/property.ts";

export const sliceRoundTrip: Property<ModelStream> = {
  name: "h264-slices",
  claim:
    "Both paths find the model's records, slice ends, lists and output order",
  arbitrary: modelStreams(),
  async predicate(stream: ModelStream): Promise<void> {
    const results: SeenFrame[][] = [];
    for (const path of ENTROPY_PATHS) {
      const slices: ExpectedSlice[] = [];
      // The first wrong record says more than the error that it leads to.
      const frames = await decodeStream(stream, path, { slices }).finally(
        () => {
          const left = [...stream.slices];
          slices.forEach((slice, i) => {
            // A slice that waits for its partitions lets later ones go first.
            const at = left.findIndex((other) =>
              placeOf(other) === placeOf(slice)
            );
            const [expected] = left.splice(Math.max(at, 0), 1);
            assertSlice(slice, expected, `${path} path, slice ${i}`);
          });
        },
      );
      assert.equal(slices.length, stream.slices.length);
      assertOutput(frames, stream);
      results.push(frames);
    }
    // The packed path takes short cuts when nobody asks for its records.
    results.push(await decodeStream(stream, "packed"));
    for (const frames of results) assert.deepEqual(frames, results[0]);
  },
};

interface ChunkedStream {
  readonly stream: H264Stream;
  /** The sizes of the chunks, repeated as often as needed. */
  readonly sizes: readonly number[];
}

export const anyChunking: Property<ChunkedStream> = {
  name: "h264-chunks",
  claim: "Any way of cutting a stream into chunks gives the same frames",
  arbitrary: fc.record({
    stream: modelStreams({ tools: { padding: true } }),
    sizes: fc.array(fc.oneof(fc.nat(4), fc.nat(600)), { minLength: 1 }).filter((
      sizes,
    ) => sizes.some(Boolean)),
  }),
  async predicate({ stream, sizes }: ChunkedStream): Promise<void> {
    const chunks: Uint8Array[] = [];
    for (let at = 0; at < stream.bytes.length;) {
      chunks.push(
        stream.bytes.slice(at, at += sizes[chunks.length % sizes.length]),
      );
    }
    const hashes = await hashChunks(chunks);
    const whole = await decodeStream(stream, "packed");
    assert.deepEqual(hashes, whole.map(({ md5 }) => md5));
  },
};

/** All frames come, in order and at their size, except perhaps discardable ones. */
export function assertOutput(
  seen: readonly SeenFrame[],
  stream: H264Stream,
): void {
  const shape = ({ index, width, height }: Omit<SeenFrame, "md5">): string =>
    `frame ${index}, ${width}x${height}`;
  const expected = stream.frames.filter(({ index, discardable }) =>
    !discardable || seen.some((frame) => frame.index === index)
  );
  assert.deepEqual(seen.map(shape), expected.map(shape));
}

/** The frame of a slice, and the address in its first record. */
function placeOf({ frame, records }: ExpectedSlice): string {
  return `${frame} ${records[0]?.subarray(0, 4)}`;
}

function assertSlice(
  seen: ExpectedSlice,
  expected: ExpectedSlice,
  where: string,
): void {
  expected.records.forEach((record, i) => {
    const found = seen.records[i];
    assert.ok(found, `${where}: record ${i} is missing`);
    if (Buffer.compare(found, record) === 0) return;
    const at = record.findIndex((byte, offset) => byte !== found[offset]);
    assert.fail(
      `${where}: byte ${at} of record ${i} is ${found[at]}, not ${record[at]}`,
    );
  });
  // Any frame may stand in for one that does not exist.
  const lists = seen.lists.map((list, i) =>
    list.map((entry, refIdx) =>
      expected.lists[i]?.[refIdx] === null ? null : entry
    )
  );
  assert.deepEqual(
    { where, ...seen, lists, records: seen.records.length },
    { where, ...expected, records: expected.records.length },
  );
}
