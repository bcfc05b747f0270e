/**
 * Plays golden vectors to the Verilog in `rtl/`, under Icarus Verilog.
 *
 * @module
 */
import { join } from "node:path";
import fc from "fast-check";
import { type VectorFile, VectorWriter } from "../../../hw/cycles/vectors.ts";
import { countCycles } from "../../../streams/cycles/mod.ts";
import { fixture } from "../../../streams/test_support.ts";
import { damageSlices, edits } from "../../codecs/h264/paths/damage.ts";
import { report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";
import { Comparison } from "./compare.ts";
import { runExtremes } from "./extremes.ts";
import { compareNoise, cyclesOnNoise, streams } from "./properties.ts";
import { ROMS } from "./roms.ts";

const HELP = `Usage: deno task verify rtl [FOLDER [+untimed | +stall]]

Simulates the Verilog with the vectors that framepipe cycles --vectors wrote to
FOLDER. Without one, it makes vectors of its own, and also shows that the
testbench fails on corrupted ones. It needs iverilog.`;

type Vectors = Record<VectorFile, string>;

const HERE = pathOf("verify/features/cycles/");

function noVectors(): Vectors {
  return {
    "header.hex": "",
    "input.hex": "",
    "commands.hex": "",
    "expected.hex": "",
    "coefficients.hex": "",
  };
}

function readVectors(folder: string): Vectors {
  const vectors = noVectors();
  for (const file of Object.keys(vectors) as VectorFile[]) {
    vectors[file] = Deno.readTextFileSync(join(folder, file));
  }
  return vectors;
}

async function exported(name: string, frames: number): Promise<Vectors> {
  const vectors = noVectors();
  await countCycles(fixture(name), {
    frames,
    onVectors: (file, text) => vectors[file] += text,
  });
  return vectors;
}

/** The vectors of whatever `feed` compares. */
function recorded(feed: (comparison: Comparison) => void): Vectors {
  const vectors = noVectors();
  const comparison = new Comparison();
  const { ip, probes } = comparison.bus;
  const writer = new VectorWriter(ip, (file, text) => vectors[file] += text);
  probes.push(writer);
  feed(comparison);
  writer.close();
  return vectors;
}

/** Feeds streams until they have taken so many cycles. */
function generated(seed: number, cycles: number, damaged: boolean): Vectors {
  return recorded((comparison) => {
    while (comparison.bus.ip.clock.cycle < cycles) {
      const [[bytes, damage]] = fc
        .sample(fc.tuple(streams, edits), { seed: seed++, numRuns: 1 });
      // Many short streams reach more than a few long ones.
      if (bytes.length > 3000) continue;
      comparison.stream(damaged ? damageSlices(bytes, damage) : bytes);
    }
  });
}

/** Flips a bit of the `digit`th character in one entry of a file. */
function corrupted(vectors: Vectors, file: VectorFile, digit: number): Vectors {
  const lines = vectors[file].split("\n");
  // In the input that is the first word behind a slice header, which the IP skips.
  const row = file === "input.hex" ? 5 : lines.length >> 1;
  const digits = [...lines[row]];
  digits[digit] = (parseInt(digits[digit], 16) ^ 1).toString(16);
  return { ...vectors, [file]: lines.with(row, digits.join("")).join("\n") };
}

class Simulator {
  readonly folder = Deno.makeTempDirSync({ prefix: "framepipe-rtl-" });
  #depth = 0;

  /** Fails unless the testbench prints `wanted`, and its exit status agrees. */
  expect(
    title: string,
    wanted: RegExp,
    vectors: Vectors,
    ...flags: string[]
  ): void {
    for (const [file, text] of Object.entries({ ...ROMS, ...vectors })) {
      Deno.writeTextFileSync(join(this.folder, file), text);
    }
    const counts = vectors["header.hex"].match(/^[\da-f]{8}$/gm) ?? [];
    this.#compile(Math.max(1 << 17, ...counts.map((n) => parseInt(n, 16))));
    const { success, text } = this.#run("vvp", ["-n", "testbench", ...flags]);
    const verdict = /(PASS|FAIL): .*/.exec(text)?.[0] ?? text;
    const ok = wanted.test(verdict) && success === verdict.startsWith("PASS");
    report(ok, `${title}: ${verdict}`);
  }

  #compile(depth: number): void {
    if (depth <= this.#depth) return;
    this.#depth = depth;
    const rtl = join(HERE, "rtl");
    const { success, text } = this.#run("iverilog", [
      ...["-g2005", "-I", rtl, "-y", rtl, `-Ptestbench.DEPTH=${depth}`],
      ...["-o", "testbench", join(rtl, "testbench.v")],
    ]);
    if (!success) throw new Error(`iverilog fails:\n${text}`);
  }

  #run(program: string, args: string[]): { success: boolean; text: string } {
    const { success, stdout, stderr } = new Deno.Command(program, {
      args,
      cwd: this.folder,
    }).outputSync();
    const decoder = new TextDecoder();
    return { success, text: decoder.decode(stdout) + decoder.decode(stderr) };
  }
}

async function checkAll(simulator: Simulator): Promise<void> {
  const pass = (title: string, vectors: Vectors, ...flags: string[]): void =>
    simulator.expect(title, /^PASS/, vectors, ...flags);
  const stored = readVectors(join(HERE, "vectors_v1"));
  pass("the stored vectors of version 1", stored);
  pass("the same, with a slow host", stored, "+stall");
  pass("mbaff-cavlc.264", await exported("mbaff-cavlc.264", 3));
  pass("mbaff-cabac.264", await exported("mbaff-cabac.264", 3));
  pass("generated streams", generated(1, 250e3, false));
  pass("damaged streams", generated(1000, 150e3, true));
  const noise = fc.sample(cyclesOnNoise.arbitrary, { seed: 1, numRuns: 200 });
  pass(
    "noise",
    recorded((all) => noise.forEach((slice) => compareNoise(all, slice))),
  );
  pass("extreme codes", recorded(({ bus }) => runExtremes(bus)));

  const faults: [title: string, VectorFile, digit: number, RegExp][] = [
    ["an input word", "input.hex", 0, /^FAIL: command/],
    ["a command", "commands.hex", 1, /^FAIL: command/],
    ["a fault flag", "expected.hex", 0, /, fault:/],
    ["a value", "expected.hex", 9, /, value:/],
    ["a position", "expected.hex", 18, /, position:/],
    ["a cycle count", "expected.hex", 23, /, cycles:/],
    ["a place", "coefficients.hex", 1, /, coefficient:/],
    ["a level", "coefficients.hex", 6, /, coefficient:/],
  ];
  for (const [title, file, digit, wanted] of faults) {
    const vectors = corrupted(stored, file, digit);
    simulator.expect(`a flipped bit in ${title}`, wanted, vectors);
  }
}

const [folder, ...flags] = Deno.args;
if (folder?.startsWith("-")) console.log(HELP);
else {
  const simulator = new Simulator();
  try {
    if (folder === undefined) await checkAll(simulator);
    else simulator.expect(folder, /^PASS/, readVectors(folder), ...flags);
  } finally {
    Deno.removeSync(simulator.folder, { recursive: true });
  }
}
