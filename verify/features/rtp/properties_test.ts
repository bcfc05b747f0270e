import assert from "node:assert/strict";
import fc from "fast-check";
import { slowTest } from "../../harness/property.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import { chooser, delay, mangle, transmit } from "./arbitraries.ts";
import { draftsOf, picturesOf, write } from "./sender.ts";
import {
  CLIP,
  md5sOf,
  PICTURES,
  play,
  receive,
  TRACKS,
} from "./test_support.ts";

const SCALE = Number(Deno.env.get("RTP_RUNS") ?? 1);
const runs = (count) => ({ seed: 6184, numRuns: count * SCALE });
const windows = fc.constantFrom(0, 1, 2, 27, 256);
const PYRAMID = fixture("cabac-pyramid-weights-matrices.264");

/** The packets of a random sender, reordered and with some repeated. */
function network(pictures, reorderWindow, choose) {
  const { drafts, tracks } = transmit(pictures, choose);
  const packets = delay(drafts, reorderWindow, choose)
    .flatMap((draft) => choose(20) ? [draft] : [draft, draft]);
  return { packets, options: { tracks, reorderWindow } };
}

Deno.test("any packetisation, reordered inside the window, gives the same access units", () => {
  const expected = PICTURES.map((picture, i) => ({
    data: concat(...picture.flatMap((nal) => [[0, 0, 0, 1], nal])),
    timestamp: 40000 * i,
    loss: false,
  }));
  fc.assert(
    fc.property(chooser, windows, (start, window) => {
      const { packets, options } = network(PICTURES, window, start());
      const { units, stats } = receive(packets, options);
      assert.deepEqual(
        units.map(({ data, timestamp, loss }) => ({ data, timestamp, loss })),
        expected,
      );
      assert.equal(stats.packets + stats.duplicates, packets.length);
    }),
    runs(150),
  );
});

Deno.test("any packetisation, reordered inside the window, gives the same frames", async () => {
  const expected = await md5sOf(PYRAMID);
  await fc.assert(
    fc.asyncProperty(chooser, windows, async (start, window) => {
      const { packets, options } = network(
        picturesOf(PYRAMID),
        window,
        start(),
      );
      const { md5s, events, error } = await play(packets, options);
      assert.deepEqual([md5s, events, error], [expected, [], undefined]);
    }),
    runs(15),
  );
});

Deno.test("any loss is counted, and a unit that is not flagged is whole", () => {
  const drafts = draftsOf(PICTURES);
  const clean = receive(drafts).units;
  fc.assert(
    fc.property(chooser, windows, (start, reorderWindow) => {
      const choose = start();
      // Nothing tells of a loss before the first packet or after the last.
      const kept = delay(drafts, reorderWindow, choose).filter(({ sequence }) =>
        sequence % (drafts.length - 1) === 0 || choose(12)
      );
      const { units, stats } = receive(kept, {
        tracks: TRACKS,
        reorderWindow,
      });
      assert.equal(stats.lost, drafts.length - kept.length);
      for (const unit of units) {
        const original = clean.find((u) =>
          u.key === unit.key && u.data.join() === unit.data.join()
        );
        assert.ok(unit.loss || original);
      }
    }),
    runs(30),
  );
});

slowTest(
  "loss and garbage never end a stream that has begun, and it recovers",
  async () => {
    const clean = await md5sOf(CLIP);
    const pictures = [...PICTURES, ...PICTURES, ...PICTURES];
    await fc.assert(
      fc.asyncProperty(
        chooser,
        windows,
        fc.constantFrom(1, 3, 20),
        async (start, reorderWindow, rarity) => {
          const choose = start();
          const drafts = draftsOf(pictures);
          const third = drafts.length / 3;
          // A flipped bit could pose as a later packet, so the last ones lie far off.
          for (const draft of drafts.slice(2 * third)) draft.sequence += 0x5555;
          const packets = drafts.map(write);
          const { md5s, error } = await play([
            ...packets.slice(0, third),
            ...mangle(packets.slice(third, 2 * third), rarity, choose),
            ...packets.slice(2 * third),
          ], { tracks: TRACKS, reorderWindow });
          assert.ifError(error);
          assert.deepEqual(md5s.slice(0, clean.length), clean);
          assert.deepEqual(md5s.slice(-4), clean.slice(-4));
        },
      ),
      runs(25),
    );
  },
);

Deno.test("no bytes make a receiver throw, or give more than a bounded multiple of them", () => {
  fc.assert(
    fc.property(
      chooser,
      windows,
      fc.constantFrom(1, 2, 10),
      (start, window, rarity) => {
        const choose = start();
        const { packets, options } = network(PICTURES, window, choose);
        const input = mangle(packets.map(write), rarity, choose);
        const { units } = receive(input, options);
        const size = (all) => all.reduce((sum, bytes) => sum + bytes.length, 0);
        assert.ok(size(units.map((unit) => unit.data)) <= 2 * size(input));
      },
    ),
    runs(150),
  );
});
