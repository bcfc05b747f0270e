/**
 * Chooses a frame's syntax and writes it (7.1 to 7.6), and notes what that means
 * for each block.
 *
 * @module
 */
import {
  MODE_ALPHABETS,
  MODE_CODES,
} from "../../../../core/theora/tables/modes.ts";
import {
  LONG_RUNS,
  type RunCode,
  SHORT_RUNS,
} from "../../../../core/theora/tables/runs.ts";
import { VECTOR_CODES } from "../../../../core/theora/tables/vectors.ts";
import { type Dice, times } from "../../../harness/dice.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import type { ModelSetup, Shape } from "./headers.ts";
import { type Block, type Layout, layOut, type Vector } from "./layout.ts";
import { type TokenStyle, writeTokens } from "./tokens.ts";

export interface ModelFrame {
  readonly packet: Uint8Array;
  readonly intra: boolean;
  readonly qis: readonly number[];
  readonly layout: Layout;
  /** The lists of its record. */
  readonly record: Record<
    "coded" | "modes" | "vectors" | "qiis" | "tokens",
    number[]
  >;
  /** The codewords that it has, each after the name of its code in `../tables.ts`. */
  readonly codewords: ReadonlySet<string>;
}

export function writeFrame(
  dice: Dice,
  shape: Shape,
  setup: ModelSetup,
  intra: boolean,
  style: TokenStyle,
): ModelFrame {
  return new FrameWriter(dice, shape).write(setup, intra, style);
}

/** Rounds halves away from zero. */
function mean(vectors: readonly Vector[]): Vector {
  const [x, y] = [0, 1].map((axis) => {
    const sum = vectors.reduce((sum, vector) => sum + vector[axis], 0);
    return Math.sign(sum) * Math.round(Math.abs(sum) / vectors.length);
  });
  return [x, y];
}

class FrameWriter {
  readonly #bits = new BitWriter();
  readonly #dice: Dice;
  readonly #layout: Layout;
  readonly #codewords = new Set<string>();
  readonly #modes: number[] = [];
  readonly #vectors: number[] = [];

  constructor(dice: Dice, shape: Shape) {
    this.#dice = dice;
    this.#layout = layOut(shape);
  }

  write(setup: ModelSetup, intra: boolean, style: TokenStyle): ModelFrame {
    const [bits, dice, layout] = [this.#bits, this.#dice, this.#layout];
    const qis = times(dice.between(1, 3), () => dice.edgy(0, 63));
    bits.u(2, intra ? 0 : 1);
    qis.forEach((qi, i) => {
      bits.u(6, qi);
      if (i < 2) bits.flag(i + 1 < qis.length);
    });
    if (intra) bits.u(3, 0);
    else {
      this.#writeFlags();
      this.#writeModes();
      this.#writeVectors();
    }
    const blocks = layout.superBlocks.flat().filter(({ coded }) => coded);
    for (let qii = 0; qii < qis.length - 1; qii++) {
      const later = this.#streaks();
      this.#writeRuns(
        LONG_RUNS,
        blocks.filter((block) => block.qii === qii).map((block) =>
          (block.qii += Number(later())) > qii
        ),
      );
    }
    const tokens = writeTokens(bits, dice, setup, blocks, style);
    const record = {
      coded: layout.superBlocks.map((blocks) =>
        blocks.reduce(
          (mask, { coded, index }) => mask | Number(coded) << index,
          0,
        )
      ),
      modes: this.#modes,
      vectors: this.#vectors,
      qiis: blocks.map(({ qii }) => qii),
      tokens,
    };
    return {
      packet: bits.bytes(),
      intra,
      qis,
      layout,
      record,
      codewords: this.#codewords,
    };
  }

  /** A source of flags that come in runs of about one length. */
  #streaks(): () => boolean {
    const change = this.#dice.pick([0.5, 0.2, 0.05, 0.002, 0]);
    let flag = !this.#dice.chance(0.4);
    return () => flag = flag !== this.#dice.chance(change);
  }

  #codeword(code: string, bits: string): void {
    this.#codewords.add(`${code} ${bits}`);
    this.#bits.code(bits);
  }

  #writeRuns(table: readonly RunCode[], flags: readonly boolean[]): void {
    for (let at = 0, run = 4129; at < flags.length; at += run) {
      if (run === 4129) this.#bits.flag(flags[at]);
      if (run === 4129 && at > 0) this.#codewords.add("the longest run");
      run = 1;
      while (run < 4129 && flags[at + run] === flags[at]) run++;
      const [code, rstart, rbits] = table.findLast(([, start]) =>
        start <= run
      )!;
      this.#codeword(table === LONG_RUNS ? "long run" : "short run", code);
      this.#bits.u(rbits, run - rstart);
    }
  }

  #writeFlags(): void {
    const { superBlocks } = this.#layout;
    const [isMixed, isFull, isCoded] = times(3, () => this.#streaks());
    for (const blocks of superBlocks) {
      const [mixed, full] = [isMixed(), isFull()];
      for (const block of blocks) block.coded = mixed ? isCoded() : full;
    }
    const partial = (blocks: Block[]): boolean =>
      blocks.some(({ coded }) => coded !== blocks[0].coded);
    this.#writeRuns(LONG_RUNS, superBlocks.map(partial));
    this.#writeRuns(
      LONG_RUNS,
      superBlocks.filter((blocks) => !partial(blocks)).map(([{ coded }]) =>
        coded
      ),
    );
    this.#writeRuns(
      SHORT_RUNS,
      superBlocks.filter(partial).flat().map(({ coded }) => coded),
    );
  }

  #writeModes(): void {
    const [bits, dice] = [this.#bits, this.#dice];
    const scheme = dice.below(8);
    bits.u(3, scheme);
    const shuffled: number[] = [];
    for (let mode = 0; mode < 8; mode++) {
      shuffled.splice(dice.below(mode + 1), 0, mode);
    }
    if (scheme === 0) times(8, (mode) => bits.u(3, shuffled.indexOf(mode)));
    const alphabet = MODE_ALPHABETS[scheme - 1] ?? shuffled;
    for (const planes of this.#layout.macroBlocks) {
      const present = planes[0].some(({ coded }) => coded);
      const mode = present ? dice.below(8) : 0;
      for (const block of planes.flat()) block.mode = mode;
      if (!present) continue;
      this.#modes.push(mode);
      if (scheme === 7) bits.u(3, mode);
      else this.#codeword("mode", MODE_CODES[alphabet.indexOf(mode)]);
    }
  }

  #writeVector(fixedLength: boolean): Vector {
    const [x, y] = times(2, () => {
      const value = this.#dice.edgy(-31, 31);
      this.#vectors.push(value);
      if (!fixedLength) {
        this.#codeword(
          "vector",
          VECTOR_CODES.find((row) => row[1] === value)![0],
        );
      } else {
        this.#bits.u(5, Math.abs(value));
        this.#bits.flag(value === 0 ? this.#dice.chance(0.5) : value < 0);
      }
      return value;
    });
    return [x, y];
  }

  #writeVectors(): void {
    const fixedLength = this.#bits.flag(this.#dice.chance(0.3));
    let last1: Vector = [0, 0];
    let last2: Vector = [0, 0];
    for (const [luma, cb, cr] of this.#layout.macroBlocks) {
      const { mode } = luma[0];
      let vector: Vector = mode === 3 ? last1 : mode === 4 ? last2 : [0, 0];
      if (mode === 2 || mode === 6) vector = this.#writeVector(fixedLength);
      for (const block of luma) {
        if (mode !== 7) block.vector = vector;
        else if (block.coded) {
          block.vector = vector = this.#writeVector(fixedLength);
        }
      }
      // Each chroma block has the mean of the luma blocks that it covers.
      const covered = 4 / cb.length;
      cb.forEach((block, i) => {
        const above = luma.slice(i * covered, (i + 1) * covered);
        block.vector = cr[i].vector = mean(above.map(({ vector }) => vector));
      });
      if (mode === 2 || mode === 4 || mode === 7) {
        [last1, last2] = [vector, last1];
      }
    }
  }
}
