/**
 * `side_data.ts only|with FILE`: takes the side data of a file as a user would,
 * and prints how many frames came. It is timed, so it loads nothing else.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

const [mode, file] = Deno.args;
const bytes = ReadableStream.from([Deno.readFileSync(file)]);
const sideData = mode === "only" ? mode : true;
const decoder = new DecodeStream({ sideData, borrow: true, strict: true });
let frames = 0;
for await (const frame of bytes.pipeThrough(decoder)) {
  if (frame.sideData!.lists[0].vectors.length > 0) frames++;
  frame.close();
}
console.log(`frames=${frames}`);
