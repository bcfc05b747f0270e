/** The `cycles` command. @module */
import { join } from "node:path";
import {
  countCycles,
  type CycleCost,
  type CycleReport,
} from "../streams/cycles/mod.ts";
import {
  parseArguments,
  positiveInteger,
  positiveNumber,
} from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { IoError, UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { OutputFile } from "./output_file.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { system } from "./system.ts";
import { print } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  json: { type: "boolean" },
  frames: { type: "string" },
  "frame-rate": { type: "string" },
  vectors: { type: "string" },
  vcd: { type: "string" },
  strict: { type: "boolean" },
} as const;

/** Files that are made at their first text, so that a refusal leaves none. */
class Outputs {
  readonly #input: Input;
  /** The folder of `--vectors`. It is made before any file, as `--vcd` may lie in it too. */
  readonly #folder: string | undefined;
  readonly #files = new Map<string, OutputFile>();

  constructor(input: Input, folder: string | undefined) {
    this.#input = input;
    this.#folder = folder;
  }

  append(path: string, text: string): void {
    if (!this.#files.has(path)) {
      const folder = this.#folder;
      try {
        if (folder) system.mkdirSync(folder, { recursive: true });
      } catch (error) {
        throw new IoError(`write ${folder}`, error);
      }
      this.#files.set(path, new OutputFile(path, this.#input));
    }
    this.#files.get(path)!.write(text);
  }
}

function table(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map(String));
  const widths = cells[0].map((_, i) =>
    Math.max(...cells.map((row) => row[i].length))
  );
  const pad = (cell: string, i: number): string =>
    i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function describe(report: CycleReport): string {
  const { sliceTypes, frames, frameRate, requiredClock } = report;
  const mega = (value: number): string => (value / 1e6).toFixed(2);
  const perMacroblock = (cost: CycleCost | undefined): string =>
    cost?.cyclesPerMacroblock.toFixed(2) ?? "-";
  const figures = (
    cost: CycleCost,
  ): (string | number)[] => [
    cost.bits,
    cost.cycles,
    perMacroblock(cost),
    mega(cost.bitsPerSecond),
  ];
  const titles = sliceTypes.map(({ entropy, type }) => `${entropy} ${type}`);
  const byType = table([
    ["slices", "macroblocks", "bits", "cycles", "cycles/MB", "Mb/s at 50 MHz"],
    ...sliceTypes.map((kind, i) => [
      titles[i],
      kind.macroblocks,
      ...figures(kind),
    ]),
    ["all", report.macroblocks, ...figures(report)],
    ["residual alone", "", ...figures(report.residual)],
  ]);
  const byElement = table([
    ["cycles/MB", ...titles],
    ...Object.keys(report.elements).map((name) => [
      name,
      ...sliceTypes.map(({ elements }) => perMacroblock(elements[name])),
    ]),
  ]);
  const { mean, worst, worstPicture } = requiredClock;
  return `${byType}\n\n${byElement}\n\n` +
    `${frames} ${frames === 1 ? "frame" : "frames"}. Real time, at ` +
    `${Number(frameRate.toFixed(3))} a second, takes ${mega(mean)} MHz on ` +
    `average,\nand ${mega(worst)} MHz for the worst picture ` +
    `(number ${worstPicture}).`;
}

/** Runs the input through the model of a hardware entropy decoder. */
export async function cyclesCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { vectors, vcd, strict } = flags;
  const frames = positiveInteger("--frames", flags.frames);
  const frameRate = positiveNumber("--frame-rate", flags["frame-rate"]);
  for (const [flag, path] of Object.entries({ vectors, vcd })) {
    if (path !== "" && path !== "-") continue;
    throw new UsageError(`--${flag} needs a path to write to`);
  }

  const input = await Input.open(name, flags);
  const outputs = new Outputs(input, vectors);
  const damage = new DamageLog();
  const report = await countCycles(input.source(), {
    frames,
    frameRate,
    strict,
    ...input.options,
    onEvent: damage.onEvent,
    onVectors: vectors
      ? (file, text) => outputs.append(join(vectors, file), text)
      : undefined,
    onWaveform: vcd ? (text) => outputs.append(vcd, text) : undefined,
  });
  damage.finish();
  print(flags.json ? JSON.stringify(report, null, 2) : describe(report));
}
