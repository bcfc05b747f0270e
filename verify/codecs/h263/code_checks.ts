/** What must hold of each code in `tables.ts`, on both paths. @module */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Dice } from "../../harness/dice.ts";
import { gapsOf } from "../h264/tables/checks.ts";
import type { Parsed, Rig } from "./rig.ts";
import type { MacroblockCode } from "./tables.ts";

/** The longest codeword of a table, with its sign. */
const WIDTH = 13;

/** Noise, with `bits` in it from `start` on. */
export function amidNoise(
  dice: Dice,
  start: number,
  bits: string,
  size: number = 48,
): Uint8Array {
  const data = new Uint8Array(size).map(() => dice.below(256));
  for (let i = 0, at = start; i < bits.length; i++, at++) {
    const mask = 0x80 >> at % 8;
    data[at >> 3] = bits[i] === "1"
      ? data[at >> 3] | mask
      : data[at >> 3] & ~mask;
  }
  return data;
}

/** Parses a macroblock on both paths, which must end alike. */
export function parseOnBoth(
  rig: Rig,
  data: Uint8Array,
  start: number,
  modes: number,
): Parsed {
  const packed = rig.packed(data, start, modes),
    software = rig.software(data, start, modes);
  const end = 8 * data.length;
  const same = packed.fault === software.fault &&
    Math.min(packed.position, end) === Math.min(software.position, end) &&
    (!packed.record || Buffer.compare(packed.record, software.record!) === 0);
  if (!same) {
    assert.deepEqual(
      packed,
      software,
      `The paths differ on ${data} from bit ${start}`,
    );
  }
  return packed;
}

export function checkCode(rig: Rig, code: MacroblockCode): void {
  const { name, lead, modes } = code, dice = new Dice(263);
  const parse = (bits: string, start: number, size?: number): Parsed =>
    parseOnBoth(rig, amidNoise(dice, start, lead + bits, size), start, modes);

  for (const [bits, value] of code.codewords) {
    // The rest of the macroblock is noise, which is drawn again until it is valid.
    let record;
    for (let start = 0; !record; start++) {
      assert.ok(start < 2000, `${name}: ${bits} is never accepted`);
      ({ record } = parse(bits, start % 32));
    }
    const found = code.valueIn(new DataView(record.buffer, record.byteOffset));
    assert.equal(found, value, `${name}: ${bits} is read as ${found}`);
  }
  for (const gap of gapsOf(code)) {
    for (let start = 0; start < 32; start++) {
      const { fault, position } = parse(gap, start);
      assert.deepEqual(
        [fault, position],
        [code.fault, start + lead.length],
        `${name}: ${gap} is not refused`,
      );
    }
  }
  // Both paths must also agree on every string of bits that can index a table.
  const width = Math.min(
    WIDTH,
    Math.max(...code.codewords.map(([bits]) => bits.length)),
  );
  for (let input = 0; input < 1 << width; input++) {
    parse(input.toString(2).padStart(width, "0"), input % 32, 12);
  }
}
