/** The `record` command. @module */
import { Mp4Stream } from "../streams/record/mod.ts";
import { parseArguments, secondsOf } from "./arguments.ts";
import { DamageLog } from "./damage_log.ts";
import { UsageError } from "./failure.ts";
import { Input } from "./input.ts";
import { openOutput, type Output } from "./output_file.ts";
import { RTP_FLAGS } from "./rtp.ts";
import { system } from "./system.ts";
import { refuseTerminal, report } from "./terminal.ts";

const FLAGS = {
  ...RTP_FLAGS,
  output: { type: "string", short: "o" },
  duration: { type: "string" },
} as const;

/** Copies the video and the sound of the input into an MP4 file. */
export async function recordCommand(args: string[]): Promise<void> {
  const { input: name, flags } = await parseArguments(args, FLAGS);
  const { output } = flags;
  if (!output) throw new UsageError("No output is given: add -o NAME.mp4");
  refuseTerminal(output);
  const duration = secondsOf("--duration", flags.duration);
  if (duration! < 0.001) throw new UsageError("--duration must be above 0");
  const input = await Input.open(name, { ...flags, audio: true });
  const damage = new DamageLog();
  const { onEvent } = damage;
  const { readable, writable } = new Mp4Stream({ duration, onEvent });
  const stop = new AbortController();
  // A signal is the usual end of a recording, so it writes what is held.
  input.packets(onEvent).pipeTo(writable, {
    signal: stop.signal,
    preventCancel: true,
  }).catch(() => {});
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    system.addSignalListener(signal, () => stop.abort());
  }
  let file: Output | undefined;
  try {
    for await (const bytes of readable) {
      // A recording that is killed must be found under its own name.
      file ??= openOutput(output, input, { inPlace: true });
      file.write(bytes);
      damage.flush();
    }
  } catch (error) {
    const isCut = file && (error as { code?: unknown }).code === "truncated";
    if (isCut) report(`warning: ${(error as Error).message}`);
    else if (error !== stop.signal.reason) throw error;
    else if (!file) {
      report(
        "warning: stopped before the first key frame, so nothing is written",
      );
    }
  } finally {
    damage.finish();
  }
}
