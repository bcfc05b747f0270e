/**
 * `framepipe.ts borrowed|owned FILE`: decodes a file as a user would, and
 * prints how many frames came. It is timed, so it loads nothing else.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

const [mode, file] = Deno.args;
const bytes = ReadableStream.from([Deno.readFileSync(file)]);
// Strict, because concealing a picture is quicker than decoding it.
const decoder = new DecodeStream({ borrow: mode === "borrowed", strict: true });
let frames = 0;
for await (const frame of bytes.pipeThrough(decoder)) {
  frames++;
  frame.close();
}
console.log(`frames=${frames}`);
