/**
 * Finds properties by name, and makes each target once.
 *
 * @module
 */
import type { Property } from "../property.ts";

/** A property, and how many cases it gets in a thorough run of the tests. */
export interface Trial<T = unknown> extends Property<T> {
  /** How many random cases follow the examples. With 0, there are only those. */
  readonly numRuns: number;
}

/** Each target makes its properties on demand: some compile a module first. */
export type Targets = Readonly<
  Record<string, () => Promise<Trial[]> | Trial[]>
>;

/** Names a property. */
export interface Address {
  readonly target: string;
  readonly property: string;
}

export class Registry {
  readonly #targets: Targets;
  readonly #loaded = new Map<string, Promise<Trial[]> | Trial[]>();

  constructor(targets: Targets) {
    this.#targets = targets;
  }

  /** The `registry` that a module exports. */
  static async of(url: string): Promise<Registry> {
    return (await import(url)).registry;
  }

  /** @throws {RangeError} If there is no such target. */
  async load(target: string): Promise<Required<Trial>[]> {
    if (!Object.hasOwn(this.#targets, target)) {
      throw new RangeError(`There is no target ${target}`);
    }
    if (!this.#loaded.has(target)) {
      this.#loaded.set(target, this.#targets[target]());
    }
    const trials = await this.#loaded.get(target)!;
    return trials.map((trial) => ({ examples: [], ...trial }));
  }

  /** @throws {RangeError} If there is no such property. */
  async find({ target, property }: Address): Promise<Required<Trial>> {
    const trial = (await this.load(target)).find(({ name }) =>
      name === property
    );
    if (trial) return trial;
    throw new RangeError(`The target ${target} has no property ${property}`);
  }
}
