/**
 * Commands on bits that no slice would survive long enough to reach: the longest
 * codes, and every fault. They hold the Verilog to the model at its limits.
 *
 * @module
 */
import { DecodeError } from "../../../core/errors.ts";
import type { Bus } from "../../../hw/cycles/bus.ts";
import { AVAILABLE, Op, operandOf } from "../../../hw/cycles/ip/command.ts";
import { Dice } from "../../harness/dice.ts";
import { CabacEncoder } from "../../codecs/h264/cabac/encoder.ts";

/** Starts a slice of `bits`, and runs commands on it until one is faulty. */
function attempt(bus: Bus, bits: string, commands: [Op, number?][]): void {
  const bytes = bits.match(/.{1,8}/g)!
    .map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  bus.openSlice(Uint8Array.from(bytes), 0);
  try {
    for (const [op, operand] of commands) {
      bus.run("mb_type", op, operand);
      if (op === Op.CavlcBlock || op === Op.Levels) {
        bus.readBlock(new Int16Array(64));
      }
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
}

function cavlcExtremes(bus: Bus): void {
  const dice = new Dice(1);
  const noise = (length: number): string =>
    Array.from({ length }, () => dice.pick([0, 1])).join("");
  for (let zeros = 0; zeros <= 33; zeros++) {
    const code = (): string => `${"0".repeat(zeros)}1${noise(40)}`;
    attempt(bus, code(), [[Op.Unsigned]]);
    attempt(bus, code(), [[Op.Signed]]);
    for (let i = 0; i < 40; i++) {
      const nA = AVAILABLE | dice.pick([0, 0, 2, 4, 8]);
      const block = operandOf(nA, 0, dice.pick([1, 2, 3]));
      const start = noise(dice.pick([0, 2, 6, 9, 14]));
      attempt(bus, start + code(), [[Op.CavlcBlock, block]]);
    }
  }
  // One level: 32768 and -32768.
  for (const levelCode of [65534, 65535]) {
    const suffix = (levelCode - 61472).toString(2).padStart(16, "0");
    const bits = `000101${"0".repeat(19)}1${suffix}1`;
    attempt(bus, bits, [[Op.CavlcBlock]]);
  }
}

/** A slice whose contexts and engine are set up, with the bins of `encode`. */
function attemptBins(
  bus: Bus,
  commands: [Op, number?][],
  encode: (encoder: CabacEncoder) => void,
): void {
  const encoder = new CabacEncoder(new Uint8Array(256), { sliceQp: 26 });
  encode(encoder);
  const bits = Array.from(
    encoder.terminateSlice(),
    (byte) => byte.toString(2).padStart(8, "0"),
  );
  const setUp: [Op, number?][] = [[Op.InitContexts, 26], [Op.InitEngine]];
  attempt(bus, bits.join(""), [...setUp, ...commands]);
}

function cabacExtremes(bus: Bus): void {
  for (const offset of [509, 510, 511]) {
    attempt(bus, offset.toString(2), [[Op.InitEngine]]);
  }
  // An mb_qp_delta without an end.
  attemptBins(bus, [[Op.MbQpDelta]], (encoder) => {
    for (let i = 0; i < 70; i++) encoder.encodeBin([60, 62][i] ?? 63, 1);
  });
  // One level in a block of Intra_16x16 DC: 32768, -32768, and without an end.
  const escape = (32768 - 14).toString(2).replace("1", `${"1".repeat(14)}0`);
  for (const bins of [`${escape}0`, `${escape}1`, "1".repeat(40)]) {
    attemptBins(bus, [[Op.SignificanceMap], [Op.Levels]], (encoder) => {
      for (const ctxIdx of [105, 166, 228]) encoder.encodeBin(ctxIdx, 1);
      for (let i = 1; i < 14; i++) encoder.encodeBin(232, 1);
      for (const bin of bins) encoder.encodeBypass(Number(bin));
    });
  }
}

export function runExtremes(bus: Bus): void {
  cavlcExtremes(bus);
  cabacExtremes(bus);
}
