/**
 * `deno task verify profile FILE [--runs N] [--functions N]`: where the time of a
 * decode goes, by stage and by function.
 *
 * It builds the modules with function names, decodes the file once to let V8
 * optimise, and then samples further runs with V8's own profiler.
 *
 * @module
 */
import { Session } from "node:inspector/promises";
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { compile } from "../../../hw/build/compile.ts";
import { type DecoderOptions, DecodeStream, probe } from "../../../mod.ts";
import { pathOf } from "../../harness/source_files.ts";
import { stageOf } from "./stages.ts";

const SAMPLING_MICROSECONDS = 200;

async function decode(
  bytes: Uint8Array,
  modules: DecoderOptions["modules"],
): Promise<void> {
  const decoder = new DecodeStream({ borrow: true, modules });
  for await (const frame of ReadableStream.from([bytes]).pipeThrough(decoder)) {
    frame.close();
  }
}

/** Samples by the place in the source that they hit. */
async function sample(work: () => Promise<void>): Promise<Map<string, number>> {
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.setSamplingInterval", {
    interval: SAMPLING_MICROSECONDS,
  });
  await session.post("Profiler.start");
  await work();
  const { profile } = await session.post("Profiler.stop");
  session.disconnect();
  const samples = new Map<string, number>();
  for (
    const { callFrame: { functionName, url }, hitCount = 0 } of profile.nodes
  ) {
    // The name of a WebAssembly function starts with its path.
    const place = url.startsWith("wasm:")
      ? functionName.replace(/^\$/, "")
      : `${url.split("/").slice(-2).join("/")} ${functionName}`;
    samples.set(place, (samples.get(place) ?? 0) + hitCount);
  }
  return samples;
}

function print(
  title: string,
  samples: Map<string, number>,
  most: number,
): void {
  const total = [...samples.values()].reduce((sum, count) => sum + count, 0);
  console.log(`\n${title}`);
  for (
    const [name, count] of [...samples].sort((a, b) => b[1] - a[1]).slice(
      0,
      most,
    )
  ) {
    console.log(`${(100 * count / total).toFixed(1).padStart(6)}%  ${name}`);
  }
}

const { values, positionals: [file] } = parseArgs({
  args: Deno.args,
  options: {
    runs: { type: "string", default: "3" },
    functions: { type: "string", default: "20" },
  },
  allowPositionals: true,
});
if (file === undefined) {
  console.error(
    "Usage: deno task verify profile FILE [--runs N] [--functions N]",
  );
  Deno.exit(2);
}

const bytes = Deno.readFileSync(file);
const { codec, format } = await probe(bytes);
const modules: Record<string, WebAssembly.Module> = {};
for (const name of format === "I420" ? [codec] : [codec, `${codec}_deep`]) {
  const file = pathOf(`hw/build/modules/${name}.ts`);
  if (!existsSync(file)) continue;
  const spec = (await import(pathToFileURL(file).href)).default;
  modules[name] = new WebAssembly.Module(
    await compile({ ...spec, names: true }),
  );
}
await decode(bytes, modules);
const functions = await sample(async () => {
  for (let run = 0; run < Number(values.runs); run++) {
    await decode(bytes, modules);
  }
});
const stages = new Map<string, number>();
for (const [place, count] of functions) {
  stages.set(stageOf(place), (stages.get(stageOf(place)) ?? 0) + count);
}
print("By stage", stages, Infinity);
print("By function", functions, Number(values.functions));
