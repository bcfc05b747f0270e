/** Reads a request's parameters. A wrong one is refused with status 400. @module */
import type { ThumbnailOptions } from "@framepipe/decoder/image";
import { Refusal } from "./refusal.ts";

const DECIMAL = /^(\d+\.?\d*|\.\d+)$/;

/** The size of a picture. Without `fit`, it fits within that. */
interface Box {
  readonly width: number;
  readonly height: number;
  readonly fit?: "contain" | "cover" | "fill";
}

export class Query {
  readonly #parameters: URLSearchParams;

  constructor(parameters: URLSearchParams) {
    this.#parameters = parameters;
  }

  text(name: string): string | undefined {
    return this.#parameters.get(name) ?? undefined;
  }

  flag(name: string): boolean {
    return (this.text(name) ?? "false") !== "false";
  }

  choice<T extends string>(name: string, choices: readonly T[]): T | undefined {
    const text = this.text(name) as T | undefined;
    if (text === undefined || choices.includes(text)) return text;
    throw new Refusal(400, `${name} must be ${choices.join(" or ")}`);
  }

  number(
    name: string,
    min: number,
    max: number = Number.MAX_VALUE,
  ): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = DECIMAL.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    const range = max < Number.MAX_VALUE
      ? `in ${min}..${max}`
      : `from ${min} up`;
    throw new Refusal(400, `${name} must be a number ${range}`);
  }

  whole(name: string, max: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
    throw new Refusal(400, `${name} must be a whole number in 1..${max}`);
  }

  /** Seconds, a percentage or `auto`. */
  time(name: string): ThumbnailOptions["at"] {
    const text = this.text(name) ?? "0";
    if (DECIMAL.test(text)) return this.number(name, 0);
    if (/^(auto|100%|\d?\d(\.\d+)?%)$/.test(text)) {
      return text as "auto" | `${number}%`;
    }
    throw new Refusal(
      400,
      `${name} must be seconds from 0 up, a percentage or auto`,
    );
  }

  /** `width`, `height` and `fit`. One side alone leaves the other free, or as long if `square`. */
  box(max: number, usual: number, square: boolean = false): Box {
    const width = this.whole("width", max), height = this.whole("height", max);
    const fit = this.choice("fit", ["contain", "cover", "fill"]);
    const given = width ?? height;
    const other = given === undefined ? usual : square || fit ? given : max;
    return { width: width ?? other, height: height ?? other, fit };
  }

  /** A `URL`, since the library could take a string for a path. `fetchFrom` checks its origin. */
  url(): URL {
    const text = this.text("url") ?? "";
    if (URL.canParse(text)) return new URL(text);
    throw new Refusal(400, "POST a video, or give its URL as ?url=");
  }
}
