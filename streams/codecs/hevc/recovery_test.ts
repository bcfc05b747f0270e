import assert from "node:assert/strict";
import { NalType } from "../../../core/hevc/nal.ts";
import expected from "../../../fixtures/hevc/hevc.json" with { type: "json" };
import { createDecoder } from "../../../mod.ts";
import { md5Of } from "../../../verify/harness/bytes.ts";
import {
  decode,
  drain,
  eventsOf,
  from,
  joined,
  ordersOf,
  sei,
  unitsOf,
} from "./test_support.ts";

// In decoding order: 0, 4 2 1 3, 8 (CRA) 6 5 7, 12 10 9 11, 16 (CRA) 14 13 15, 19 18 17.
const OPEN = unitsOf("open-gop.265");
// A column of intra blocks sweeps the picture from 8 to 15, and from 16 to 23.
const REFRESH = unitsOf("refresh.265");
const END = { data: Uint8Array.of(NalType.EndOfSequence << 1, 1) };

const bytesOf = (units) => joined(units.map(({ data }) => data));
const run = (units, options) => decode(bytesOf(units), options);
const without = (units, ...lost) =>
  units.filter(({ poc }) => !lost.includes(poc));
const range = (first, last, mark = "") =>
  Array.from({ length: last - first + 1 }, (_, i) => `${first + i}${mark}`)
    .join(" ");
const recoveryPoint = (count) =>
  sei(6, (bits) => {
    bits.se(count);
    bits.code("10");
  });
const RECOVERING = REFRESH.flatMap((unit) =>
  [8, 16].includes(unit.poc) ? [recoveryPoint(7), unit] : unit
);

/** Every frame that is not marked is the fixture's own. */
function assertExact({ frames }, name) {
  for (const { samples, concealed, metadata: { pictureOrder } } of frames) {
    if (!concealed) {
      assert.equal(
        md5Of(samples),
        expected[name][pictureOrder],
        `Frame ${pictureOrder}`,
      );
    }
  }
}

Deno.test("joining at a CRA picture leaves out its leading pictures, with no event", async () => {
  const outcome = await run(from(OPEN, 8));
  assert.deepEqual([ordersOf(outcome), outcome.events], [range(8, 19), []]);
  assertExact(outcome, "open-gop.265");
  assert.equal(
    ordersOf(await run(from(OPEN, 8), { showUnrecovered: true })),
    `${range(5, 7, "!")} ${range(8, 19)}`,
  );
});

Deno.test("joining before one asks for a key frame, and shows nothing until it comes", async () => {
  const outcome = await run(from(OPEN, 2));
  assert.equal(ordersOf(outcome), range(8, 19));
  assert.deepEqual(eventsOf(outcome), [
    "missing-reference",
    "key-frame-needed",
    "missing-reference",
    "missing-reference",
  ]);
  assert.match(
    (await run(from(REFRESH, 2))).error.message,
    /before any key frame/,
  );
});

Deno.test("joining at a recovery point shows the frames from the end of the refresh on", async () => {
  const start = RECOVERING.findIndex(({ poc }) => poc === 8) - 1;
  const units = [...REFRESH.slice(0, 3), ...RECOVERING.slice(start)];
  const outcome = await run(units);
  assert.deepEqual([ordersOf(outcome), outcome.events], [range(15, 23), []]);
  assert.equal(outcome.frames[1].metadata.recoveryPoint.frameCount, 7);
  assert.equal(
    ordersOf(await run(units, { showUnrecovered: true })),
    `${range(8, 14, "!")} ${range(15, 23)}`,
  );
});

Deno.test("a lost reference is told once, and marks the frames up to the next CRA picture", async () => {
  const outcome = await run(without(OPEN, 4));
  assert.equal(ordersOf(outcome), `0 1! 2! 3! 5! 6! 7! ${range(8, 19)}`);
  assert.deepEqual(eventsOf(outcome), [
    "missing-reference",
    "key-frame-needed",
    "key-frame-needed",
  ]);
  assertExact(outcome, "open-gop.265");
  assert.equal(
    ordersOf(await run(without(OPEN, 4), { concealment: "off" })),
    `0 ${range(8, 19)}`,
  );
});

Deno.test("the picture before a lost one stands in for it, and a refresh ends the damage", async () => {
  const outcome = await run(without(RECOVERING, 3));
  assert.equal(
    ordersOf(outcome),
    `0 1 2 ${range(4, 14, "!")} ${range(15, 23)}`,
  );
  const whole = (await run(REFRESH)).frames[4].samples,
    { samples } = outcome.frames[3];
  const error =
    samples.reduce((sum, sample, i) => sum + Math.abs(sample - whole[i]), 0) /
    samples.length;
  assert.ok(error < 8, `The mean error is ${error}`);
  // The message of a lost picture does not pass for that of the next.
  assert.equal(
    ordersOf(await run(without(RECOVERING, 8))),
    `${range(0, 7)} ${range(9, 22, "!")} 23`,
  );
});

Deno.test("a lost first segment is concealed, and does not join two pictures", async () => {
  const outcome = await run(
    OPEN.filter(({ poc, first }) => !(poc === 1 && first)),
  );
  assert.deepEqual([ordersOf(outcome), eventsOf(outcome)], [
    `0 1! ${range(2, 19)}`,
    ["missing-slice"],
  ]);
  assertExact(outcome, "open-gop.265");
});

Deno.test("a segment that comes twice is told, and costs nothing", async () => {
  const outcome = await run(
    OPEN.flatMap((unit) => unit.poc === 4 ? [unit, unit] : unit),
  );
  assert.deepEqual([ordersOf(outcome), eventsOf(outcome)], [range(0, 19), [
    "invalid",
    "invalid",
  ]]);
  assertExact(outcome, "open-gop.265");
});

Deno.test("a lost IDR picture is noticed, although its order counts name old pictures", async () => {
  const group = REFRESH.filter(({ poc = 0 }) => poc < 3);
  const outcome = await run([...group, ...without(group, 0), ...group]);
  assert.equal(ordersOf(outcome), "0 1 2 1! 2! 0 1 2");
});

Deno.test("files that begin with a CRA picture can be joined end to end", async () => {
  const outcome = await run([...OPEN, ...from(OPEN, 8)]);
  assert.deepEqual([ordersOf(outcome), outcome.events], [
    `${range(0, 19)} ${range(8, 19)}`,
    [],
  ]);
  assertExact(outcome, "open-gop.265");
  // C.5.2.2: after an end of sequence, it discards the frames that still wait.
  assert.equal(
    ordersOf(await run([...OPEN, END, ...from(OPEN, 8)])),
    `${range(0, 17)} ${range(8, 19)}`,
  );
});

Deno.test("after skipping, frames come again where they can be exact", async () => {
  const resumed = async (units, poc) => {
    using decoder = await createDecoder("hevc", {
      skip: "all",
      onEvent: assert.fail,
      noDelay: true,
      order: "display",
    });
    const frames = [];
    for (const unit of units) {
      if (unit.poc === poc) decoder.update({ skip: "none" });
      decoder.push(bytesOf([unit]));
      await drain(decoder, frames);
    }
    decoder.flush();
    return { frames: await drain(decoder, frames) };
  };
  const outcome = await resumed(OPEN, 2);
  assert.equal(ordersOf(outcome), range(8, 19));
  assertExact(outcome, "open-gop.265");
  assert.equal(ordersOf(await resumed(RECOVERING, 3)), range(15, 23));
});

Deno.test("a key frame's second segment that comes twice begins no picture", async () => {
  const outcome = await run(
    OPEN.flatMap((unit) => unit.poc === 0 && !unit.first ? [unit, unit] : unit),
  );
  assert.deepEqual([ordersOf(outcome), eventsOf(outcome)], [range(0, 19), [
    "invalid",
  ]]);
});
