/**
 * Golden vectors, as files for `$readmemh`. They are a stored format, which
 * `docs/reference/cycles.md` describes and `verify/features/cycles/vectors_v1/` pins.
 *
 * @module
 */
import type { Probe } from "./bus.ts";
import type { EntropyIp } from "./ip/entropy_ip.ts";
import { TextBuffer } from "./text_buffer.ts";

const VERSION = 1;

/** The name of one of the five files of a set of golden vectors. */
export type VectorFile =
  | "header.hex"
  | "input.hex"
  | "commands.hex"
  | "expected.hex"
  | "coefficients.hex";

type WriteFile = (file: VectorFile, text: string) => void;

function hex(value: number, digits: number): string {
  return (value >>> 0).toString(16).padStart(digits, "0");
}

class HexFile extends TextBuffer {
  entries = 0;

  constructor(write: WriteFile, file: VectorFile, layout: string) {
    super((text) => write(file, text));
    this.line(`// framepipe golden vectors, version ${VERSION}: ${layout}`);
  }

  add(entry: string): void {
    this.line(entry);
    this.entries++;
  }
}

/** Records what goes into the IP and what comes out of it. */
export class VectorWriter implements Probe {
  readonly #ip: EntropyIp;
  readonly #header: HexFile;
  readonly #input: HexFile;
  readonly #commands: HexFile;
  readonly #expected: HexFile;
  readonly #coefficients: HexFile;
  #slices = 0;
  /** Where the next command belongs, if no comment has said so yet. */
  #place: string | undefined;

  constructor(ip: EntropyIp, write: WriteFile) {
    const open = (file: VectorFile, layout: string): HexFile =>
      new HexFile(write, file, layout);
    this.#ip = ip;
    this.#header = open("header.hex", "version, words, commands, coefficients");
    this.#input = open("input.hex", "each slice's length, then its words");
    this.#commands = open("commands.hex", "op_operand");
    this.#expected = open("expected.hex", "fault_value_position_cycles");
    this.#coefficients = open("coefficients.hex", "place_level");
  }

  slice(words: Int32Array): void {
    this.#place = `slice ${this.#slices++}`;
    this.#input.line(`// ${this.#place}`);
    this.#input.add(hex(words.length, 8));
    for (const word of words) this.#input.add(hex(word, 8));
  }

  macroblock(address: number): void {
    this.#place = `macroblock ${address}`;
  }

  command(cycles: number): void {
    const { command: { op, operand }, fault, value, position } = this.#ip;
    const comment = this.#place ? ` // ${this.#place}` : "";
    this.#place = undefined;
    this.#commands.add(`${hex(op.q, 2)}_${hex(operand.q, 8)}${comment}`);
    this.#expected.add(
      `${Number(fault)}_${hex(value, 8)}_${hex(position, 8)}_${hex(cycles, 4)}`,
    );
  }

  block(coeffLevel: ArrayLike<number>): void {
    for (let place = coeffLevel.length - 1; place >= 0; place--) {
      const level = coeffLevel[place] & 0xffff;
      if (level) this.#coefficients.add(`${hex(place, 2)}_${hex(level, 4)}`);
    }
  }

  /** Writes what is held back, and last the header. */
  close(): void {
    const counted = [this.#input, this.#commands, this.#coefficients];
    this.#header.add(hex(VERSION, 8));
    for (const file of counted) this.#header.add(hex(file.entries, 8));
    for (const file of [...counted, this.#expected, this.#header]) file.flush();
  }
}
