/** Brings the rows of a source plane into the workspace, one by one. @module */
import { Filter } from "./filter.ts";
import { type Job, Region } from "./job.ts";
import { roundUp, type Workspace } from "./workspace.ts";

/** A plane whose rows pass through one place in the workspace. */
export interface Rows {
  /** Where the loaded row lies. */
  readonly address: number;
  /** Puts row `y` there. */
  load(y: number): void;
}

/** Rows at their own size. */
export class PlainRows implements Rows {
  readonly address: number;
  readonly #workspace: Workspace;
  readonly #region: Region;

  /** Reads plane `index` of the job's source. */
  constructor(workspace: Workspace, job: Job, index: number) {
    this.#workspace = workspace;
    this.#region = new Region(job, index);
    this.address = workspace.allocate(this.#region.width);
  }

  load(y: number): void {
    this.#workspace.bytes.set(this.#region.rows(y), this.address);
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

/** Source rows that a scaler keeps: enough to shrink 16 times with no reload. */
const RING_ROWS = 64;
/** A very wide plane keeps fewer, to stay in the second-level cache. */
const RING_BYTES = 1 << 18;

/** Rows resampled to the job's size. */
export class ScaledRows implements Rows {
  readonly address: number;
  readonly #workspace: Workspace;
  readonly #region: Region;
  readonly #width: number;
  readonly #down: Filter;
  /** Source row `y` is kept in slot `y % slots`. */
  readonly #ring: number;
  readonly #stride: number;
  /** The source row that each slot holds. */
  readonly #held: number[];
  readonly #downWeights: number;
  /** The vertical pass's output: `#stride` floats. */
  readonly #sums: number;
  readonly #starts: number;
  readonly #acrossWeights: number;
  readonly #taps: number;

  /** Scales plane `index` to samples that each span `spanX` by `spanY` pixels. */
  constructor(
    workspace: Workspace,
    job: Job,
    index: number,
    spanX: number,
    spanY: number,
  ) {
    this.#workspace = workspace;
    const { width, height, span } = this.#region = new Region(job, index);
    // The ratios come from luma, or chroma would drift where a size is odd.
    const ratioX = job.rect.width * spanX / (job.width * span);
    const ratioY = job.rect.height * spanY / (job.height * span);
    const across = new Filter(width, ratioX);
    this.#down = new Filter(height, ratioY);
    this.#width = Math.ceil(job.width / spanX);
    this.#taps = roundUp(across.taps, 4);
    this.#stride = roundUp(width, 16);

    const slots = Math.min(RING_ROWS, Math.floor(RING_BYTES / this.#stride));
    const outputs = roundUp(this.#width, 4);
    this.#held = new Array(slots).fill(-1);
    // One more row and weight complete the last pair.
    this.#ring = workspace.allocate((slots + 1) * this.#stride);
    this.#downWeights = workspace.allocate(2 * (slots + 1));
    this.#sums = workspace.allocate(4 * this.#stride);
    this.#starts = workspace.allocate(4 * outputs);
    this.#acrossWeights = workspace.allocate(4 * outputs * this.#taps);
    this.address = workspace.allocate(outputs);
    this.#tabulate(across, outputs);
  }

  load(y: number): void {
    const { kernels, words } = this.#workspace;
    this.#down.select(y);
    const { first, count, weights } = this.#down;
    // The largest weight fills 16 bits, so no ratio is too large to be precise.
    let peak = 0;
    for (let i = 0; i < count; i++) peak = Math.max(peak, weights[i]);
    const unit = peak / 32767;

    // The rows are summed in runs that end where the ring wraps.
    for (let done = 0, run; done < count; done += run) {
      const slot = (first + done) % this.#held.length;
      run = Math.min(count - done, this.#held.length - slot);
      const table = this.#downWeights / 2;
      for (let i = 0; i < run; i++) {
        this.#hold(first + done + i, slot + i);
        words[table + i] = Math.round(weights[done + i] / unit);
      }
      words[table + run] = 0;
      kernels.filterDown(
        this.#ring + slot * this.#stride,
        this.#stride,
        run,
        this.#downWeights,
        unit,
        this.#sums,
        done > 0,
      );
    }
    kernels.filterAcross(
      this.#starts,
      this.#acrossWeights,
      this.#taps,
      this.address,
      this.#width,
    );
  }

  #hold(row: number, slot: number): void {
    if (this.#held[slot] === row) return;
    this.#held[slot] = row;
    const address = this.#ring + slot * this.#stride;
    this.#workspace.bytes.set(this.#region.rows(row), address);
  }

  /** Fills the horizontal pass's tables. Spare taps have no weight. */
  #tabulate(filter: Filter, outputs: number): void {
    const { integers, floats } = this.#workspace;
    const taps = this.#taps, table = this.#acrossWeights / 4;
    floats.fill(0, table, table + outputs * taps);
    for (let x = 0; x < outputs; x++) {
      filter.select(Math.min(x, this.#width - 1));
      // Spare taps must stay on the sums too: other memory could read as NaN.
      const start = Math.min(filter.first, this.#stride - taps);
      integers[this.#starts / 4 + x] = this.#sums + 4 * start;
      const at = table + x * taps + filter.first - start;
      for (let i = 0; i < filter.count; i++) floats[at + i] = filter.weights[i];
    }
  }
}
