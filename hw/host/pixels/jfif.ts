/** RGB from a JPEG picture, as libjpeg makes it. @module */
import { type Job, Region } from "./job.ts";
import { combine, PlainRows, type Rows } from "./rows.ts";
import type { Workspace } from "./workspace.ts";

/** The pixels of an unscaled job, of `bytes` each, blue first if `swapped`. */
export function jfifRows(
  workspace: Workspace,
  job: Job,
  bytes: number,
  swapped: boolean,
): Rows {
  const { width } = job;
  const inputs = (swapped ? [0, 1, 2] : [0, 2, 1]).map((index) => {
    const region = new Region(job, index);
    return region.spanX === 1
      ? new PlainRows(workspace, region)
      : new UpsampledRows(workspace, job, index);
  });
  const [y, first, third] = inputs.map(({ address }) => address);
  const { jfifToRgb } = workspace.kernels;
  return combine(
    workspace,
    inputs,
    width * bytes,
    (out) => jfifToRgb(y, first, third, out, width, bytes, swapped),
  );
}

/**
 * Chroma at the resolution of luma. The filter reaches a sample beyond the
 * job's rectangle, and repeats the last one at the edge of the picture.
 */
class UpsampledRows implements Rows {
  readonly address: number;
  readonly #workspace: Workspace;
  /** All the rows of the columns that the filter reaches. */
  readonly #region: Region;
  readonly #top: number;
  readonly #count: number;
  /** 1 if the region starts a sample before the rectangle, else 0. */
  readonly #margin: number;
  /** libjpeg does not filter a plane of one or two columns. */
  readonly #repeats: boolean;
  /** Where an even and an odd row lie, and which ones they are. */
  readonly #slots: readonly number[];
  readonly #held = [-1, -1];

  constructor(workspace: Workspace, { picture, rect }: Job, index: number) {
    const x = Math.max(0, rect.x - 2);
    const width = Math.min(picture.width, rect.x + rect.width + 2) - x;
    const reach = { x, y: 0, width, height: picture.height };
    this.#workspace = workspace;
    this.#region = new Region({ picture, rect: reach }, index);
    this.#top = rect.y;
    this.#count = Math.ceil(rect.width / 2);
    this.#margin = (rect.x - x) / 2;
    this.#repeats = picture.width <= 4;
    this.#slots = [0, 1].map(() => workspace.allocate(this.#count + 3) + 1);
    this.address = workspace.allocate(2 * this.#count);
  }

  load(y: number): void {
    const { interleave, upsample } = this.#workspace.kernels;
    const { spanY, height } = this.#region;
    const line = this.#top + y, row = Math.floor(line / spanY);
    const near = this.#hold(row), out = this.address, count = this.#count;
    if (this.#repeats) interleave(near, near, out, count);
    else if (spanY === 1) upsample(near, near, out, count, 4, 8);
    else {
      const far = line & 1
        ? Math.min(row + 1, height - 1)
        : Math.max(row - 1, 0);
      upsample(near, this.#hold(far), out, count, 8, 7);
    }
  }

  /** Loads a row, and gives the address of the rectangle's first sample. */
  #hold(row: number): number {
    const slot = this.#slots[row & 1];
    if (this.#held[row & 1] !== row) {
      this.#held[row & 1] = row;
      const { bytes } = this.#workspace, end = slot + this.#region.width;
      bytes.set(this.#region.rows(row), slot);
      bytes[slot - 1] = bytes[slot];
      bytes[end] = bytes[end - 1];
    }
    return slot + this.#margin;
  }
}
