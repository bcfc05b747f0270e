/**
 * Ways to damage a stream. Blind ones mostly end at the first check that they
 * meet; those that know the syntax get past the checks, to the code behind them.
 *
 * @module
 */
import { type Dice, times } from "../../harness/dice.ts";
import {
  type Field,
  headersParse,
  type Unit,
  type UnitSyntax,
  withValue,
} from "./units.ts";

/** Changes a list of units that is not empty. `other` gives another stream. */
type Mutation = (
  units: Unit[],
  dice: Dice,
  other: () => readonly Unit[],
) => void;

const anyUnit = (): boolean => true;

/** A unit of which nothing is known but its bytes. */
const raw = (...parts: Iterable<number>[]): Unit => ({
  data: Uint8Array.from(parts.flatMap((part) => [...part])),
  fields: [],
});

/** Random bytes. Runs of zeros and of ones reach the long codes. */
export function noise(dice: Dice, length: number): number[] {
  const common = dice.pick([0, 0, 255]), share = dice.pick([0, 0.3, 0.8]);
  const bytes = times(
    length,
    () => dice.chance(share) ? common : dice.below(256),
  );
  const escaped = dice.chance(0.8);
  return bytes.map((byte, i) => escaped && i % 3 === 2 && byte < 3 ? 3 : byte);
}

/** Replaces one of the units that `fit`, if there is one. */
function change(
  fit: (unit: Unit) => boolean,
  edit: (unit: Unit, dice: Dice) => Unit,
): Mutation {
  return (units, dice) => {
    const index = units.indexOf(dice.pick(units.filter(fit)));
    if (index >= 0) units[index] = edit(units[index], dice);
  };
}

function valueFor({ value, min, max }: Field, dice: Dice): number {
  if (max - min === 1 && dice.chance(0.9)) return min + max - value;
  return dice.pick([
    min,
    max,
    value + dice.sign(),
    value + dice.sign() * dice.magnitude(40),
    dice.between(min, max),
    dice.between(Math.max(min, -4), Math.min(max, 20)),
    dice.pick([min - 1, max + 1, dice.sign() * dice.magnitude(2 ** 32)]),
  ]);
}

/** Draws a name first, or the long lists of weights would take every turn. */
function withField(syntax: UnitSyntax, unit: Unit, dice: Dice): Unit {
  const names = new Set(unit.fields.map(({ name }) => name));
  const name = dice.pick([...names]);
  const field = dice.pick(unit.fields.filter((field) => field.name === name));
  if (!field) return unit;
  return withValue(
    syntax,
    unit,
    unit.fields.indexOf(field),
    valueFor(field, dice),
  );
}

/** Damages the bytes of a unit from `first` on. */
function changeBytes({ data }: Unit, dice: Dice, first: number): Unit {
  const at = dice.between(Math.min(first, data.length), data.length);
  const head = data.subarray(0, at), tail = data.subarray(at);
  const some = noise(dice, dice.magnitude(16));
  return dice.pick([
    () => raw(head, [tail[0] ^ 1 << dice.below(8)], tail.subarray(1)),
    () => raw(head, some, tail.subarray(some.length)),
    () => raw(head, some, tail),
    () => raw(head, tail.subarray(some.length)),
    () => raw(head, noise(dice, dice.magnitude(600))),
    () => raw(head),
  ])();
}

const insert = (units: Unit[], dice: Dice, ...added: Unit[]): void =>
  void units.splice(dice.below(units.length + 1), 0, ...added);

/** Each mutation with its weight. */
function mutationsOf(
  syntax: UnitSyntax,
): Record<string, readonly [number, Mutation]> {
  const is = (kind: string) => ({ data }: Unit): boolean =>
    syntax.kindOf(data) === kind;
  const isSlice = is("slice"), isSps = is("sps"), isPps = is("pps");
  const isSet = (unit: Unit): boolean => isSps(unit) || isPps(unit);
  const changeField = (unit: Unit, dice: Dice): Unit =>
    withField(syntax, unit, dice);
  const sliceData = change(
    isSlice,
    (unit, dice) =>
      changeBytes(
        unit,
        dice,
        1 + syntax.headerBytes + (unit.fields.at(-1)?.end ?? 0) / 8 | 0,
      ),
  );
  const sliceField = change(isSlice, changeField);

  return {
    spsField: [3, change(isSps, changeField)],
    ppsField: [2, change(isPps, changeField)],
    sliceField: [5, sliceField],
    sliceData: [4, sliceData],
    manySlices: [2, (units, dice, other) => {
      const mutation = dice.pick([sliceData, sliceField]);
      times(Math.min(units.length, 8), () => mutation(units, dice, other));
    }],
    anyBytes: [2, change(anyUnit, (unit, dice) => changeBytes(unit, dice, 0))],
    nalHeader: [
      1,
      change(
        anyUnit,
        ({ data }, dice) =>
          raw(syntax.drawHeader(dice, data), data.subarray(syntax.headerBytes)),
      ),
    ],
    drop: [3, (units, dice) => {
      units.splice(dice.below(units.length), dice.magnitude(4));
    }],
    duplicate: [1, (units, dice) => insert(units, dice, dice.pick(units))],
    reorder: [2, (units, dice) => {
      insert(units, dice, ...units.splice(dice.below(units.length), 1));
    }],
    /** The same set again with one field changed, perhaps inside a picture. */
    revisedSet: [2, (units, dice) => {
      const set = dice.pick(units.filter(isSet));
      if (set) insert(units, dice, changeField(set, dice));
    }],
    /** A run of another stream, of another size or interlacing, with its sets. */
    splice: [2, (units, dice, other) => {
      const guest = other(), start = dice.below(guest.length);
      const sets = dice.chance(0.8) ? guest.slice(0, start).filter(isSet) : [];
      const run = guest.slice(start, start + dice.magnitude(8));
      insert(units, dice, ...sets, ...run);
    }],
    /** Another stream's sets, under the ids that this stream's slices name. */
    foreignSets: [1, (units, dice, other) => {
      const kind = dice.pick([isSps, isPps]), guest = other().find(kind);
      change(
        kind,
        ({ fields }) =>
          fields.filter(({ name }) => name.endsWith("parameter_set_id")).reduce(
            (unit, { name, value }) => {
              const index = unit.fields.findIndex((field) =>
                field.name === name
              );
              return index < 0 ? unit : withValue(syntax, unit, index, value);
            },
            guest ?? raw(),
          ),
      )(units, dice, other);
    }],
    sei: [1, (units, dice) => {
      const payload = noise(dice, dice.magnitude(30));
      const size = dice.chance(0.8) ? payload.length : dice.below(256);
      const head = [...syntax.seiHeader, dice.pick(syntax.seiTypes), size];
      insert(units, dice, raw(head, payload, [0x80]));
    }],
    noiseUnit: [1, (units, dice) => {
      insert(
        units,
        dice,
        raw(
          syntax.drawHeader(dice, Uint8Array.of(dice.below(128), 1)),
          noise(dice, dice.below(60)),
        ),
      );
    }],
  };
}

/** How often in all a mutation is drawn again for leaving a header unreadable. */
const RETRIES = 4;

/**
 * A copy of a stream with up to six mutations. Half of the time, one that leaves
 * a header unreadable is drawn again, so that the damage gets past the parsers.
 */
export function mutate(
  syntax: UnitSyntax,
  stream: readonly Unit[],
  dice: Dice,
  other: () => readonly Unit[],
): readonly Unit[] {
  const weighted = Object.values(mutationsOf(syntax)).flatMap((
    [weight, mutation],
  ) => times(weight, () => mutation));
  let units = stream, retries = dice.pick([0, RETRIES]);
  for (let left = dice.magnitude(6); left > 0 && units.length > 0;) {
    const changed = [...units];
    dice.pick(weighted)(changed, dice, other);
    if (retries > 0 && !headersParse(syntax, changed)) retries--;
    else [units, left] = [changed, left - 1];
  }
  return units;
}
