/**
 * The encoding procedures of F.1.2 and G.1.2, up to Huffman symbols.
 *
 * @module
 */
import type { ModelPicture, ModelScan } from "./picture.ts";

/** A symbol of the table `4 * Tc + Th`, or bits that go out as they are. */
export type Token =
  | { readonly table: number; readonly symbol: number }
  | string;

const EOB = 0x00, ZRL = 0xf0;

/** The tokens of each restart interval of a scan. */
export function tokensOf(picture: ModelPicture, scan: ModelScan): Token[][] {
  const mcus = mcusOf(picture, scan),
    size = scan.restartInterval || mcus.length;
  const intervals: Token[][] = [];
  for (let first = 0; first < mcus.length; first += size) {
    const coder = new IntervalCoder(picture, scan);
    for (const [component, levels] of mcus.slice(first, first + size).flat()) {
      coder.block(component, levels);
    }
    intervals.push(coder.finish());
  }
  return intervals;
}

/** Th of a component. The typical tables have only two destinations. */
export function destinationOf(
  picture: ModelPicture,
  component: number,
): number {
  return picture.typical ? Math.min(component, 1) : component;
}

type Block = [component: number, levels: readonly number[]];

/** A.2.2 and A.2.3 */
function mcusOf(
  { width, components, height }: ModelPicture,
  scan: ModelScan,
): Block[][] {
  const hMax = Math.max(...components.map(({ h }) => h));
  const vMax = Math.max(...components.map(({ v }) => v));
  const [lone] = scan.components.length === 1 ? scan.components : [];
  const { h, v } = components[lone] ?? { h: 1, v: 1 };
  const mcus: Block[][] = [];
  for (let row = 0; row < Math.ceil(height * v / vMax) / 8; row++) {
    for (let column = 0; column < Math.ceil(width * h / hMax) / 8; column++) {
      mcus.push(scan.components.flatMap((i) => {
        const { h, v } = i === lone ? { h: 1, v: 1 } : components[i];
        return components[i].blocks.slice(row * v, (row + 1) * v)
          .flatMap((blocks) => blocks.slice(column * h, (column + 1) * h))
          .map((levels): Block => [i, levels]);
      }));
    }
  }
  return mcus;
}

const sizeOf = (value: number): number => 32 - Math.clz32(Math.abs(value));

/** The low `size` bits of a value, less one if it is negative (F.1.2.1.1). */
function bitsOf(value: number, size: number): string {
  const bits = (value < 0 ? value - 1 : value) & (1 << size) - 1;
  return (1 << size | bits).toString(2).slice(1);
}

class IntervalCoder {
  readonly #picture: ModelPicture;
  readonly #scan: ModelScan;
  readonly #tokens: Token[] = [];
  readonly #predictions = [0, 0, 0, 0];
  #acTable = 0;
  #eobRun = 0;
  /** The correction bits of the blocks in that run. */
  #corrections = "";

  constructor(picture: ModelPicture, scan: ModelScan) {
    this.#picture = picture;
    this.#scan = scan;
  }

  block(component: number, levels: readonly number[]): void {
    const { ss, se, ah, al } = this.#scan;
    const table = destinationOf(this.#picture, component), dc = levels[0] >> al;
    if (ss === 0 && ah > 0) this.#tokens.push(bitsOf(dc & 1, 1));
    else if (ss === 0) {
      const difference = dc - this.#predictions[component];
      const symbol = sizeOf(difference);
      this.#predictions[component] = dc;
      this.#tokens.push({ table, symbol }, bitsOf(difference, symbol));
    }
    if (se === 0) return;
    this.#acTable = 4 + table;
    const band = levels.slice(Math.max(ss, 1), se + 1);
    this.#band(band.map((level) => Math.trunc(level / 2 ** al)));
    if (!this.#picture.progressive || this.#eobRun === 0x7fff) this.#endRun();
  }

  finish(): Token[] {
    this.#endRun();
    return this.#tokens;
  }

  /** Figures F.2, G.3 and G.7 are one procedure, if no level has a history. */
  #band(levels: readonly number[]): void {
    const hasHistory = (level: number): boolean =>
      this.#scan.ah > 0 && Math.abs(level) > 1;
    const last = levels.findLastIndex((level) => level && !hasHistory(level));
    let run = 0, corrections = "";
    const emit = (symbol: number, bits: string): void => {
      this.#endRun();
      this.#tokens.push({ table: this.#acTable, symbol }, bits + corrections);
      run = 0;
      corrections = "";
    };
    levels.forEach((level, k) => {
      if (hasHistory(level)) corrections += Math.abs(level) & 1;
      else if (level) {
        emit(run << 4 | sizeOf(level), bitsOf(level, sizeOf(level)));
      } else if (++run === 16 && k < last) emit(ZRL, "");
    });
    if (last === levels.length - 1) return;
    this.#eobRun++;
    this.#corrections += corrections;
  }

  /** Figure G.4 */
  #endRun(): void {
    if (this.#eobRun === 0) return;
    const size = sizeOf(this.#eobRun) - 1;
    this.#tokens.push(
      { table: this.#acTable, symbol: EOB + (size << 4) },
      bitsOf(this.#eobRun, size) + this.#corrections,
    );
    this.#eobRun = 0;
    this.#corrections = "";
  }
}
