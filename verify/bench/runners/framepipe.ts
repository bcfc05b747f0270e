/**
 * `framepipe.ts borrowed|owned|rgba|timed FILE [THREADS]`: decodes a file as a user would, and
 * prints how many frames came. It is timed, so it loads nothing else.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

const [mode, file, threads = 1] = Deno.args;
const bytes = ReadableStream.from([Deno.readFileSync(file)]);
// Strict, because concealing a picture is quicker than decoding it.
const decoder = new DecodeStream({
  borrow: mode !== "owned",
  strict: true,
  threads:
    (threads === "auto" ? threads : Number(threads) || threads) as number,
});
let frames = 0;
let rgba: Uint8Array | undefined;
for await (const frame of bytes.pipeThrough(decoder)) {
  frames++;
  if (mode === "rgba") {
    rgba ??= new Uint8Array(frame.allocationSize({ format: "RGBA" }));
    frame.copyTo(rgba, { format: "RGBA" });
  }
  frame.close();
}
if (mode === "timed") {
  const { user, system } = (await import("node:process")).cpuUsage();
  console.log(`frames=${frames} cpu=${(user + system) / 1e6}`);
} else console.log(`frames=${frames}`);
