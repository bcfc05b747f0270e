/**
 * `framepipe.ts borrowed|owned FILE [THREADS]`: decodes a file as a user would, and
 * prints how many frames came. It is timed, so it loads nothing else.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

const [mode, file, threads = 1] = Deno.args;
const bytes = ReadableStream.from([Deno.readFileSync(file)]);
// Strict, because concealing a picture is quicker than decoding it.
const decoder = new DecodeStream({
  borrow: mode === "borrowed",
  strict: true,
  threads: Number(threads),
});
let frames = 0;
for await (const frame of bytes.pipeThrough(decoder)) {
  frames++;
  frame.close();
}
console.log(`frames=${frames}`);
