/** `deno task fuzz --write` and `--decoder`: generated streams for other decoders. @module */
import { constants } from "node:os";
import { showStatus } from "../../../../cli/terminal.ts";
import { CODECS } from "../../../../core/codecs.ts";
import { md5Of } from "../../bytes.ts";
import { Dice } from "../../dice.ts";
import { ProgramError } from "../../programs.ts";
import { exitWithHelp, parseOrExit } from "../arguments.ts";
import { showProgress } from "../progress.ts";
import { ExternalDecoder } from "./decoder.ts";
import { EXTERNAL_HELP } from "./help.ts";
import { type Job, readJob } from "./job.ts";
import { type Label, StreamFolder } from "./manifest.ts";
import { count, type Expected, expectedOf } from "./output.ts";
import { type Finding, shrink } from "./shrink.ts";

const SHRINK_MS = 60_000;

/** The job's streams. Each depends only on the seed and its index. */
async function* streamsOf(
  job: Job,
): AsyncGenerator<{ recipe: unknown; expected: Expected }> {
  const { generator, limits, cases } = job;
  const end = performance.now() + job.milliseconds;
  for (let i = 0; i < cases && (i === 0 || performance.now() < end); i++) {
    const recipe = generator.draw(new Dice(job.seed).fork(i).seed(), limits);
    yield { recipe, expected: await expectedOf(generator.build(recipe)) };
    showProgress(count(i + 1, "stream"));
    // Nothing else here lets a signal's listener run.
    await new Promise((resolve) => setTimeout(resolve));
  }
  showStatus("");
}

/** The hash in a name keeps apart the streams of runs that share a folder. */
function labelOf(
  { codec, limits: { profile }, generator }: Job,
  name: string,
  recipe: unknown,
  { bytes, crop }: Expected,
): Label {
  const hash = md5Of(bytes).slice(0, 8);
  return {
    file: `${codec}-${profile}-${name}-${hash}.${generator.extension}`,
    codec,
    profile,
    ffmpegFault: generator.ffmpegFault?.(recipe) ??
      (crop?.[0]
        ? "cropping on the left, without -flags unaligned"
        : undefined),
  };
}

async function write(job: Job, folder: StreamFolder): Promise<void> {
  let number = 0;
  for await (const { recipe, expected } of streamsOf(job)) {
    const name = `${++number}`.padStart(4, "0");
    folder.add(labelOf(job, name, recipe, expected), expected);
  }
  console.log(
    `Wrote ${count(number, "stream")} and manifest.json to ${job.folder}`,
  );
}

/** Gives how many streams passed, and the first that did not. */
async function test(
  job: Job,
  decoder: ExternalDecoder,
): Promise<{ passed: number; found?: Finding }> {
  let passed = 0;
  for await (const { recipe, expected } of streamsOf(job)) {
    const failure = await decoder.check(expected, job.timeoutMs);
    if (failure) return { passed, found: { recipe, expected, failure } };
    passed++;
  }
  return { passed };
}

async function shrunk(
  job: Job,
  decoder: ExternalDecoder,
  first: Finding,
): Promise<Finding> {
  // Each try that hangs costs the whole wait, so shrinking waits less.
  const waitMs = Math.min(job.timeoutMs, Math.max(1000, 5 * decoder.slowestMs));
  const check = (expected: Expected) => decoder.check(expected, waitMs);
  const found = await shrink(
    first,
    job.generator,
    job.limits,
    check,
    SHRINK_MS,
  );
  // Run it again with the full time-out, to be sure that the failure repeats.
  const failure = await decoder.check(found.expected, job.timeoutMs);
  if (failure?.kind === first.failure.kind) return { ...found, failure };
  const lines = [
    ...first.failure.lines,
    "The stream is not shrunk, as the decoder does not fail alike on each run",
  ];
  return { ...first, failure: { ...first.failure, lines } };
}

function describe({ frames, width, height, format, bytes }: Expected): string {
  return `${
    count(frames, "frame")
  } of ${width}x${height} ${format}, ${bytes.length} bytes`;
}

function report(
  job: Job,
  { recipe, expected, failure }: Finding,
  folder?: StreamFolder,
): void {
  const { tools } = expected;
  console.log(`\nShrunk to ${describe(expected)}`);
  console.log(`Coding tools: ${tools.join(", ") || "none"}`);
  console.log(`\n${failure.lines.join("\n")}\n`);
  const label = labelOf(job, "failure", recipe, expected);
  if (label.ffmpegFault) {
    console.log(
      `FFmpeg 5.1 is known to fail on such streams: ${label.ffmpegFault}`,
    );
  }
  if (folder) {
    const path = folder.add({ ...label, failure: failure.lines }, expected);
    console.log(`Saved as ${path}`);
  } else console.log(`To save it, add: --seed ${job.seed} --write FOLDER`);
  if (tools.length > 0) {
    console.log(
      `To look for other faults, add --without and one of those tools`,
    );
  }
}

/** Gives whether all went well. */
async function run(job: Job): Promise<boolean> {
  const { codec, limits, command, generator, seed } = job;
  const folder = job.folder === undefined
    ? undefined
    : new StreamFolder(job.folder);
  addEventListener("unload", () => folder?.writeManifest());
  console.error(
    `Generating ${
      CODECS[codec].title
    } of profile ${limits.profile} with --seed ${seed}`,
  );
  if (command === undefined) {
    await write(job, folder!);
    return true;
  }

  const scratch = Deno.makeTempDirSync({ prefix: "framepipe-" });
  const decoder = new ExternalDecoder(command, scratch, generator.extension);
  addEventListener("unload", () => {
    decoder.stop();
    Deno.removeSync(scratch, { recursive: true });
  });
  const { passed, found } = await test(job, decoder);
  if (found) {
    showStatus("");
    console.log(
      `The decoder fails on stream ${passed + 1}: ${describe(found.expected)}`,
    );
    console.error(`Shrinking, for up to ${SHRINK_MS / 1000} s`);
    report(job, await shrunk(job, decoder, found), folder);
  } else {
    console.log(`The decoder passes ${count(passed, "stream")}`);
    if (folder) {
      await write({ ...job, cases: passed, milliseconds: Infinity }, folder);
    }
  }
  return !found;
}

const job = await parseOrExit(
  EXTERNAL_HELP,
  () => readJob(Deno.args).catch((error) => exitWithHelp(EXTERNAL_HELP, error)),
);
// The decoder has a process group of its own, which a signal to this one does not reach.
for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"] as const) {
  Deno.addSignalListener(
    signal,
    () => Deno.exit(128 + constants.signals[signal]),
  );
}
try {
  Deno.exit(await run(job) ? 0 : 1);
} catch (error) {
  // An error of the file system has a code, and is no fault of this program's.
  if (
    !(error instanceof ProgramError ||
      error instanceof Error && /^E[A-Z]+$/.test(Reflect.get(error, "code")))
  ) throw error;
  console.error(error.message);
  Deno.exit(2);
}
