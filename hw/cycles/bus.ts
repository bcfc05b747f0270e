/**
 * The IP is the modelled hardware block, in `ip/`, and the host is the processor
 * that drives it. This is the host's side of their bus: it starts commands,
 * supplies input words, runs the clock and reads results.
 *
 * @module
 */
import { DecodeError } from "../../core/errors.ts";
import { Op } from "./ip/command.ts";
import { EntropyIp } from "./ip/entropy_ip.ts";
import { type Element, Ledger } from "./ledger.ts";

/** Watches the IP at work. */
export interface Probe {
  /** Gives the RBSP of the next slice, with its first bit at the top of a word. */
  slice?(words: Int32Array): void;
  /** Comes before the commands of a macroblock, or of a run of skipped ones. */
  macroblock?(address: number): void;
  /** Comes in each cycle, before its closing edge. */
  cycle?(): void;
  /** Comes when a command is done, while it and its results are on the pins. */
  command?(cycles: number): void;
  /** Gives the levels of the last command, in scan order. */
  block?(coeffLevel: ArrayLike<number>): void;
}

/** What a cycle in each state of the CAVLC decoder is charged to, from state 1. */
const CAVLD_ELEMENTS: readonly Element[] = [
  "coeff_token",
  "trailing_ones",
  "level",
  "total_zeros",
  "run_before",
  "block_handshake",
  "block_handshake",
];

/** A host that answers at once: it adds no cycle to those of the IP. */
export class Bus {
  readonly ip: EntropyIp = new EntropyIp();
  readonly probes: Probe[] = [];
  /** Where cycles and bits are counted. */
  ledger: Ledger = new Ledger();
  #words = new Int32Array(0);

  /** Points the IP at a bit of a new RBSP, behind whose end it finds zeros. */
  openSlice(rbsp: Uint8Array, position: number): void {
    const words = this.#words = new Int32Array(rbsp.length + 3 >> 2);
    for (let i = 0; i < rbsp.length; i++) {
      words[i >> 2] |= rbsp[i] << 24 - 8 * (i & 3);
    }
    for (const probe of this.probes) probe.slice?.(words);
    this.run("load_buffer", Op.NextSlice, position);
  }

  /**
   * Clocks the IP from the start of a command until it is idle again.
   *
   * @throws {DecodeError} If it reports a fault.
   */
  run(element: Element, op: Op, operand: number = 0): number {
    const { ip, ledger } = this;
    const { command, clock } = ip;
    const firstCycle = clock.cycle;
    command.op.q = op;
    command.operand.q = operand;
    command.start.q = 1;
    do {
      if (op === Op.CavlcBlock) element = CAVLD_ELEMENTS[ip.cavld.state.q - 1];
      const cost = ledger.costs[element];
      const { position } = ip;
      do {
        this.#tick();
        cost.cycles++;
      } while (op !== Op.CavlcBlock && !ip.idle);
      if (op > Op.Seek) cost.bits += ip.position - position;
    } while (!ip.idle);
    ledger.commands++;
    for (const probe of this.probes) probe.command?.(clock.cycle - firstCycle);
    if (!ip.fault) return ip.value;
    const reason = `The IP reports an invalid code or value in ${element}`;
    throw new DecodeError("invalid", reason);
  }

  /** Reads out the block that the last command has decoded, in scan order. */
  readBlock(coeffLevel: { [place: number]: number; length: number }): void {
    const { command, cavld, cabad: { elements }, value: count } = this.ip;
    const cavlc = command.op.q === Op.CavlcBlock;
    const levels = cavlc ? cavld.levels : elements.levels;
    for (let i = count - 1, place = 0; i >= 0; i--, place++) {
      if (cavlc) place += cavld.runs[i].q;
      else while ((elements.map[place >> 5].q >> place & 1) === 0) place++;
      coeffLevel[place] = levels[i].q << 16 >> 16;
    }
    for (const probe of this.probes) probe.block?.(coeffLevel);
  }

  #tick(): void {
    const { ip, probes } = this;
    for (let i = 0; i < probes.length; i++) probes[i].cycle?.();
    const address = ip.shifter.address.q;
    ip.tick(address < this.#words.length ? this.#words[address] : 0);
    ip.command.start.q = 0;
  }
}
