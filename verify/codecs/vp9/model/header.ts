/** Draws and writes an uncompressed header (6.2). @module */
import { SWITCHABLE } from "../../../../core/vp9/symbols.ts";
import { BitWriter } from "../../../harness/bit_writer.ts";
import { type Dice, times } from "../../../harness/dice.ts";

/** What the stream decides for a frame. */
export interface Outline {
  readonly kind: "key" | "intra-only" | "inter";
  readonly width: number;
  readonly height: number;
  readonly bitDepth: number;
  readonly subsampling: readonly [x: number, y: number];
  readonly isShown: boolean;
  readonly isFiltered: boolean;
}

export interface Header extends Outline {
  /** All but header_size_in_bytes. */
  readonly bits: BitWriter;
  readonly isErrorResilient: boolean;
  readonly resetFrameContext: number;
  readonly refreshFrameFlags: number;
  readonly refFrameIdx: readonly number[];
  /** By reference. */
  readonly signBias: readonly number[];
  readonly allowsHp: boolean;
  readonly filter: number;
  readonly refreshesContext: boolean;
  readonly adapts: boolean;
  readonly frameContextIdx: number;
  readonly level: number;
  readonly sharpness: number;
  readonly hasDeltas: boolean;
  readonly deltas: readonly number[];
  readonly baseQ: number;
  readonly deltaQ: readonly number[];
  readonly isLossless: boolean;
  readonly hasSegments: boolean;
  readonly treeProbs?: readonly number[];
  readonly predProbs?: readonly number[];
  readonly isAbsolute: boolean;
  readonly features: readonly (readonly (number | undefined)[])[];
  readonly tileColsLog2: number;
  readonly tileRowsLog2: number;
}

/** Writes each value and passes it on. */
class Fields {
  readonly bits = new BitWriter();
  readonly dice: Dice;

  constructor(dice: Dice) {
    this.dice = dice;
  }

  f(count: number, value = this.dice.below(2 ** count)): number {
    this.bits.u(count, value);
    return value;
  }

  flag(value: boolean | number): boolean {
    return this.f(
      1,
      +(typeof value === "number" ? this.dice.chance(value) : value),
    ) === 1;
  }

  s(count: number, maySign = true): number {
    const magnitude = this.f(count, this.dice.magnitude(2 ** count) - 1);
    return this.flag(maySign && 0.5) ? -magnitude : magnitude;
  }
}

function begin(
  dice: Dice,
  { bitDepth, subsampling: [x, y] }: Outline,
  repeats: boolean,
): [Fields, number] {
  const w = new Fields(dice), profile = 2 * +(bitDepth > 8) + 1 - (x & y);
  w.f(2, 2);
  w.f(1, profile & 1);
  w.f(1, profile >> 1);
  if (profile === 3) w.f(1, 0);
  w.flag(repeats);
  return [w, profile];
}

/** A frame that shows the one in `slot` again. */
export function writeRepeat(
  dice: Dice,
  outline: Outline,
  slot: number,
): Uint8Array {
  const [w] = begin(dice, outline, true);
  w.f(3, slot);
  return w.bits.bytes();
}

function writeColor(
  w: Fields,
  profile: number,
  { bitDepth, subsampling: [x, y] }: Outline,
): void {
  if (profile >= 2) w.flag(bitDepth === 12);
  if (w.f(3, w.dice.below(x | y ? 6 : 8)) !== 7) {
    w.f(1);
    if (profile & 1) w.f(2, 2 * x + y);
  }
  if (profile & 1) w.f(1, 0);
}

function writeSize(
  w: Fields,
  { width, height }: Outline,
  references: readonly Outline[] = [],
): void {
  if (
    !references.some((other) =>
      w.flag(other.width === width && other.height === height && 0.7)
    )
  ) {
    w.f(16, width - 1);
    w.f(16, height - 1);
  }
  if (w.flag(0.2)) times(2, () => w.f(16));
}

function writeSegmentation(
  w: Fields,
  kept: Header | undefined,
  isIntra: boolean,
): Pick<
  Header,
  "hasSegments" | "treeProbs" | "predProbs" | "isAbsolute" | "features"
> {
  const probs = (count: number): number[] =>
    times(count, () => w.flag(0.8) ? w.f(8, w.dice.between(1, 255)) : 255);
  const hasSegments = w.flag(0.6);
  const treeProbs = hasSegments && w.flag(0.6) ? probs(7) : undefined;
  const predProbs = treeProbs && w.flag(!isIntra && 0.6) ? probs(3) : undefined;
  let { isAbsolute = false, features = [] } = kept ?? {};
  if (hasSegments && w.flag(0.6)) {
    isAbsolute = w.flag(0.3);
    features = times(8, () => [
      w.flag(0.5) ? w.s(8, !isAbsolute) : undefined,
      w.flag(0.5) ? w.s(6, !isAbsolute) : undefined,
      w.flag(0.15) ? w.f(2) : undefined,
      w.flag(0.1) ? 0 : undefined,
    ]);
  }
  return { hasSegments, treeProbs, predProbs, isAbsolute, features };
}

/** `slots` are the frames that it may refer to, and `last` is the one before it. */
export function writeHeader(
  dice: Dice,
  outline: Outline,
  slots: readonly Outline[],
  last?: Header,
): Header {
  const [w, profile] = begin(dice, outline, false);
  const isKey = outline.kind === "key", isIntra = outline.kind !== "inter";
  w.flag(!isKey);
  w.flag(outline.isShown);
  const isErrorResilient = w.flag(0.15);
  if (!isKey && !outline.isShown) w.flag(isIntra);
  const resetFrameContext = isKey || isErrorResilient ? 3 : w.f(2);
  if (isIntra) w.f(24, 0x498342);
  if (isKey || isIntra && profile > 0) writeColor(w, profile, outline);
  const refreshFrameFlags = isKey ? 255 : w.f(8);
  const signBias = [0, 0, 0, 0];
  const refFrameIdx = times(isIntra ? 0 : 3, (i) => {
    const slot = w.f(3);
    signBias[i + 1] = w.f(1) & +!isErrorResilient;
    return slot;
  });
  writeSize(w, outline, refFrameIdx.map((slot) => slots[slot]));
  const allowsHp = !isIntra && w.flag(0.6);
  const filter = isIntra || w.flag(0.6) ? SWITCHABLE : [1, 0, 2, 3][w.f(2)];
  const refreshesContext = !isErrorResilient && w.flag(0.8);
  const adapts = !isErrorResilient && !w.flag(0.25);
  const frameContextIdx = w.f(2, dice.pick([0, 0, 0, 1, 2, 3]));

  const kept = isIntra || isErrorResilient ? undefined : last;
  const level = w.f(6, outline.isFiltered ? dice.edgy(0, 63) : 0);
  const sharpness = w.f(3, dice.chance(0.5) ? 0 : dice.below(8));
  const hasDeltas = w.flag(0.7), updates = hasDeltas && w.flag(0.5);
  const deltas = (kept?.deltas ?? [1, 0, -1, -1, 0, 0]).map((old) =>
    updates && w.flag(0.5) ? w.s(6) : old
  );
  const baseQ = w.f(8, dice.chance(0.15) ? 0 : dice.magnitude(255));
  const deltaQ = times(3, () => w.flag(0.2) ? w.s(4) : 0);
  const segmentation = writeSegmentation(w, kept, isIntra);
  const superblocks = Math.ceil(outline.width / 64);
  let tileColsLog2 = Math.max(0, Math.ceil(Math.log2(superblocks / 64)));
  while (superblocks >= 8 << tileColsLog2 && w.flag(0.8)) tileColsLog2++;
  const tileRowsLog2 = w.flag(0.3) ? 1 + w.f(1) : 0;
  return {
    ...outline,
    ...segmentation,
    bits: w.bits,
    isErrorResilient,
    resetFrameContext,
    refreshFrameFlags,
    refFrameIdx,
    signBias,
    allowsHp,
    filter,
    refreshesContext,
    adapts,
    frameContextIdx,
    level,
    sharpness,
    hasDeltas,
    deltas,
    baseQ,
    deltaQ,
    isLossless: baseQ === 0 && deltaQ.every((delta) => delta === 0),
    tileColsLog2,
    tileRowsLog2,
  };
}

/** FeatureData, if seg_feature_active. */
export function featureOf(
  header: Header,
  segment: number,
  feature: number,
): number | undefined {
  return header.hasSegments ? header.features[segment]?.[feature] : undefined;
}

/** A quantiser index or filter level, as its segment changes it. */
export function inSegment(
  header: Header,
  segment: number,
  feature: number,
  base: number,
): number {
  const data = featureOf(header, segment, feature);
  if (data === undefined) return base;
  return header.isAbsolute ? data : base + data;
}
