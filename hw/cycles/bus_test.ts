import assert from "node:assert/strict";
import { Bus } from "./bus.ts";
import { Clock } from "./ip/clock.ts";
import { AVAILABLE, Op, operandOf } from "./ip/command.ts";
import { firstOneDetector } from "./ip/shifter.ts";

/** A bus at the start of `bits`, whose first two words are in the buffer. */
function busAt(bits) {
  const bytes = bits.replaceAll(" ", "").match(/.{1,8}/g)
    .map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  const bus = new Bus();
  bus.openSlice(Uint8Array.from(bytes), 0);
  bus.run("mb_type", Op.Bits, 0);
  return bus;
}

/** The values of a signal in each cycle of a command, and the command's value. */
function watch(bus, path, op, operand = 0) {
  const signal = bus.ip.clock.signals.find((signal) => signal.path === path);
  const seen = [];
  bus.probes.push({ cycle: () => seen.push(signal.q) });
  const value = bus.run("mb_type", op, operand);
  bus.probes.pop();
  return [seen.join(""), value];
}

function block(bus) {
  const levels = new Int16Array(16);
  bus.readBlock(levels);
  return [...levels];
}

Deno.test("Registers change together at the edge, within their width", () => {
  const clock = new Clock();
  const [a, b] = [clock.register("t.a", 4, 1), clock.register("t.b", 4, 2)];
  a.set(b.q + 16);
  b.set(a.q);
  assert.deepEqual([a.q, b.q], [1, 2]);
  clock.edge();
  assert.deepEqual([a.q, b.q, clock.cycle], [2, 1, 1]);
});

Deno.test("The first-one detector counts the zeros of all 16-bit inputs", () => {
  for (let bits = 0; bits < 1 << 16; bits++) {
    assert.equal(firstOneDetector(bits), Math.clz32(bits) - 16);
  }
});

Deno.test("The example of section 3.10 passes through the states of Fig. 9", () => {
  const bus = busAt("0000100 011 1 0010 111 10 1 1 01");
  assert.deepEqual(
    watch(bus, "cavld.state", Op.CavlcBlock, operandOf(0, 0, 2)),
    ["7" + "1" + "222" + "33" + "4" + "5555" + "6", 5],
  );
  assert.deepEqual(block(bus).slice(0, 9), [0, 3, 0, 1, -1, -1, 0, 1, 0]);
  assert.equal(bus.ip.position, 24);
  const { coeff_token, level, run_before } = bus.ledger.costs;
  assert.deepEqual([coeff_token, level, run_before], [
    { cycles: 1, bits: 7 },
    { cycles: 2, bits: 5 },
    { cycles: 4, bits: 6 },
  ]);
});

Deno.test("An empty block takes three cycles, in the table of its neighbours", () => {
  const bus = busAt("000011");
  const operand = operandOf(AVAILABLE | 7, AVAILABLE | 8, 2);
  assert.deepEqual(watch(bus, "cavld.state", Op.CavlcBlock, operand), [
    "716",
    0,
  ]);
  assert.equal(bus.ip.position, 6);
});

Deno.test("A level_prefix of 16 takes a second cycle, and a new word a stall", () => {
  const bus = busAt(`000101 ${"0".repeat(16)}1 ${"0".repeat(13)} 1`);
  const [states] = watch(bus, "cavld.state", Op.CavlcBlock, operandOf(0, 0, 2));
  assert.equal(states, "712" + "33" + "44" + "56");
  // levelCode is 15 + 15 + (1 << 13) - 4096 + 2.
  assert.equal(block(bus)[0], 2065);
});

Deno.test("Exp-Golomb codes reach 32 bits, and no further", () => {
  const longest = `${"0".repeat(31)}1${"1".repeat(31)}`;
  assert.equal(busAt(longest).run("mvd", Op.Unsigned) >>> 0, 2 ** 32 - 2);
  assert.equal(busAt(longest).run("mvd", Op.Signed), 1 - 2 ** 31);
  assert.throws(() => busAt(`0${longest}`).run("mvd", Op.Signed), {
    code: "invalid",
    message: /mvd/,
  });
  assert.deepEqual(watch(busAt("00101"), "exp_golomb.state", Op.Signed), [
    "01",
    -2,
  ]);
});

Deno.test("Bins pass through the states of Fig. 82", () => {
  const bus = busAt("0".repeat(128));
  const [filling] = watch(bus, "cabad.state", Op.InitContexts, 26);
  assert.equal(filling, `7${"8".repeat(460)}`);
  bus.run("init_engine", Op.InitEngine);
  assert.equal(bus.ip.position, 9);
  const states = (op) => watch(bus, "cabad.state", op)[0];
  assert.equal(states(Op.EndOfSliceFlag), "734");
  // The flag that uses up the first 16 bits waits for more, and for a word.
  while (bus.ip.position < 24) {
    assert.equal(states(Op.TransformSize8x8Flag), "71234");
  }
  let last;
  while (bus.ip.position === 24) last = states(Op.TransformSize8x8Flag);
  assert.equal(last, "7123466");
});
