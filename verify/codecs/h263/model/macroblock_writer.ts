/** Writes the macroblock and block layers. @module */
import { Bits } from "../../../../core/bits.ts";
import {
  CBPY,
  INTRA_MODE,
  MCBPC_I,
  MCBPC_P,
  MVD,
  STUFFING_CODE,
} from "../../../../core/h263/tables/macroblock.ts";
import {
  DQUANT,
  MODIFIED_DQUANT,
} from "../../../../core/h263/tables/quantisation.ts";
import {
  ESCAPE,
  INTRA_TCOEF,
  TCOEF,
  type Tcoef,
} from "../../../../core/h263/tables/tcoef.ts";
import type { BitWriter } from "../../../harness/bit_writer.ts";
import type { Block, Macroblock, Picture } from "./syntax.ts";

/** `prior` is QUANT before the macroblock. */
export function writeMacroblock(
  bits: BitWriter,
  picture: Picture,
  mb: Macroblock,
  prior: number,
): void {
  const has = (annex: string): boolean => picture.annexes.includes(annex);
  const pPicture = picture.type !== "I", intra = mb.kind === "intra";
  // Behind six zeros, COD and the MCBPC of type 5 would emulate a start code.
  const emulates = mb.dquant && mb.differences.length === 4 &&
    endsInSixZeros(bits);
  for (let i = 0; i < Math.max(mb.stuffing, Number(emulates)); i++) {
    bits.code((pPicture ? "0" : "") + STUFFING_CODE);
  }
  if (pPicture && bits.flag(mb.kind === "not coded")) return;

  const cbp = mb.blocks.reduce(
    (sum, { levels }) => 2 * sum + Math.sign(levels.length),
    0,
  );
  const [plain, withDquant] = intra
    ? [3, 4]
    : mb.differences.length === 4
    ? [2, 5]
    : [0, 1];
  const type = mb.dquant ? withDquant : plain, cbpc = cbp & 3;
  bits.code(
    (pPicture ? MCBPC_P : MCBPC_I).find(([t, c]) =>
      t === type && c === cbpc
    )![2],
  );
  if (intra && has("I")) bits.code(INTRA_MODE[mb.intraMode]);
  bits.code(CBPY[intra || has("S") && cbpc === 3 ? cbp >> 2 : 15 - (cbp >> 2)]);
  if (mb.dquant) writeDquant(bits, has("T"), prior, mb.quant);

  const reversible = has("D") && picture.variant === "plus";
  for (const difference of mb.differences) {
    for (const value of difference) {
      bits.code(reversible ? reversibleCode(value) : mvdCode(value));
    }
    if (reversible && difference.every((value) => value === 1)) bits.flag(true);
  }
  for (const block of mb.blocks) {
    if (block.intraDc !== undefined) {
      bits.u(8, block.intraDc === 128 ? 255 : block.intraDc);
    }
    const events = eventsOf(block);
    const alternative = intra
      ? has("I")
      : has("S") && overrunsAsInter(events, block);
    for (const event of events) {
      const row = rowOf(alternative ? INTRA_TCOEF : TCOEF, event, block);
      if (row) bits.code(row[3] + Number(event[2] < 0));
      else writeEscaped(bits, picture, event);
    }
  }
}

function endsInSixZeros(bits: BitWriter): boolean {
  return new Bits(bits.bytes(), bits.position - 6).peek(6) === 0;
}

function writeDquant(
  bits: BitWriter,
  modified: boolean,
  prior: number,
  quant: number,
): void {
  if (!modified) return bits.u(2, DQUANT.indexOf(quant - prior));
  const step = MODIFIED_DQUANT.find(([most]) => prior <= most)!.indexOf(
    quant - prior,
    1,
  );
  if (step > 0) bits.u(2, 1 + step);
  else bits.u(6, quant);
}

export function mvdCode(value: number): string {
  return MVD[Math.abs(value)] + (value === 0 ? "" : Number(value < 0));
}

/** Table D.3. */
export function reversibleCode(value: number): string {
  if (value === 0) return "1";
  const digits = Math.abs(value).toString(2).slice(1) + Number(value < 0);
  return `0${[...digits].join("1")}0`;
}

type Event = readonly [last: number, run: number, level: number];

function eventsOf({ levels, intraDc }: Block): Event[] {
  return levels.map(([index, level], i) => {
    const before = i > 0 ? levels[i - 1][0] : intraDc === undefined ? -1 : 0;
    return [Number(i === levels.length - 1), index - before - 1, level];
  });
}

function rowOf(
  table: readonly Tcoef[],
  [last, run, level]: Event,
  block: Block,
): Tcoef | undefined {
  if (block.escapes) return undefined;
  return table.find((row) =>
    row[0] === last && row[1] === run && row[2] === Math.abs(level)
  );
}

/** S.2: whether a decoder can tell that the INTRA table was used. */
function overrunsAsInter(events: readonly Event[], block: Block): boolean {
  const runs = events.map((event) => {
    const code = rowOf(INTRA_TCOEF, event, block)?.[3];
    return 1 + (TCOEF.find((row) => row[3] === code) ?? event)[1];
  });
  return runs.reduce((sum, run) => sum + run, 0) > 64;
}

function writeEscaped(
  bits: BitWriter,
  picture: Picture,
  [last, run, level]: Event,
): void {
  bits.code(ESCAPE);
  const sorenson = picture.variant === "sorenson" && picture.version === 1;
  const width = !sorenson ? 8 : bits.flag(Math.abs(level) > 63) ? 11 : 7;
  bits.u(1, last);
  bits.u(6, run);
  if (sorenson || Math.abs(level) < 128) {
    return bits.u(width, level & (1 << width) - 1);
  }
  bits.u(8, 128);
  bits.u(5, level & 31);
  bits.u(6, level >> 5 & 63);
}
