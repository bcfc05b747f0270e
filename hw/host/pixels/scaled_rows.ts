/** Resamples a source plane, a row at a time. @module */
import { Filter } from "./filter.ts";
import type { Job, Region, Span } from "./job.ts";
import type { Rows } from "./rows.ts";
import { roundUp, type Workspace } from "./workspace.ts";

/** Source rows that a scaler keeps: enough to shrink 16 times with no reload. */
const RING_ROWS = 64;
/** A very wide plane keeps fewer, to stay in the second-level cache. */
const RING_BYTES = 1 << 18;

/** Rows with no more than this between them are copied together, gaps and all. */
const MAX_GAP = 256;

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
  /** The bytes of a row that are summed: whole vectors. */
  readonly #length: number;
  /** The source row that each slot holds. */
  readonly #held: number[];
  readonly #downWeights: number;
  /** The vertical pass's output: a float for each sample in `#length`. */
  readonly #sums: number;
  readonly #starts: number;
  readonly #acrossWeights: number;
  readonly #taps: number;
  /** What floats are clipped to, or 0 if the output is bytes. */
  readonly #max: number;

  /** Scales `region` to samples that each cover `span`. Bytes need 8 bits. */
  constructor(
    workspace: Workspace,
    job: Job,
    region: Region,
    { spanX, spanY }: Span,
    output: "bytes" | "floats",
  ) {
    this.#workspace = workspace;
    const { width, height, bytes, depth } = this.#region = region;
    this.#max = output === "floats" ? 2 ** depth - 1 : 0;
    // The ratios come from luma, or chroma would drift where a size is odd.
    const part = job.window ?? { ...job.rect, x: 0, y: 0 };
    const ratioX = part.width * spanX / (job.width * region.spanX);
    const ratioY = part.height * spanY / (job.height * region.spanY);
    const across = new Filter(width, ratioX, part.x / region.spanX);
    this.#down = new Filter(height, ratioY, part.y / region.spanY);
    this.#width = Math.ceil(job.width / spanX);
    this.#taps = roundUp(across.taps, 4);
    this.#length = roundUp(width, 16) * bytes;
    const gap = region.stride - this.#length;
    this.#stride = gap >= 0 && gap <= MAX_GAP ? region.stride : this.#length;

    const slots = Math.min(RING_ROWS, Math.floor(RING_BYTES / this.#stride));
    const outputs = roundUp(this.#width, 4);
    this.#held = new Array(slots).fill(-1);
    // One more row and weight complete the last pair.
    this.#ring = workspace.allocate((slots + 1) * this.#stride);
    this.#downWeights = workspace.allocate(4 * (slots + 1));
    this.#sums = workspace.allocate(4 * this.#length / bytes);
    this.#starts = workspace.allocate(4 * outputs);
    this.#acrossWeights = workspace.allocate(4 * outputs * this.#taps);
    this.address = workspace.allocate(
      output === "floats" ? 4 * outputs : outputs,
    );
    this.#tabulate(across, outputs);
  }

  load(y: number): void {
    this.#down.select(y);
    const { first, count } = this.#down;
    // The rows are summed in runs that end where the ring wraps.
    for (let done = 0, run; done < count; done += run) {
      const slot = (first + done) % this.#held.length;
      run = Math.min(count - done, this.#held.length - slot);
      this.#hold(first + done, slot, run);
      const rows = this.#ring + slot * this.#stride;
      if (this.#region.bytes === 1) this.#sumBytes(rows, done, run);
      else this.#sumWords(rows, done, run);
    }
    this.#workspace.kernels.filterAcross(
      this.#starts,
      this.#acrossWeights,
      this.#taps,
      this.address,
      this.#width,
      this.#max,
    );
  }

  /** Adds `run` rows to the sums, which hold `done` rows already. */
  #sumBytes(rows: number, done: number, run: number): void {
    const { kernels, words } = this.#workspace;
    const { weights } = this.#down, table = this.#downWeights;
    // The largest weight fills 16 bits, so no ratio is too large to be precise.
    let peak = 2 ** -64;
    for (let i = 0; i < run; i++) {
      peak = Math.max(peak, Math.abs(weights[done + i]));
    }
    const unit = peak / 32767;
    for (let i = 0; i < run; i++) {
      words[table / 2 + i] = Math.floor(weights[done + i] / unit + 0.5);
    }
    words[table / 2 + run] = 0;
    kernels.filterDown(
      rows,
      this.#length,
      this.#stride,
      run,
      table,
      unit,
      this.#sums,
      done > 0,
    );
  }

  #sumWords(rows: number, done: number, run: number): void {
    const { kernels, floats } = this.#workspace;
    const { weights } = this.#down, table = this.#downWeights;
    for (let i = 0; i < run; i++) floats[table / 4 + i] = weights[done + i];
    kernels.filterWordsDown(
      rows,
      this.#length,
      this.#stride,
      run,
      table,
      this.#sums,
      done > 0,
    );
  }

  /** Brings `count` rows from `row` on into the slots from `slot` on, unless they are there. */
  #hold(row: number, slot: number, count: number): void {
    const held = this.#held, region = this.#region;
    for (let i = 0; i < count; i++) {
      if (held[slot + i] === row + i) continue;
      // The rows that come next go along, as far as they displace none that is in use.
      const ahead = Math.min(
        held.length - slot,
        this.#down.first + held.length - row,
        region.height - row,
      );
      const rows = this.#stride === region.stride
        ? Math.max(count, ahead) - i
        : 1;
      const address = this.#ring + (slot + i) * this.#stride;
      this.#workspace.bytes.set(region.rows(row + i, rows), address);
      for (let j = i; j < i + rows; j++) held[slot + j] = row + j;
    }
  }

  /** Fills the horizontal pass's tables. Spare taps have no weight. */
  #tabulate(filter: Filter, outputs: number): void {
    const { integers, floats } = this.#workspace;
    const taps = this.#taps, table = this.#acrossWeights / 4;
    floats.fill(0, table, table + outputs * taps);
    for (let x = 0; x < outputs; x++) {
      filter.select(Math.min(x, this.#width - 1));
      // Spare taps must stay on the sums too: other memory could read as NaN.
      const start = Math.min(
        filter.first,
        roundUp(this.#region.width, 16) - taps,
      );
      integers[this.#starts / 4 + x] = this.#sums + 4 * start;
      const at = table + x * taps + filter.first - start;
      for (let i = 0; i < filter.count; i++) floats[at + i] = filter.weights[i];
    }
  }
}
