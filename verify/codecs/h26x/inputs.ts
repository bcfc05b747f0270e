/**
 * Damaged streams of NAL units, and the ways in which they are given to the decoder.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import fc from "fast-check";
import type { DecoderOptions } from "../../../mod.ts";
import { Dice, times } from "../../harness/dice.ts";
import { ROOT } from "../../harness/source_files.ts";
import { mutate, noise } from "./mutations.ts";
import { type Unit, unitsOf, type UnitSyntax } from "./units.ts";

/** An input. Saved cases hold these, so a field may be added but not changed. */
export interface DamagedInput {
  /** Joined, they are the stream. Each is one NAL unit, unless it is noise. */
  readonly parts: readonly Uint8Array[];
  readonly options: DecoderOptions;
  /** The size of the chunks. Without it, each part is a chunk. */
  readonly chunkSize?: number;
  /** Whether it goes through `DecodeStream` rather than a synchronous decoder. */
  readonly piped?: boolean;
  /** A call on the decoder before the chunk with this index. */
  readonly interrupt?: readonly [call: "flush" | "reset", chunk: number];
}

/** What options other than the defaults are drawn from. */
const CHOICES: { [Name in keyof DecoderOptions]: DecoderOptions[Name][] } = {
  strict: [true],
  borrow: [true],
  noDelay: [true],
  showUnrecovered: [true],
  order: ["decode", "display"],
  skip: ["non-reference", "b", "non-key"],
  degrade: [1, 2, 3, 4],
  concealment: ["slice-copy", "frame-copy", "off"],
  maxReorder: [0, 1],
  checkHash: [true],
};

/** The streams of a codec that damage starts from. */
export interface DamageSource extends UnitSyntax {
  /** The option `codec`. Inputs without it are H.264. */
  readonly codec?: DecoderOptions["codec"];
  /** A configuration record without parameter sets, for lengths of four bytes. */
  readonly record: Uint8Array;
  /** A small valid stream. */
  generate(seed: number): Uint8Array;
  /** Files in `fixtures/`, for a real encoder's headers, SEI and VUI. */
  readonly fixtures: readonly string[];
}

/** The start of each small fixture. */
function fixtureStreams(source: DamageSource): Unit[][] {
  return source.fixtures
    .map((file) => Deno.readFileSync(new URL(`fixtures/${file}`, ROOT)))
    .filter((bytes) => bytes.length < 20_000)
    .map((bytes) => unitsOf(source, bytes).slice(0, 8));
}

/**
 * Damaged inputs. Making a valid stream costs more than decoding it, so most
 * start from one of `poolSize` streams that are made once.
 */
export function damagedInputs(
  source: DamageSource,
  poolSize: number,
): fc.Arbitrary<DamagedInput> {
  return new InputArbitrary(source, poolSize);
}

class InputArbitrary extends fc.Arbitrary<DamagedInput> {
  readonly #source: DamageSource;
  readonly #fixtures: Unit[][];
  readonly #pool: Unit[][];

  constructor(source: DamageSource, poolSize: number) {
    super();
    this.#source = source;
    this.#fixtures = fixtureStreams(source);
    this.#pool = new Array(poolSize);
  }

  generate(random: fc.Random): fc.Value<DamagedInput> {
    const dice = new Dice(random.nextInt(1, 2 ** 31 - 1));
    const other = (): Unit[] => this.#drawStream(dice);
    const units = mutate(this.#source, other(), dice, other);
    const prefixed = dice.chance(0.1);
    const parts = units.map(({ data }): Uint8Array => {
      const part = new Uint8Array(4 + data.length);
      new DataView(part.buffer).setUint32(0, prefixed ? data.length : 1);
      part.set(data, 4);
      return part;
    });
    // Blind damage also hits the framing, and may leave nothing else.
    if (dice.chance(0.02)) parts.length = 0;
    if (parts.length === 0 || dice.chance(0.05)) {
      const bytes = Uint8Array.from(noise(dice, dice.magnitude(400) - 1));
      parts.splice(dice.below(parts.length + 1), 0, bytes);
    }
    if (dice.chance(0.1)) {
      for (const part of times(dice.magnitude(8), () => dice.pick(parts))) {
        part[dice.below(part.length)] ^= dice.between(1, 255);
      }
    }

    const { codec, record } = this.#source;
    const options: Record<string, unknown> = codec ? { codec } : {};
    if (dice.chance(1 / 3)) options.entropy = "software";
    if (prefixed) options.description = record;
    for (const [name, values] of Object.entries<unknown[]>(CHOICES)) {
      if (dice.chance(name === "showUnrecovered" ? 0.3 : 0.06)) {
        options[name] = dice.pick(values);
      }
    }
    // Only a stream waits for workers; a loop over `next` would spin.
    const piped = dice.chance(0.05);
    if (piped && dice.chance(0.3)) options.threads = 2;
    if (dice.chance(0.25)) options.sideData = dice.pick([true, "only", "only"]);
    const input: DamagedInput = {
      parts,
      options,
      ...dice.chance(0.3) && { chunkSize: dice.between(5, 2000) },
      ...piped && { piped },
      ...dice.chance(0.1) && {
        interrupt: [dice.pick(["flush", "reset"]), dice.below(parts.length)],
      },
    };
    return new fc.Value(input, undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is DamagedInput {
    return false;
  }

  shrink(input: DamagedInput): fc.Stream<fc.Value<DamagedInput>> {
    return fc.stream(simpler(input)).map((one) => new fc.Value(one, undefined));
  }

  #drawStream(dice: Dice): Unit[] {
    const generated = (seed: number): Unit[] =>
      unitsOf(this.#source, this.#source.generate(seed));
    if (dice.chance(0.04)) return dice.pick(this.#fixtures);
    if (dice.chance(0.02)) return generated(dice.seed());
    const index = dice.below(this.#pool.length);
    return this.#pool[index] ??= generated(index + 1);
  }
}

/** Simpler inputs, those with the most promise first. */
function* simpler(input: DamagedInput): Generator<DamagedInput> {
  const { parts, options, ...manner } = input;
  for (const name of Object.keys(manner)) yield without(input, name);
  for (const name of Object.keys(options)) {
    if (name !== "codec") yield { ...input, options: without(options, name) };
  }
  for (let run = parts.length; run > 0; run >>= 1) {
    for (let end = parts.length; end >= run; end -= run) {
      yield { ...input, parts: parts.toSpliced(end - run, run) };
    }
  }
  for (const [i, part] of parts.entries()) {
    for (let cut = part.length >> 1; cut > 0; cut >>= 1) {
      yield { ...input, parts: parts.with(i, part.slice(0, -cut)) };
    }
  }
}

function without<T extends object>(object: T, name: string): T {
  const entries = Object.entries(object).filter(([key]) => key !== name);
  return Object.fromEntries(entries) as T;
}

/** The chunks in which an input is pushed. */
export function chunksOf(
  { parts, chunkSize }: DamagedInput,
): readonly Uint8Array[] {
  if (chunkSize === undefined) return parts;
  const bytes = Buffer.concat(parts);
  return times(
    Math.ceil(bytes.length / chunkSize),
    (i) => bytes.subarray(i * chunkSize, (i + 1) * chunkSize),
  );
}
