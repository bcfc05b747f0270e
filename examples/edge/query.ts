/** Reads a request's parameters. A wrong one is refused with status 400. @module */
import { Refusal } from "./refusal.ts";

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

  number(name: string, min: number, max: number = 1e9): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = /^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new Refusal(400, `${name} must be a number in ${min}..${max}`);
  }

  whole(name: string, max: number): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
    throw new Refusal(400, `${name} must be a whole number in 1..${max}`);
  }

  /** `width`, `height` and `fit`. One side alone leaves the other free, or as long if `square`. */
  box(max: number, usual: number, square: boolean = false): Box {
    const width = this.whole("width", max), height = this.whole("height", max);
    const fit = this.choice("fit", ["contain", "cover", "fill"]);
    const given = width ?? height;
    const other = given === undefined ? usual : square || fit ? given : max;
    return { width: width ?? other, height: height ?? other, fit };
  }

  /** Never a string, which to the library may be a path. `fetchFrom` checks its origin. */
  url(): URL {
    const text = this.text("url") ?? "";
    if (URL.canParse(text)) return new URL(text);
    throw new Refusal(400, "POST a video, or give its URL as ?url=");
  }
}
