/**
 * `deno task verify inputs [PATTERN]`: runs each case of the corpus's
 * `inputs/cases.json` through the command, as a user would.
 *
 * @module
 */
import { decode } from "fast-png";
import { join } from "node:path";
import { DEFAULT_CORPUS } from "../../conformance/manifest.ts";
import { report } from "../../harness/report.ts";
import { pathOf } from "../../harness/source_files.ts";

interface Case {
  readonly file: string;
  readonly args: readonly string[];
  readonly stdin?: boolean;
  readonly expect: {
    readonly md5?: string;
    readonly picture?: string;
    readonly duration?: number;
    readonly least_frames?: number;
    readonly all_frames?: number;
    readonly bounded?: boolean;
  };
}

const MAX_MEAN_DIFFERENCE = 10;
const MAX_DURATION_ERROR = 0.15;
/** Of processor time, so that a busy machine does not fail the check. */
const MAX_SECONDS = 3;
const MAX_MEGABYTES = 150;

const inputs = join(DEFAULT_CORPUS, "inputs");
const folder = Deno.makeTempDirSync();
const [picture, raw, usage] = ["out.png", "out.y4m", "usage"]
  .map((name) => join(folder, name));

/** What is wrong with the outcome, if anything. */
async function judge(
  { file, args, stdin, expect }: Case,
): Promise<string | undefined> {
  const output = args[0] === "thumbnail"
    ? ["-o", picture]
    : args[0] === "decode" && !args.includes("--md5")
    ? ["-o", raw]
    : [];
  const command = [
    ...expect.bounded ? ["/usr/bin/time", "-o", usage, "-f", "%U %S %M"] : [],
    ...[Deno.execPath(), "run", "-A", "-q", pathOf("cli/main.ts")],
    ...args.map((arg) => stdin && arg === file ? "-" : arg),
    ...output,
  ];
  const child = new Deno.Command("timeout", {
    args: ["60", ...command],
    cwd: inputs,
    stdin: stdin ? "piped" : "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  // The command may end before it has read all.
  const fed = stdin && new Blob([Deno.readFileSync(join(inputs, file))])
    .stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
  const [text, log] = [stdout, stderr].map((bytes) =>
    new TextDecoder().decode(bytes).trim()
  );
  if (expect.bounded) {
    if (code > 1 || code === 1 && /\n\s+at /.test(log)) return log;
    const [user, system, kilobytes] = Deno.readTextFileSync(usage).trim()
      .split("\n").at(-1)!.split(" ").map(Number);
    const within = user + system < MAX_SECONDS &&
      kilobytes < MAX_MEGABYTES * 1e3;
    return within ? undefined : `${user + system} s, ${kilobytes} KB`;
  }
  if (code !== 0) return `status ${code}: ${log}`;
  if (expect.md5) return text.includes(expect.md5) ? undefined : text + log;
  if (expect.picture) return compare(picture, join(inputs, expect.picture));
  if (expect.duration) {
    const { duration } = JSON.parse(text);
    const near = Math.abs(duration - expect.duration) <= MAX_DURATION_ERROR;
    return near ? undefined : `duration ${duration}`;
  }
  const frames = new TextDecoder("latin1").decode(Deno.readFileSync(raw))
    .split("FRAME\n").length - 1;
  const warned = frames === expect.all_frames || /damage|warn/i.test(log);
  return frames >= expect.least_frames! && warned
    ? undefined
    : `${frames} frames: ${log}`;
}

function compare(path: string, expectedPath: string): string | undefined {
  const [a, b] = [path, expectedPath].map((p) => decode(Deno.readFileSync(p)));
  if (a.width !== b.width || a.height !== b.height) {
    return `${a.width}x${a.height}, not ${b.width}x${b.height}`;
  }
  const samples = 3 * a.width * a.height;
  let sum = 0;
  for (let i = 0; i < samples; i++) {
    const [pixel, channel] = [Math.floor(i / 3), i % 3];
    sum += Math.abs(
      a.data[pixel * a.channels + channel] -
        b.data[pixel * b.channels + channel],
    );
  }
  const mean = sum / samples;
  return mean <= MAX_MEAN_DIFFERENCE ? undefined : `differs by ${mean}`;
}

const cases: Case[] = JSON.parse(
  Deno.readTextFileSync(join(inputs, "cases.json")),
);
try {
  for (const item of cases) {
    if (!new RegExp(Deno.args[0] ?? "").test(item.file)) continue;
    const fault = await judge(item);
    report(fault === undefined, item.file + (fault ? `: ${fault}` : ""));
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
