/**
 * What must hold of every code in the registry. Each check throws if it fails.
 *
 * @module
 */
import assert from "node:assert/strict";
import { DecodeError } from "../../../../core/errors.ts";
import { RbspReader } from "../../../../core/h26x/rbsp_reader.ts";
import { Dice, times } from "../../../harness/dice.ts";
import type { PackedReader } from "./packed_reader.ts";
import type { Code, Codeword, PackedCode } from "./registry.ts";

/** No codeword starts another, and no value has two. */
export function checkPrefixFree({ name, codewords }: Code): void {
  // In sorted order, a prefix stands right before a word that it starts.
  codewords.map(([bits]) => bits).sort().forEach((bits, i, sorted) => {
    assert.match(bits, /^[01]+$/);
    const next = sorted[i + 1] ?? "";
    assert.ok(!next.startsWith(bits), `${name}: ${bits} starts ${next}`);
  });
  const values = new Set(codewords.map(([, value]) => value));
  assert.equal(values.size, codewords.length, `${name}: a value is repeated`);
}

/** The shortest bit strings that start no codeword. */
export function gapsOf(
  { codewords, gaps }: Pick<Code, "codewords" | "gaps">,
): readonly string[] {
  const search = (bits: string): string[] => {
    const match = codewords.find(([codeword]) => codeword.startsWith(bits));
    if (!match) return [bits];
    return match[0] === bits ? [] : [...search(bits + 0), ...search(bits + 1)];
  };
  return gaps ?? search("");
}

const dice = new Dice(264);
/** Bits to put around a code: zeros, ones and noise. */
const FILLERS = ["0", "1", times(128, () => dice.below(2)).join("")]
  .map((bits) => bits.padEnd(128, bits));

/** Calls `read` with `bits` at each alignment in a word, amid each filler. */
function atEveryAlignment(
  bits: string,
  read: (rbsp: Uint8Array, start: number) => void,
): void {
  for (let start = 0; start < 32; start++) {
    for (const filler of FILLERS) {
      const text = filler.slice(0, start) + bits +
        filler.slice(start, start + 64);
      const rbsp = new Uint8Array(Math.ceil(text.length / 8));
      for (let i = 0; i < text.length; i++) {
        if (text[i] === "1") rbsp[i >> 3] |= 0x80 >> i % 8;
      }
      read(rbsp, start);
    }
  }
}

/** How a module reads a code, if it has it. */
function packedIn(
  reader: PackedReader,
  { packed }: Code,
): PackedCode | undefined {
  return packed?.deep && !reader.wide ? undefined : packed;
}

/** Both paths read each codeword, and no more, wherever it lies. */
export function checkCodewords(code: Code, reader: PackedReader): void {
  const packed = packedIn(reader, code);
  for (const [bits, value] of code.codewords) {
    atEveryAlignment(bits, (rbsp, start) => {
      const expect = (path: string, found: number, end: number): void => {
        if (found === value && end === start + bits.length) return;
        assert.fail(
          `${code.name}: the ${path} path read ${bits} at bit ${start} ` +
            `as ${found} in ${end - start} bits, not as ${value}`,
        );
      };
      const software = new RbspReader(rbsp, start);
      expect("software", code.software(software), software.position);
      if (!packed) return;
      reader.open(rbsp, start);
      expect("packed", packed.read(reader), reader.position);
      assert.equal(reader.errors, 0, `${code.name}: ${bits} raised an error`);
    });
  }
}

/** Both paths refuse all bits that start no codeword, wherever they lie. */
export function checkInvalidCodes(code: Code, reader: PackedReader): void {
  const { name, software } = code, packed = packedIn(reader, code);
  for (const gap of gapsOf(code)) {
    const message = `${name}: ${gap} is not refused`;
    atEveryAlignment(gap, (rbsp, start) => {
      const read = (): number => software(new RbspReader(rbsp, start));
      assert.throws(read, DecodeError, message);
    });
    if (!packed) continue;
    atEveryAlignment((packed.within?.lead ?? "") + gap, (rbsp, start) => {
      reader.open(rbsp, start);
      (packed.within ?? packed).read(reader);
      assert.ok(reader.errors & packed.errors, message);
    });
  }
}

/** No listed code is longer than this; of a sampled one, all this long is listed. */
const WIDTH = 16;

/**
 * The packed look-up equals a bit-by-bit walk for every string as long as the
 * longest codeword, with zeros and with ones behind it.
 */
export function checkEveryInput(code: Code, reader: PackedReader): void {
  const { name, gaps } = code, packed = packedIn(reader, code);
  if (!packed) return;
  const longest = Math.max(...code.codewords.map(([bits]) => bits.length));
  assert.ok(gaps || longest <= WIDTH, `${name} is too long to try every input`);
  const width = Math.min(longest, WIDTH);
  // A node of the code's tree is named by a 1 and the bits that lead to it.
  const leaves = new Array<Codeword | undefined>(2 << width).fill(undefined);
  for (const codeword of code.codewords) {
    if (codeword[0].length <= width) {
      leaves[parseInt(1 + codeword[0], 2)] = codeword;
    }
  }
  for (let input = 0; input < 1 << width; input++) {
    let node = 1;
    for (let bit = width - 1; bit >= 0 && !leaves[node]; bit--) {
      node = 2 * node + (input >> bit & 1);
    }
    const leaf = leaves[node];
    if (!leaf && gaps) continue;
    for (const rest of [0, -1]) {
      reader.openWord(input << 32 - width | rest >>> width, rest);
      const value = packed.read(reader);
      const agrees = leaf
        ? value === leaf[1] && reader.position === leaf[0].length &&
          !reader.errors
        : value === -1 || reader.errors !== 0;
      if (agrees) continue;
      const bits = input.toString(2).padStart(width, "0");
      assert.fail(`${name}: ${bits} gave ${value}, and the walk ${leaf?.[1]}`);
    }
  }
}
