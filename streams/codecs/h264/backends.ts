/**
 * Chooses the back end for a decoder's options, and the module for its stream.
 *
 * @module
 */
import {
  type Backend,
  isDeep,
  type PictureJob,
  type SliceJob,
  type SliceResult,
  type Structure,
  type SurfaceFormat,
} from "../../../core/h264/backend.ts";
import type { Keeper, MacroblockArrays } from "../../../core/side_data.ts";
import { limitsOf } from "../../../core/limits.ts";
import type { Plane } from "../../../core/picture.ts";
import type { Later } from "../../../core/process/delivery.ts";
import type { Threads } from "../../../core/process/process.ts";
import { createH264Backend } from "../../../hw/host/h264/backend.ts";
import { H264_MODULES } from "../../../hw/host/h264/module.ts";
import type { Workers } from "../../../hw/host/threads/spawn.ts";
import type { FrameStreamOptions } from "../../decode/options.ts";

/** Makes a back end over the 8-bit or the deep module, or waits for that. */
export type BackendMaker = (deep: boolean) => Backend | Promise<void>;

/** Loads the 8-bit module, and what else `options` need. */
export async function loadBackend(
  options: FrameStreamOptions,
): Promise<() => Backend> {
  const { workers, get } = await H264_MODULES.choose(options);
  const create = await loadCreator(options, workers);
  return () =>
    new SwitchingBackend((deep) => {
      const module = get(deep);
      return module instanceof Promise ? module : create(module);
    });
}

async function loadCreator(
  options: FrameStreamOptions,
  workers: Workers | undefined,
): Promise<(module: WebAssembly.Module) => Backend> {
  if (workers) {
    const driver = await import("../../../hw/host/h264/threads/backend.ts");
    return (module) => new driver.ThreadedBackend(module, workers);
  }
  const software = options.entropy === "software"
    ? await import("../../../core/h264/software/slice_data.ts")
    : undefined;
  return (module) =>
    createH264Backend(module, {
      limits: limitsOf(options),
      sideData: options.sideData,
      parser: software?.createSliceDataParser(),
    });
}

/** Passes all on to a back end over the module that the sequence needs. */
export class SwitchingBackend implements Backend {
  readonly #make: BackendMaker;
  #current: Backend | undefined;
  #deep = false;

  constructor(make: BackendMaker) {
    this.#make = make;
  }

  get threads(): Threads | undefined {
    return this.#current?.threads;
  }

  prepare(format: SurfaceFormat): Promise<void> | undefined {
    const deep = isDeep(format);
    if (deep !== this.#deep) this.dispose();
    const backend = this.#current ?? this.#make(this.#deep = deep);
    if (backend instanceof Promise) return backend;
    const { threads } = this.#current = backend;
    const waits = typeof threads?.ready === "function" &&
      threads.ready() === "pending";
    return waits ? threads.wait() : undefined;
  }

  configure(format: SurfaceFormat): void {
    this.#current!.configure(format);
  }

  beginPicture(picture: PictureJob): void {
    this.#current!.beginPicture(picture);
  }

  decodeSlice(slice: SliceJob): Later<SliceResult> {
    return this.#current!.decodeSlice(slice);
  }

  endPicture(): Later<number> {
    return this.#current!.endPicture();
  }

  completeFrame(surface: number, decoded: Structure): Later<void> {
    return this.#current!.completeFrame(surface, decoded);
  }

  planes(surface: number): readonly [Plane, Plane, Plane] {
    return this.#current!.planes(surface);
  }

  sideData(surface: number, keep: Keeper): MacroblockArrays {
    return this.#current!.sideData!(surface, keep);
  }

  dispose(): void {
    this.#current?.dispose();
    this.#current = undefined;
  }
}
