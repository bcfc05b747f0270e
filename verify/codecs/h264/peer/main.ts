/**
 * `deno task verify h264-peer [--streams N] [--seed S]`: decodes the generated streams of
 * N seeds from S on with framepipe and with FFmpeg, and compares the pixels.
 * Each `--tool` turns a tool of the generators on, such as `professional`.
 * With `--record`, it rewrites the hashes that the quick tests hold them to.
 *
 * @module
 */
import { join } from "node:path";
import { parseArgs } from "node:util";
import { checkOptions, type H264StreamOptions } from "../generate/recipe.ts";
import { saveStream } from "../generate/saved.ts";
import {
  type Digests,
  digestsOf,
  writeConfirmed,
} from "../properties/confirmed.ts";
import { compareWithFfmpeg } from "./compare.ts";
import { LACKING, MATCH, MISMATCH, PLANES_MATCH } from "./judge.ts";

function usage(problem: string): never {
  console.error(
    `${problem}\nUsage: deno task verify h264-peer [--streams N] [--seed S] [--tool NAME]... [--record]`,
  );
  Deno.exit(2);
}

interface Options extends H264StreamOptions {
  readonly streams: number;
  readonly seed: number;
  readonly record: boolean;
}

function readOptions(): Options {
  const { values } = parseArgs({
    args: Deno.args,
    options: {
      streams: { type: "string", default: "6500" },
      seed: { type: "string", default: "1" },
      tool: { type: "string", multiple: true, default: [] },
      record: { type: "boolean", default: false },
    },
  });
  const [streams, seed] = (["streams", "seed"] as const).map((name) => {
    if (/^[1-9]\d{0,8}$/.test(values[name])) return Number(values[name]);
    throw new RangeError(
      `--${name} must be a positive integer: received ${values[name]}`,
    );
  });
  const tools = Object.fromEntries(values.tool.map((tool) => [tool, true]));
  checkOptions({ tools });
  if (values.record && values.tool.length > 0) {
    throw new RangeError(
      "--record takes the streams of plain seeds, so no --tool",
    );
  }
  return { streams, seed, tools, record: values.record };
}

async function main(
  { streams, seed: first, tools, record }: Options,
): Promise<void> {
  const counts = new Map([[MATCH, 0], [MISMATCH, 0]]);
  const confirmed: Digests[] = [];
  let folder: string | undefined;
  for await (
    const { seed, stream, frames, error, verdict } of compareWithFfmpeg(
      first,
      streams,
      { tools },
    )
  ) {
    counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
    if (verdict === MATCH || verdict === PLANES_MATCH) {
      confirmed.push(digestsOf(seed, stream, frames));
    }
    if (verdict === MISMATCH) {
      folder ??= await Deno.makeTempDir({ prefix: "framepipe-peers-" });
      const path = join(folder, `${seed}`);
      await Deno.writeFile(`${path}.264`, stream.bytes);
      await Deno.writeTextFile(`${path}.json`, saveStream(stream));
      console.error(`${path}.264: ${error ?? "FFmpeg's frames differ"}`);
    }
    if ((seed - first + 1) % 1000 === 0) {
      console.error(`${seed - first + 1} streams done`);
    }
  }
  for (const [verdict, count] of [...counts].sort((a, b) => b[1] - a[1])) {
    const excused = ![MATCH, PLANES_MATCH, MISMATCH, ...Object.values(LACKING)]
      .includes(verdict);
    console.log(
      `${`${count}`.padStart(6)}  ${
        excused ? "FFmpeg's fault: " : ""
      }${verdict}`,
    );
  }
  if (counts.get(MISMATCH)! > 0 || confirmed.length === 0) Deno.exit(1);
  if (record) await writeConfirmed(confirmed);
}

let options: Options;
try {
  options = readOptions();
} catch (error) {
  usage((error as Error).message);
}
await main(options);
