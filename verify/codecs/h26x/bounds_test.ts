// What a stream can make the decoder hold: each bound is met, and its room comes back.
import assert from "node:assert/strict";
import { DecodeError } from "../../../core/errors.ts";
import { DamageTracker } from "../../../core/h264/damage.ts";
import { ParameterSets } from "../../../core/h264/parameter_sets.ts";
import { PartitionJoiner } from "../../../core/h264/partitions.ts";
import { nalOf, pps, sps, ue } from "../../../core/h264/test_streams.ts";
import { MAX_SEI_BYTES, SeiReader } from "../../../core/h26x/sei.ts";
import { OutputOrder } from "../../../core/hevc/output_order.ts";
import { Delivery, InOrder } from "../../../core/process/delivery.ts";
import { times } from "../../harness/dice.ts";

Deno.test("a picture keeps SEI up to its bound, however small the messages", () => {
  const reader = new SeiReader();
  for (const size of [0, 128, 0]) {
    const unit = Uint8Array.of(6, 4, size, ...times(size, () => 9), 0x80);
    times(600, () => reader.read(unit));
    assert.equal(
      reader.take().length,
      Math.floor(MAX_SEI_BYTES / (size + 256)),
    );
  }
});

Deno.test("a delivery has room for so many pictures and bytes, again and again", () => {
  const delivery = new Delivery(assert.fail, new InOrder());
  for (
    const [resources, most] of [[{ stores: [] }, 2], [{ bytes: 2 ** 20 }, 7], [{
      stores: [],
    }, 2], [{ bytes: 2 ** 20 }, 7]]
  ) {
    const rooms = times(most + 1, () => {
      delivery.queueWith(0, () => {}, resources);
      return delivery.hasRoom(2);
    });
    assert.equal(rooms.indexOf(false), most);
    delivery.take();
    assert.ok(delivery.idle);
  }
});

Deno.test("data partitions wait within their room, and the oldest slice goes first", () => {
  const joiner = new PartitionJoiner(() => 100);
  const add = (sliceId, length) =>
    joiner.add({
      header: {
        sliceId,
        pps: {},
        sliceType: 0,
        redundantPicCnt: 0,
        reference: true,
      },
      nal: { data: new Uint8Array(length) },
    }, true);
  const taken = () => joiner.take()?.header.sliceId;
  for (const _ of [1, 2]) {
    for (const sliceId of [0, 1]) add(sliceId, 50);
    assert.equal(taken(), undefined);
    add(2, 1);
    assert.deepEqual(times(2, taken), [0, undefined]);
    joiner.addPartition(nalOf(0x24, ue(1) + "1".repeat(2000)));
    assert.equal(joiner.take().partitions.c.payload.length, 50);
    joiner.end();
    assert.equal(taken(), 2);
  }
  times(1025, (sliceId) => add(sliceId, 0));
  assert.deepEqual(times(2, taken), [0, undefined]);
});

Deno.test("HEVC's frames leave early for just as long as memory lacks for the next", () => {
  const buffering = {
    capacity: 16,
    reorder: 4,
    maxReorder: 16,
    latency: Infinity,
  };
  for (let surfaces = 3; surfaces <= 8; surfaces++) {
    const order = new OutputOrder();
    times(4, (poc) => order.add({ poc }, buffering));
    order.makeRoom([{}, {}], buffering, (count) => count <= surfaces);
    const left = times(4, () => order.take()).filter(Boolean);
    assert.equal(left.length, Math.max(0, 2 + 4 + 1 - surfaces));
  }
});

Deno.test("a stray tool ends a stream in its third picture, unless other damage comes between", () => {
  const tracker = new DamageTracker(() => {});
  const error = new DecodeError("unsupported", "");
  const stray = (picture) => tracker.noteStray(error, { picture });
  [0, 0, 1].forEach(stray);
  tracker.noteFault(error, {}, { picture: 2, nal: {} });
  [3, 4, 4].forEach(stray);
  assert.throws(() => stray(5), error);
});

Deno.test("where long PPSs fill their room, the one that came longest ago gives way", () => {
  const sets = new ParameterSets();
  sets.addSps(sps());
  // Six of the greatest length fit.
  [0, 1, 2, 3, 4, 5, 0, 6].forEach((id, i) => {
    const data = new Uint8Array(65536).fill(i + 1);
    data.set(pps({ id }).data);
    sets.addPps({ data });
  });
  assert.throws(() => sets.activate(1), { code: "missing-parameter-set" });
  for (const id of [0, 2, 6]) assert.equal(sets.activate(id).id, id);
});
