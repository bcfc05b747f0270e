/** Reads the command line of `deno task fuzz --write` and `--decoder`. @module */
import { parseArgs } from "node:util";
import { DEFAULT_CODEC } from "../../../../core/codecs.ts";
import type { Codec } from "../../../../mod.ts";
import { checkNames, checkSize, type StreamSize } from "../../recipes.ts";
import {
  type Extent,
  EXTENT_FLAGS,
  extentOf,
  positiveNumber,
} from "../arguments.ts";
import { type Generator, GENERATORS, type Limits } from "./generator.ts";

export interface Job extends Extent {
  readonly codec: Codec;
  readonly generator: Generator;
  readonly limits: Limits;
  readonly folder?: string;
  readonly command?: string;
  readonly timeoutMs: number;
}

/** So that `H.264`, `"High 10"` and `main-10` are names too. */
function matching(name: string, known: readonly string[]): string {
  const bare = (text: string): string =>
    text.toLowerCase().replace(/[^a-z\d]/g, "");
  return known.find((other) => bare(other) === bare(name)) ?? name;
}

function sizeOf(text: string): StreamSize {
  const [, width, height] = /^(\d+)x(\d+)$/.exec(text)?.map(Number) ?? [];
  if (width === undefined) {
    throw new TypeError(`--size must be like 64x48: received ${text}`);
  }
  checkSize({ width, height });
  return { width, height };
}

/** @throws {Error} If the usage is wrong. */
export async function readJob(args: string[]): Promise<Job> {
  const text = { type: "string" } as const;
  const { values } = parseArgs({
    args,
    options: {
      ...EXTENT_FLAGS,
      write: text,
      decoder: text,
      codec: text,
      profile: text,
      size: text,
      without: { ...text, multiple: true },
      timeout: text,
    },
  });
  const { write: folder, decoder: command, size, timeout = "10" } = values;
  if (folder === "" || (folder ?? command) === undefined) {
    throw new TypeError("Give --write FOLDER, --decoder COMMAND or both");
  }
  if (
    command !== undefined &&
    !(command.includes("{in}") && command.includes("{out}"))
  ) {
    throw new TypeError(
      `--decoder must have {in} and {out}: received ${command}`,
    );
  }
  const codecs = Object.keys(GENERATORS);
  const codec = matching(values.codec ?? DEFAULT_CODEC, codecs) as Codec;
  checkNames("codec", [codec], codecs);
  const { generator } = await GENERATORS[codec]!();
  const profile = matching(
    values.profile ?? generator.defaultProfile,
    generator.profiles,
  );
  checkNames("profile", [profile], generator.profiles);
  const without =
    values.without?.flatMap((list) => list.match(/[^,\s]+/g) ?? []) ?? [];
  checkNames("tool", without, generator.tools);
  return {
    ...extentOf(values, { cases: "100" }),
    codec,
    generator,
    limits: {
      profile,
      without,
      size: size === undefined ? size : sizeOf(size),
    },
    folder,
    command,
    timeoutMs: 1000 * positiveNumber("timeout", timeout),
  };
}
