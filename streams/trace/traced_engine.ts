import { CabacDecoder } from "../../core/h26x/cabac_engine.ts";
import type { RbspReader } from "../../core/h26x/rbsp_reader.ts";
import type { TraceBin } from "./entries.ts";

/** Listens to an arithmetic decoder. */
export interface BinListener {
  engineStarted(): void;
  /** Notes a bin, and passes its value on. */
  bin(ctxIdx: TraceBin["ctxIdx"], value: number): number;
}

/** Tells of its bins, and of the 9 bits that it starts with (9.3.1.2). */
export class TracedEngine extends CabacDecoder {
  readonly #trace: BinListener;

  constructor(bits: RbspReader, trace: BinListener) {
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
