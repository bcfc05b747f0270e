/** Brings the rows of a source plane into the workspace, one by one. @module */
import type { Job, Region, Span } from "./job.ts";
import type { Workspace } from "./workspace.ts";

/** A plane whose rows pass through one place in the workspace. */
export interface Rows {
  /** Where the loaded row lies. */
  readonly address: number;
  /** Puts row `y` there. */
  load(y: number): void;
}

/** Rows of `length` bytes, which `kernel` makes from the same row of `inputs`. */
export function combine(
  workspace: Workspace,
  inputs: readonly Rows[],
  length: number,
  kernel: (out: number) => void,
): Rows {
  const address = workspace.allocate(length);
  const load = (y: number): void => {
    for (const input of inputs) input.load(y);
    kernel(address);
  };
  return { address, load };
}

/** Rows as they are. */
export class PlainRows implements Rows {
  readonly address: number;
  readonly #workspace: Workspace;
  readonly #region: Region;

  constructor(workspace: Workspace, region: Region) {
    this.#workspace = workspace;
    this.#region = region;
    this.address = workspace.allocate(region.length);
  }

  load(y: number): void {
    this.#workspace.bytes.set(this.#region.rows(y), this.address);
  }
}

/**
 * The rows of an unscaled job as floats. A sample that covers more pixels than
 * those of the source is their mean, and one that covers fewer is a copy.
 */
export class FloatRows implements Rows {
  readonly address: number;
  readonly #workspace: Workspace;
  readonly #region: Region;
  readonly #upper: number;
  readonly #lower: number;
  readonly #stretch: number;
  readonly #interlaced: boolean;

  /** `span` must be no less high than that of the region. */
  constructor(workspace: Workspace, job: Job, region: Region, span: Span) {
    const allocate = () => workspace.allocate(region.length + region.bytes);
    this.#workspace = workspace;
    this.#region = region;
    this.#upper = allocate();
    this.#lower = span.spanY > region.spanY ? allocate() : this.#upper;
    this.#stretch = region.spanX - span.spanX;
    this.#interlaced = Boolean(job.picture.interlaced);
    this.address = workspace.allocate(4 * Math.ceil(job.width / span.spanX));
  }

  load(y: number): void {
    const { width, height, bytes } = this.#region;
    const upper = this.#upper, lower = this.#lower;
    if (upper === lower) this.#fetch(y, upper);
    else {
      // Rows of two fields are not mixed: 4:2:0 chroma alternates as well.
      const step = this.#interlaced ? 2 : 1;
      const first = this.#interlaced ? 2 * y - (y & 1) : 2 * y;
      this.#fetch(first, upper);
      this.#fetch(first + step < height ? first + step : first, lower);
    }
    const { widen } = this.#workspace.kernels;
    widen(upper, lower, this.address, width, bytes, this.#stretch);
  }

  #fetch(row: number, address: number): void {
    const { length, bytes } = this.#region, end = address + length;
    const memory = this.#workspace.bytes;
    memory.set(this.#region.rows(row), address);
    // The last sample of an odd row is paired with itself.
    if (this.#stretch < 0) memory.copyWithin(end, end - bytes, end);
  }
}

/** Gives a row of 4:2:0 chroma, or what was made of it, to each row of luma. */
export function repeatChroma(job: Job, chroma: Rows): Rows {
  let loaded: number | undefined;
  return {
    address: chroma.address,
    load(y: number): void {
      const row = chromaRow(job, y);
      if (row !== loaded) chroma.load(loaded = row);
    },
  };
}

/**
 * The chroma row that colours luma row `y`, both counted from the rectangle's
 * top. In an interlaced picture it is a row of the same field (H.264 Figure
 * 6-2), which may lie just outside the rectangle.
 */
function chromaRow({ picture, rect }: Job, y: number): number {
  if (!picture.interlaced || picture.height < 3) return y >> 1;
  const line = rect.y + y;
  const row = 2 * (line >> 2) + (line & 1);
  return (2 * row < picture.height ? row : row - 2) - rect.y / 2;
}
