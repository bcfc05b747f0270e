/** The H.264 module, and its instances. @module */
import { Arena } from "../runtime/arena.ts";
import { embeddedLoader, PAGE_SIZE } from "../runtime/wasm.ts";
import { CONTEXT_START } from "./layout.ts";
import { HEAP_START } from "./memory_plan.ts";

/** The exports that prepare memory, which every build of the module has. */
export interface SetupExports {
  configure(
    widthInMbs: number,
    heightInMbs: number,
    chromaArrayType: number,
    bitDepthY: number,
    bitDepthC: number,
    transformBypass: boolean,
    stride: number,
    crOffset: number,
    mapOffset: number,
    infoOffset: number,
    lumaOffset: number,
    chromaOffset: number,
    columns: number,
    scratch: number,
  ): void;
  clearSurface(surface: number): void;
  clearChroma(surface: number): void;
  narrowSamples(dst: number, src: number, count: number): void;
}

/** The exports of `hw/asm/h264/main.ts`. Surfaces and jobs are addresses. */
export interface H264Exports extends SetupExports {
  beginPicture(surface: number): void;
  decodeSlice(job: number, recording: boolean): number;
  beginSlice(job: number): void;
  reconstructRecord(): number;
  endSlice(): void;
  macroblockAddress(): number;
  bitPosition(): number;
  distrustSlice(): void;
  concealPicture(surface: number): void;
  completeFrame(surface: number, parity: number): void;
  enableSideData(mode: number): void;
  noteLosses(surface: number): void;
  exportSideData(arrays: number, surface: number): number;
  addBits(arrays: number, surface: number): void;
}

const loadEightBit = embeddedLoader(() => import("../../modules/h264.ts"));
const loadDeep = embeddedLoader(() => import("../../modules/h264_deep.ts"));

/** Compiles an embedded module, once: the 8-bit one, or the `deep` one. */
export function loadH264Module(
  deep: boolean = false,
): Promise<WebAssembly.Module> {
  return deep ? loadDeep() : loadEightBit();
}

/** A memory that starts with a context, and the instances over it. */
export abstract class H264Arena extends Arena {
  /** This thread's instance. */
  abstract readonly exports: SetupExports;
  /** What configures each thread's context. */
  abstract readonly contexts: readonly Pick<SetupExports, "configure">[];

  override reset(): void {
    super.reset();
    this.clear(CONTEXT_START, HEAP_START);
  }
}

/** An instance of the module over plain memory, for one thread. */
export class Instance extends H264Arena {
  readonly exports: H264Exports;
  readonly contexts: readonly SetupExports[];
  /** Called for each record while a slice is being recorded. */
  onRecord: (() => void) | undefined;
  readonly #module: WebAssembly.Module;

  private constructor(module: WebAssembly.Module) {
    const initial = Math.ceil(HEAP_START / PAGE_SIZE);
    super(new WebAssembly.Memory({ initial }), HEAP_START);
    this.#module = module;
    const imports = {
      env: { memory: this.memory },
      slice_data: { onRecord: () => this.onRecord?.() },
    };
    const { exports } = new WebAssembly.Instance(module, imports);
    this.exports = exports as unknown as H264Exports;
    this.contexts = [this.exports];
  }

  /** Takes an instance of `module` from the pool, or makes one. */
  static acquire(module: WebAssembly.Module): Instance {
    return Arena.reuse((idle): idle is Instance =>
      idle instanceof Instance && idle.#module === module
    ) ?? new Instance(module);
  }

  override release(): void {
    this.onRecord = undefined;
    super.release();
  }
}
