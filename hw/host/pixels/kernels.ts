/** The module's exports, which `hw/asm/pixels/` documents. */
export interface Kernels {
  toTerms(
    cbRow: number,
    crRow: number,
    out: number,
    count: number,
    halved: boolean,
  ): void;
  toRgb(
    yRow: number,
    terms: number,
    out: number,
    width: number,
    bytes: number,
  ): void;
  deepToTerms(
    cbRow: number,
    crRow: number,
    out: number,
    count: number,
    halved: boolean,
    depth: number,
  ): void;
  deepToRgb(
    yRow: number,
    terms: number,
    out: number,
    width: number,
    bytes: number,
    depth: number,
  ): void;
  narrow(row: number, out: number, count: number, shift: number): void;
  toGray(yRow: number, out: number, width: number): void;
  upsample(
    near: number,
    far: number,
    out: number,
    count: number,
    leftBias: number,
    rightBias: number,
  ): void;
  jfifToRgb(
    yRow: number,
    firstRow: number,
    thirdRow: number,
    out: number,
    width: number,
    bytes: number,
    swapped: boolean,
  ): void;
  widen(
    upper: number,
    lower: number,
    out: number,
    count: number,
    bytes: number,
    stretch: number,
  ): void;
  mix(
    a: number,
    b: number,
    c: number,
    aGain: number,
    bGain: number,
    cGain: number,
    bias: number,
    out: number,
    count: number,
    max: number,
    bytes: number,
  ): void;
  unlift(
    yRow: number,
    cgRow: number,
    coRow: number,
    count: number,
    middle: number,
  ): void;
  packRgb(
    first: number,
    second: number,
    third: number,
    out: number,
    width: number,
    bytes: number,
  ): void;
  toneMap(
    yRow: number,
    cbRow: number,
    crRow: number,
    tables: number,
    out: number,
    stride: number,
    width: number,
    hlg: boolean,
    rollsOff: boolean,
  ): void;
  interleave(first: number, second: number, out: number, count: number): void;
  filterDown(
    rows: number,
    length: number,
    stride: number,
    count: number,
    weights: number,
    unit: number,
    sums: number,
    append: boolean,
  ): void;
  filterWordsDown(
    rows: number,
    length: number,
    stride: number,
    count: number,
    weights: number,
    sums: number,
    append: boolean,
  ): void;
  filterAcross(
    starts: number,
    weights: number,
    taps: number,
    out: number,
    width: number,
    max: number,
  ): void;
}
