/** Decodes Theora frames, with either entropy path. @module */
import type {
  DamageSink,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type { Controls } from "../../../core/controls.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
import { endsEarly } from "../../../core/theora/bit_reader.ts";
import type { TheoraHeader } from "../../../core/theora/header_reader.ts";
import type { FrameRecord, Outcome } from "../../../core/theora/record.ts";
import {
  COMPLETE,
  END_OF_BLOCK,
  TRUNCATED,
} from "../../../core/theora/syntax.ts";
import { PlainInstance } from "../runtime/arena.ts";
import { HEAP_START } from "./layout.ts";
import type { TheoraExports } from "./module.ts";
import { Workspace } from "./workspace.ts";

/** The software entropy path. */
export type FrameReader = (
  header: TheoraHeader,
  record: FrameRecord,
) => Outcome;

const GREY = 128;
/** From this level of `degrade` on, nothing is deblocked. */
const NO_DEBLOCKING = 3;

export class TheoraReconstructor implements Reconstructor<TheoraHeader> {
  readonly #module: WebAssembly.Module;
  readonly #software: FrameReader | undefined;
  #instance: PlainInstance<TheoraExports> | undefined;
  #workspace: Workspace | undefined;
  /** The size and format that the workspace is for. */
  #shape = "";
  /** The addresses of the references, or 0 while there are none. */
  #previous = 0;
  #golden = 0;

  constructor(module: WebAssembly.Module, software?: FrameReader) {
    this.#module = module;
    this.#software = software;
  }

  decode(
    header: TheoraHeader,
    report: DamageSink,
    controls: Controls,
  ): Plane[] {
    const workspace = this.#prepare(header);
    if (
      header.data.length > 0 && this.#read(workspace, header, report, controls)
    ) {
      this.#reconstruct(workspace, header, controls);
    } else this.#ensureReferences(workspace);
    if (header.type === "I") this.#golden = this.#previous;

    const { x, y } = header.metadata.coded;
    return workspace.plan.planes.map(({ offset, stride, shiftX, shiftY }) => {
      const start = this.#previous + offset + (y >> shiftY) * stride +
        (x >> shiftX);
      return { data: workspace.instance.bytes.subarray(start), stride };
    });
  }

  dispose(): void {
    this.#instance?.release();
    this.#instance = this.#workspace = undefined;
  }

  #prepare({ geometry, format, metadata: { coded } }: TheoraHeader): Workspace {
    const shape = `${coded.width}x${coded.height} ${format}`;
    if (this.#workspace && shape === this.#shape) return this.#workspace;
    this.#instance ??= PlainInstance.acquire(this.#module, HEAP_START);
    this.#workspace = undefined;
    this.#shape = shape;
    this.#previous = this.#golden = 0;
    return this.#workspace = new Workspace(this.#instance, geometry);
  }

  /** Writes the record. False if the previous frame is to be repeated instead. */
  #read(
    workspace: Workspace,
    header: TheoraHeader,
    report: DamageSink,
    { concealment }: Controls,
  ): boolean {
    const { status, passes } = this.#software
      ? this.#software(header, workspace.record)
      : workspace.readFrame(header, this.#idleSurface(workspace));
    if (status === COMPLETE) return passes > 0;
    if (status !== TRUNCATED) {
      report(
        new DecodeError(
          "invalid",
          "A DCT token gives a block more than 64 coefficients",
        ),
      );
      return false;
    }
    report(endsEarly("frame"));
    if (passes === 0 || concealment === "frame-copy") return false;
    // Tokens come from low to high frequencies, so those that came give a blurred frame.
    const { tokens, starts } = workspace.record;
    const end = starts[passes];
    tokens.fill(END_OF_BLOCK, end, end + header.geometry.blocks);
    starts.fill(end, passes);
    return true;
  }

  #idleSurface({ at }: Workspace): number {
    return [at.surface0, at.surface1, at.surface2].find((address) =>
      address !== this.#previous && address !== this.#golden
    )!;
  }

  #ensureReferences({ instance, at, plan }: Workspace): void {
    if (this.#previous !== 0) return;
    this.#previous = this.#golden = at.surface0;
    instance.bytes.fill(GREY, at.surface0, at.surface0 + plan.sizes.surface0);
  }

  #reconstruct(
    workspace: Workspace,
    { type, qis, setup }: TheoraHeader,
    { degrade = 0 }: Controls,
  ): void {
    const { plan: { planes }, instance: { exports } } = workspace;
    if (type === "P") this.#ensureReferences(workspace);
    const surface = this.#idleSurface(workspace);
    const [luma, chroma] = planes;
    exports.deriveMotion(
      type === "I",
      luma.columns,
      luma.rows,
      chroma.shiftX,
      chroma.shiftY,
    );
    exports.beginFrame(
      this.#previous - surface,
      this.#golden - surface,
      degrade >= NO_DEBLOCKING ? 0 : setup.filterLimits[qis[0]],
      ...qis.map((qi) => workspace.quantisers(setup, qi)),
    );
    planes.forEach(({ offset, stride, columns, rows, shiftX, shiftY }, pli) => {
      const corner = surface + offset + (8 * rows - 1) * stride;
      exports.reconstructPlane(
        pli,
        corner,
        stride,
        columns,
        rows,
        shiftX,
        shiftY,
      );
    });
    this.#previous = surface;
  }
}
