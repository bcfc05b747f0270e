import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DEFAULT_LIMITS } from "../../../../core/limits.ts";
import { ByteReader } from "../../byte_reader.ts";
import { DamageLog } from "../../damage_log.ts";
import { sizedSource } from "../../sources/source.ts";
import { StreamSource } from "../../sources/stream_source.ts";
import { container, words } from "../test_support.ts";
import { openMp4 } from "./container.ts";
import { SoundReader } from "./sound.ts";

const sourceOf = (file) =>
  sizedSource(file.length, (from, to) => Promise.resolve(file.slice(from, to)));
const newContext = () => ({
  limits: DEFAULT_LIMITS,
  spend() {},
  damage: new DamageLog("MP4 file"),
});

Deno.test("a seek goes by a sidx box of either version", async () => {
  const file = Buffer.from(container("fragmented.mp4"));
  const starts = [...file.toString("latin1").matchAll(/moof|mfra/g)]
    .map(({ index }) => index - 4);
  const sizes = starts.slice(1).map((end, i) => end - starts[i]);
  // The second entry covers all other fragments. A walk would find each of them.
  const rest = starts.at(-1) - starts[2];
  const entries = [sizes[0] + sizes[1], 2000, 0, rest, 3000, 0];
  const seek = async (bytes, time) => {
    const opened = await openMp4(sourceOf(bytes), newContext());
    return (await opened.demuxAt(time, -Infinity, newContext())).next();
  };
  const expected = await seek(file, 2.5e6);
  assert.notDeepEqual(await seek(file, 4.5e6), expected);
  for (const version of [0, 1]) {
    // earliest_presentation_time and first_offset are twice as long in version 1.
    const zeros = Array(2 << version).fill(0);
    const body = words(version << 24, 1, 1000, ...zeros, 2, ...entries);
    const indexed = Uint8Array.from([
      ...file.subarray(0, starts[0]),
      ...words(8 + body.length),
      ...Buffer.from("sidx"),
      ...body,
      ...file.subarray(starts[0], starts.at(-1)),
    ]);
    const { timestamp, data } = await seek(indexed, 4.5e6);
    assert.equal(timestamp, expected.timestamp);
    assert.deepEqual([...data], [...expected.data]);
  }
});

Deno.test("sound behind the place being read comes from a file, and is damage in a stream", async () => {
  const file = Uint8Array.from({ length: 40 }, (_, i) => i);
  const at = (i) => ({ offset: [30, 10][i], size: 2, time: i });
  const track = {
    audio: { codec: "aac" },
    timing: { scale: 1000, origin: 0 },
    table: { count: 2, placed: 2, at },
  };
  const stream = new StreamSource(
    ReadableStream.from([file]),
    DEFAULT_LIMITS.maxBufferBytes,
  );
  for (
    const [source, expected, isDamaged] of [
      [sourceOf(file), [30, 31, 10, 11], false],
      [stream, [30, 31], true],
    ]
  ) {
    const reader = new ByteReader(source, newContext()), bytes = [];
    await new SoundReader(reader, track, ({ data }) => bytes.push(...data))
      .readUpTo(Infinity, Infinity);
    assert.deepEqual([bytes, reader.damage.any], [expected, isDamaged]);
  }
});
