/** The picture layer (5.1). @module */
import { DecodeError } from "../errors.ts";
import { Bits } from "../bits.ts";
import {
  describe,
  type Pair,
  type ParsedHeader,
  skipSupplement,
} from "./header.ts";
import {
  MODE_ADVANCED_INTRA,
  MODE_ALTERNATIVE_INTER,
  MODE_DEBLOCK,
  MODE_LONG_VECTORS,
  MODE_MODIFIED_QUANT,
  MODE_OVERLAP,
  MODE_P_PICTURE,
  MODE_REVERSIBLE_VECTORS,
  MODE_ROUND_DOWN,
  MODE_SLICES,
} from "./record.ts";

/** Sub-QCIF, QCIF, CIF, 4CIF and 16CIF are the source formats 1 to 5. */
const SIZES: readonly Pair[] = [[128, 96], [176, 144], [352, 288], [704, 576], [
  1408,
  1152,
]];
const CUSTOM_FORMAT = 6;
const EXTENDED_PTYPE = 7;

/** The pixel aspect ratio codes 1 to 5 (5.1.5). Standard formats have 12:11. */
const ASPECT_RATIOS: readonly Pair[] = [[1, 1], [12, 11], [10, 11], [16, 11], [
  40,
  33,
]];
const EXTENDED_PAR = 15;

/** A picture clock divides this frequency (5.1.7); the standard one gives 29.97 Hz. */
const BASE_CLOCK = 1_800_000;
const STANDARD_DIVISOR = 60 * 1001;

const ARITHMETIC = "syntax-based arithmetic coding (Annex E)";
const MULTIPOINT = "continuous presence multipoint (Annex C)";
/** By the picture type code of MPPTYPE. */
const OTHER_TYPES: Readonly<Record<number, string>> = {
  2: "improved PB-frames (Annex M)",
  3: "B pictures (Annex O)",
  4: "EI pictures (Annex O)",
  5: "EP pictures (Annex O)",
};

const ANNEXES: Readonly<Record<string, number>> = {
  D: MODE_LONG_VECTORS | MODE_REVERSIBLE_VECTORS,
  F: MODE_OVERLAP,
  I: MODE_ADVANCED_INTRA,
  J: MODE_DEBLOCK,
  K: MODE_SLICES,
  S: MODE_ALTERNATIVE_INTER,
  T: MODE_MODIFIED_QUANT,
};

/** What a picture with UFEP 000 takes over from the one before. */
interface Options {
  size: Pair;
  pixelAspectRatio?: Pair;
  /** Of a custom picture clock. */
  divisor?: number;
  modes: number;
  unsupported?: string;
}

/** A header's own fields, and the options that hold for it. */
interface Fields {
  readonly options: Options;
  readonly modes: number;
  readonly quant: number;
  /** The two high bits of the temporal reference. */
  readonly etr: number;
  readonly unsupported?: string;
}

/** Reads picture headers, and keeps the options and the clock between them. */
export class PictureLayerReader {
  #options: Options | undefined;
  #temporalReference: number | undefined;
  /** In periods of `BASE_CLOCK`. */
  #time = 0;

  /** @throws {DecodeError} If there is no sound header. */
  read(data: Uint8Array): ParsedHeader | undefined {
    const bits = new Bits(data);
    if (!seekPicture(bits, data)) return undefined;
    const tr = bits.field("TR", 8);
    bits.field("the first two bits of PTYPE", 2, 2, 2);
    // Split screen, document camera and freeze release are for the display.
    bits.field("PTYPE", 3);
    const format = bits.field("the source format", 3, 1);
    const plus = format === EXTENDED_PTYPE;
    const fields = plus
      ? readPlusType(bits, this.#options)
      : readType(bits, format);
    const { options, quant } = fields;
    const unsupported = options.unsupported ?? fields.unsupported;
    if (!unsupported) skipSupplement(bits);
    this.#options = options;

    const { size: [width, height], pixelAspectRatio, divisor } = options;
    const modes = options.modes | fields.modes;
    const start = bits.position;
    const layer = { width, height, modes, quant, data, start, segmented: true };
    return {
      ...describe(layer, true, {
        ...pixelAspectRatio && { pixelAspectRatio },
        frameRate: BASE_CLOCK / (divisor ?? STANDARD_DIVISOR),
      }),
      timestamp: this.#tick(fields.etr << 8 | tr, divisor),
      codecString: "s263",
      profile: profileOf(plus, modes),
      unsupported,
    };
  }

  /** The clock starts again from 0. */
  reset(): void {
    this.#temporalReference = undefined;
    this.#time = 0;
  }

  /** The time of a picture in microseconds (5.1.2). */
  #tick(temporalReference: number, divisor: number | undefined): number {
    if (this.#temporalReference !== undefined) {
      const mask = divisor === undefined ? 255 : 1023;
      // Some encoders leave TR at 0, and time must still go on.
      const ticks = temporalReference - this.#temporalReference & mask || 1;
      this.#time += ticks * (divisor ?? STANDARD_DIVISOR);
    }
    this.#temporalReference = temporalReference;
    return Math.round(this.#time * (1e6 / BASE_CLOCK));
  }
}

/** Moves behind PSC. An end of sequence, or mere stuffing, has no picture. */
function seekPicture(bits: Bits, data: Uint8Array): boolean {
  let ends = false;
  while (bits.seekStartCode()) {
    const groupNumber = bits.peek(5);
    if (groupNumber === 0) {
      bits.field("PSC", 5);
      return true;
    }
    ends = groupNumber === 31;
  }
  if (ends || data.every((byte) => byte === 0)) return false;
  throw new DecodeError("invalid", "Cannot find the picture start code");
}

/** The rest of a header without PLUSPTYPE, up to PEI. */
function readType(bits: Bits, format: number): Fields {
  if (format === CUSTOM_FORMAT) {
    throw new DecodeError(
      "invalid",
      "Cannot use a custom source format without PLUSPTYPE",
    );
  }
  const flags = new Flags(bits, "PTYPE");
  flags.mode(MODE_P_PICTURE);
  flags.mode(MODE_LONG_VECTORS);
  flags.unsupportedMode(ARITHMETIC);
  flags.mode(MODE_OVERLAP);
  flags.unsupportedMode("PB-frames (Annex G)");
  const quant = bits.field("PQUANT", 5, 1);
  flags.unsupportedMode(MULTIPOINT);
  const { modes, unsupported } = flags;
  return { options: standardFormat(format), modes, quant, etr: 0, unsupported };
}

/** PLUSPTYPE (5.1.4), and the fields behind it up to PEI. */
function readPlusType(bits: Bits, previous: Options | undefined): Fields {
  const updates = bits.field("UFEP", 3, 0, 1) === 1;
  const update = updates ? readOptionalPart(bits) : undefined;
  const options = update?.options ?? previous;
  if (!options) {
    throw new DecodeError(
      "missing-parameter-set",
      "Cannot read a picture header that leaves its format to an earlier one, as none has come",
    );
  }

  const type = bits.field("the picture type code", 3, 0, 5);
  const flags = new Flags(bits, "MPPTYPE");
  flags.unsupported = OTHER_TYPES[type];
  if (type !== 0) flags.modes = MODE_P_PICTURE;
  flags.unsupportedMode("reference picture resampling (Annex P)");
  flags.unsupportedMode("reduced-resolution updates (Annex Q)");
  flags.mode(MODE_ROUND_DOWN);
  bits.field("the last three bits of MPPTYPE", 3, 1, 1);
  if (flags.unsupportedMode(MULTIPOINT)) bits.field("PSBI", 2);

  if (update?.customFormat) readCustomFormat(bits, options);
  if (update?.customClock) {
    const factor = 1000 + bits.field("CPCFC", 1);
    options.divisor = factor * bits.field("the clock divisor", 7, 1);
  }
  const etr = options.divisor ? bits.field("ETR", 2) : 0;
  // UUI, 1 or 01, only promises a range of vectors.
  if (updates && options.modes & MODE_REVERSIBLE_VECTORS && !bits.flag("UUI")) {
    bits.flag("UUI");
  }
  // The second bit lets slices come in any order, as they always may here.
  if (updates && options.modes & MODE_SLICES && bits.field("SSS", 2) & 2) {
    options.unsupported ??= "rectangular slices (Annex K)";
  }
  const { modes, unsupported } = flags;
  // The other annexes put fields of their own before PQUANT.
  const quant = unsupported || options.unsupported
    ? 1
    : bits.field("PQUANT", 5, 1);
  return { options, modes, quant, etr, unsupported };
}

/** OPPTYPE (5.1.4.2). */
function readOptionalPart(
  bits: Bits,
): { options: Options; customFormat: boolean; customClock: boolean } {
  const format = bits.field("the source format", 3, 1, CUSTOM_FORMAT);
  const customClock = bits.flag("OPPTYPE");
  const flags = new Flags(bits, "OPPTYPE");
  flags.mode(MODE_REVERSIBLE_VECTORS);
  flags.unsupportedMode(ARITHMETIC);
  flags.mode(MODE_OVERLAP);
  flags.mode(MODE_ADVANCED_INTRA);
  flags.mode(MODE_DEBLOCK);
  flags.mode(MODE_SLICES);
  flags.unsupportedMode("reference picture selection (Annex N)");
  flags.unsupportedMode("independent segment decoding (Annex R)");
  flags.mode(MODE_ALTERNATIVE_INTER);
  flags.mode(MODE_MODIFIED_QUANT);
  bits.marker("bit 15 of OPPTYPE");
  flags.unsupportedMode("enhanced reference picture selection (Annex U)");
  flags.unsupportedMode("data-partitioned slices (Annex V)");
  bits.flag("OPPTYPE");
  const { modes, unsupported } = flags;
  return {
    options: { ...standardFormat(format), modes, unsupported },
    customFormat: format === CUSTOM_FORMAT,
    customClock,
  };
}

function standardFormat(format: number): Options {
  return {
    size: SIZES[format - 1],
    pixelAspectRatio: ASPECT_RATIOS[1],
    modes: 0,
  };
}

/** CPFMT and EPAR (5.1.5 and 5.1.6). */
function readCustomFormat(bits: Bits, options: Options): void {
  const code = bits.field("the pixel aspect ratio code", 4);
  const width = 4 * (bits.field("PWI", 9) + 1);
  bits.marker("bit 14 of CPFMT");
  options.size = [width, 4 * bits.field("PHI", 9, 1)];
  const ratio: Pair | undefined = code === EXTENDED_PAR
    ? [bits.field("EPAR", 8), bits.field("EPAR", 8)]
    : ASPECT_RATIOS[code - 1];
  // A forbidden or reserved ratio is no reason to lose the picture.
  options.pixelAspectRatio = ratio?.includes(0) ? undefined : ratio;
}

/** Gathers the bits of a field that each turn a mode on. */
class Flags {
  modes = 0;
  /** The first of them that is not built. */
  unsupported: string | undefined;
  readonly #bits: Bits;
  readonly #field: string;

  constructor(bits: Bits, field: string) {
    this.#bits = bits;
    this.#field = field;
  }

  mode(mode: number): void {
    if (this.#bits.flag(this.#field)) this.modes |= mode;
  }

  unsupportedMode(name: string): boolean {
    const used = this.#bits.flag(this.#field);
    if (used) this.unsupported ??= name;
    return used;
  }
}

/** A stream names no profile of Annex X, so this tells what it uses. */
function profileOf(plus: boolean, modes: number): string {
  const annexes = Object.keys(ANNEXES).filter((name) => modes & ANNEXES[name]);
  const version = plus ? "H.263+" : "Baseline";
  if (annexes.length === 0) return version;
  return `${version} with Annex${annexes.length > 1 ? "es" : ""} ${
    annexes.join(", ")
  }`;
}
