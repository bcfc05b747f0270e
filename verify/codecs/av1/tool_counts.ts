/** Counts the tools that blocks really use, in builds that note them. @module */
import { CONTEXT_START } from "../../../hw/host/av1/layout.ts";
import * as tools from "../../../hw/host/av1/tools.ts";
import type { DecoderOptions, Frame } from "../../../mod.ts";

/** The places within each kind that no block can have. */
const UNUSED = [tools.USE_Y_MODE + 13];

/** A name for each count. The values of a kind are numbered as in the standard. */
function nameOf(index: number): string {
  const kinds = Object.entries(tools).sort(([, a], [, b]) => a - b);
  const at = kinds.findLastIndex(([, first]) => first <= index);
  const [name, first] = kinds[at], isAlone = kinds[at + 1][1] === first + 1;
  return name.slice(4).toLowerCase() + (isAlone ? "" : `[${index - first}]`);
}

export class ToolCounts {
  readonly #totals: number[] = Array(tools.USE_KINDS).fill(0);
  #latest: Uint32Array | undefined;

  static async compile(): Promise<DecoderOptions["modules"]> {
    const { compile } = await import("../../../hw/build/compile.ts");
    const { av1Spec } = await import("../../../hw/build/modules/av1.ts");
    const build = async (deep: boolean): Promise<WebAssembly.Module> =>
      WebAssembly.compile(
        await compile({ ...av1Spec({ deep }, true), draft: true }),
      );
    return { av1: await build(false), av1_deep: await build(true) };
  }

  /** Reads the counts so far, in the memory that a borrowed frame is a view of. */
  note({ planes: [{ data }] }: Frame): void {
    this.#latest = new Uint32Array(data.buffer, CONTEXT_START, tools.USE_KINDS)
      .slice();
  }

  endStream(): void {
    this.#latest?.forEach((count, i) => this.#totals[i] += count);
    this.#latest = undefined;
  }

  describe(): string {
    const counted = this.#totals.map((count, i) => ({ count, name: nameOf(i) }))
      .filter((_, i) => !UNUSED.includes(i));
    const missed = counted.filter(({ count }) => count === 0);
    return [
      counted.map(({ name, count }) => `${name} ${count}`).join(", "),
      `${counted.length - missed.length} of ${counted.length} were used`,
      ...missed.length ? [`Unused: ${missed.map(({ name }) => name)}`] : [],
    ].join("\n");
  }
}
