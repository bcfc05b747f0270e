/** Draws and writes whole streams, with the pictures that they must give. @module */
import fc from "fast-check";
import { SWITCHABLE, TX_MODE_SELECT } from "../../../../core/vp9/symbols.ts";
import { concat } from "../../../harness/bytes.ts";
import { Dice, times } from "../../../harness/dice.ts";
import { filterFrame } from "../oracles/loop_filter.ts";
import { Plane } from "../oracles/plane.ts";
import { writeCompressedHeader } from "./compressed_header.ts";
import type { Frame } from "./frame.ts";
import {
  type Header,
  type Outline,
  writeHeader,
  writeRepeat,
} from "./header.ts";
import {
  defaultProbabilities,
  type Element,
  ELEMENT_NAMES,
  type Probabilities,
  SymbolWriter,
} from "./symbols.ts";
import { writeBools, writeTiles } from "./tiles.ts";

export interface Recipe {
  readonly seed: number;
  readonly width: number;
  readonly height: number;
  /** Each shows one frame, and may have hidden ones before it. */
  readonly packets: number;
  readonly bitDepth: number;
  readonly sampling: "420" | "422" | "440" | "444";
  /** Whether frames keep the size, are anything up to twice as large, or grow up to 16 times. */
  readonly sizes: "fixed" | "varying" | "growing";
  readonly filtered: boolean;
  /** How likely a transform block is to have tokens. */
  readonly density: number;
  /** The largest coefficient, at 8 bits. Small ones leave the flat areas that wide filters need. */
  readonly loudness: number;
}

export const RECIPE_FIELDS: {
  [Name in keyof Recipe]: fc.Arbitrary<Recipe[Name]>;
} = {
  seed: fc.integer({ min: 1, max: 2 ** 31 - 1 }),
  width: fc.noBias(fc.integer({ min: 1, max: 140 })),
  height: fc.noBias(fc.integer({ min: 1, max: 100 })),
  packets: fc.noBias(fc.integer({ min: 1, max: 5 })),
  bitDepth: fc.constantFrom(8, 8, 8, 10, 12),
  sampling: fc.constantFrom("420", "420", "420", "422", "440", "444"),
  sizes: fc.constantFrom(
    "fixed",
    "fixed",
    "fixed",
    "fixed",
    "varying",
    "growing",
  ),
  filtered: fc.boolean(),
  density: fc.constantFrom(0.05, 0.3, 0.9),
  loudness: fc.constantFrom(30, 600, 32767),
};

/** All that outlives a frame. */
class Encoder {
  slots: Frame[] = [];
  readonly #recipe: Recipe;
  readonly #dice: Dice;
  readonly #contexts: Probabilities[] = [];
  #last: Frame | undefined;
  #segments: number[][] = [];

  constructor(recipe: Recipe, dice: Dice) {
    this.#recipe = recipe;
    this.#dice = dice;
  }

  writeFrame(outline: Outline): { data: Uint8Array; frame: Frame } {
    const dice = this.#dice, last = this.#last?.header;
    const header = writeHeader(
      dice,
      outline,
      this.slots.map((slot) => slot.header),
      last,
    );
    const { width, height, subsampling: [subX, subY], bitDepth } = header;
    const isIndependent = header.kind !== "inter" || header.isErrorResilient;
    const hasSameSize = last?.width === width && last.height === height;
    const context = isIndependent ? 0 : header.frameContextIdx;
    times(isIndependent ? 4 : 0, (i) => {
      const reset = header.resetFrameContext;
      if (reset === 3 || reset === 2 && i === header.frameContextIdx) {
        this.#contexts[i] = defaultProbabilities();
      }
    });
    if (isIndependent || !hasSameSize) this.#segments = [];

    const symbols = new SymbolWriter(this.#contexts[context]);
    let modes = { txMode: 0, referenceMode: 0 };
    const compressed = writeBools(
      symbols,
      () => modes = writeCompressedHeader(dice, header, symbols),
    );
    const frame: Frame = {
      ...this.#recipe,
      ...modes,
      dice,
      header,
      miCols: width + 7 >> 3,
      miRows: height + 7 >> 3,
      planes: times(
        3,
        (i) =>
          i
            ? new Plane(width + subX >> subX, height + subY >> subY, bitDepth)
            : new Plane(width, height, bitDepth),
      ),
      references: [
        [],
        ...header.refFrameIdx.map((slot) => this.slots[slot].planes),
      ],
      blocks: times(height + 63 >> 6 << 3, () => []),
      previous: hasSameSize && last.isShown && !isIndependent
        ? this.#last?.blocks
        : undefined,
      previousSegments: this.#segments,
      symbols,
      tile: [0, 0],
      aboveNonzero: [[], [], []],
      leftNonzero: [],
    };
    const tiles = writeTiles(frame);
    if (header.level > 0) filterFrame(frame);
    if (header.adapts) adapt(frame, this.#contexts[context], last);
    if (header.refreshesContext) {
      this.#contexts[context] = symbols.probabilities;
    }
    if (header.treeProbs) {
      this.#segments = frame.blocks.map((row) =>
        row.map((block) => block.segment)
      );
    }
    this.slots = times(
      8,
      (i) => header.refreshFrameFlags >> i & 1 ? frame : this.slots[i],
    );
    this.#last = frame;
    header.bits.u(16, compressed.length);
    return { data: concat(header.bits.bytes(), compressed, tiles), frame };
  }
}

/** 6.1.2. A table that the frame cannot use returns to the saved one. */
function adapt(
  { header, symbols, txMode }: Frame,
  saved: Probabilities,
  last?: Header,
): void {
  const isInter = header.kind === "inter";
  symbols.adapt("coef", saved, 24, isInter && last?.kind === "key" ? 128 : 112);
  const unused: Element[] = [
    ...txMode === TX_MODE_SELECT ? [] : ["tx1", "tx2", "tx3"] as const,
    ...header.filter === SWITCHABLE ? [] : ["filter"] as const,
    ...header.allowsHp ? [] : ["class0Hp", "hp"] as const,
  ];
  for (const name of isInter ? ELEMENT_NAMES : []) {
    if (name !== "coef") {
      symbols.adapt(name, saved, 20, unused.includes(name) ? 0 : 128);
    }
  }
}

/** Annex B. */
export function joinFrames(
  frames: readonly Uint8Array[],
  sizeBytes = 4,
): Uint8Array {
  const marker = 0xc0 | sizeBytes - 1 << 3 | frames.length - 1;
  const sizes = frames.map(({ length }) =>
    times(sizeBytes, (i) => length >> 8 * i & 255)
  );
  return concat(...frames, [marker], ...sizes, [marker]);
}

/** The packets of a stream, each with the raw output that it gives. */
export function writeStream(
  recipe: Recipe,
): { packet: Uint8Array; picture: Uint8Array }[] {
  const { sampling, sizes, bitDepth, filtered: isFiltered } = recipe;
  const dice = new Dice(recipe.seed), encoder = new Encoder(recipe, dice);
  const subsampling = [+(sampling[1] === "2"), +(sampling[2] === "0")] as const;
  const largest = [recipe.width, recipe.height];
  const smallest = largest.map((side) =>
    Math.ceil(side / { fixed: 1, varying: 2, growing: 16 }[sizes])
  );
  let size = smallest;
  const outlineOf = (isShown: boolean): Outline => {
    const isKey = encoder.slots.length === 0 || dice.chance(0.05);
    if (encoder.slots.length > 0 && dice.chance(0.5)) {
      size = size.map((side, i) =>
        dice.edgy(sizes === "growing" ? side : smallest[i], largest[i])
      );
    }
    const kind = isKey
      ? "key"
      : !isShown && dice.chance(0.4)
      ? "intra-only"
      : "inter";
    return {
      kind,
      width: size[0],
      height: size[1],
      bitDepth,
      subsampling,
      isShown,
      isFiltered,
    };
  };
  return times(recipe.packets, () => {
    const frames = times(
      dice.pick([0, 0, 0, 0, 1, 2]),
      () => encoder.writeFrame(outlineOf(false)).data,
    );
    const slot = dice.below(8);
    const { data, frame } = encoder.slots.length > 0 && dice.chance(0.1)
      ? {
        data: writeRepeat(dice, encoder.slots[slot].header, slot),
        frame: encoder.slots[slot],
      }
      : encoder.writeFrame(outlineOf(true));
    frames.push(data);
    const sizeBytes = Math.max(
      ...frames.map(({ length }) => 39 - Math.clz32(length) >> 3),
      dice.between(1, 4),
    );
    return {
      packet: frames.length > 1 || dice.chance(0.1)
        ? joinFrames(frames, sizeBytes)
        : data,
      picture: concat(...frame.planes.map((plane) => plane.bytes())),
    };
  });
}
