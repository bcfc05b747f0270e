/** What the traces of slice data share in H.264 and HEVC. @module */
import { CabacDecoder } from "../../core/h26x/cabac_engine.ts";
import type { RbspReader } from "../../core/h26x/rbsp_reader.ts";
import type { TraceBin } from "./entries.ts";
import type { Settings } from "./options.ts";
import type { Draft, Unit } from "./unit.ts";

/** Listens to a parser, and gathers the elements of a macroblock or coding tree unit. */
export abstract class DataTrace {
  protected readonly settings: Settings;
  /** The elements of the current macroblock. No more than one macroblock is held. */
  protected readonly elements: Draft[] = [];
  /** The last element, also if it is not shown, as it may be the one at fault. */
  protected last: Draft | undefined;
  /** CurrMbAddr, or CtbAddrInRs. */
  protected address = 0;
  protected blockName: string | undefined;
  readonly #offsetName: string;
  readonly #bins: TraceBin[] = [];
  /** Bits of the next element that its bins so far have taken. */
  #binBits = 0;

  /** `offsetName` is the standard's name for the offset of the arithmetic decoder. */
  constructor(settings: Settings, offsetName: string) {
    this.settings = settings;
    this.#offsetName = offsetName;
  }

  /** The unit that is being read. */
  protected abstract get unit(): Unit;
  /** How far the parser has read in it. */
  protected abstract get position(): number;
  abstract element(name: string, value: number): void;

  derived(name: string, value: number): void {
    this.last!.note = `${name} ${value}`;
  }

  engine(bits: RbspReader): CabacDecoder {
    return new TracedEngine(bits, this);
  }

  /** No syntax element has the engine's first bits, so its variable stands in. */
  engineStarted(): void {
    const bits = this.unit.bits(this.position - 9, this.position);
    this.element(this.#offsetName, parseInt(bits, 2));
  }

  /** Notes a bin, and passes its value on. */
  bin(ctxIdx: TraceBin["ctxIdx"], value: number): number {
    if (this.settings.depth !== "bins") return value;
    const { unit } = this;
    const bits = unit.bits(unit.position + this.#binBits, this.position);
    this.#binBits += bits.length;
    this.#bins.push({ ctxIdx, value, bits });
    return value;
  }

  /** Adds the element that ends where the parser is. */
  protected add(label: string, value: number, note: string | undefined): void {
    const { position, address, blockName } = this;
    const element = this.unit.element(
      label,
      value,
      position,
      address,
      blockName,
    );
    if (note) element.note = note;
    if (this.#bins.length > 0) element.bins = this.#bins.splice(0);
    this.elements.push(this.last = element);
    this.#binBits = 0;
  }
}

/** Tells of its bins, and of the 9 bits that it starts with (9.3.1.2). */
class TracedEngine extends CabacDecoder {
  readonly #trace: DataTrace;

  constructor(bits: RbspReader, trace: DataTrace) {
    super(bits);
    this.#trace = trace;
  }

  override initEngine(): void {
    super.initEngine();
    this.#trace.engineStarted();
  }

  override decodeDecision(ctxIdx: number): number {
    return this.#trace.bin(ctxIdx, super.decodeDecision(ctxIdx));
  }

  override decodeBypass(): number {
    return this.#trace.bin("bypass", super.decodeBypass());
  }

  override decodeTerminate(): number {
    return this.#trace.bin("terminate", super.decodeTerminate());
  }
}
