/**
 * `side_data.ts borrowed|owned FILE`: takes the side data alone of a file,
 * and prints how many frames came. It is timed, so it loads nothing else.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

const [mode, file] = Deno.args;
const bytes = ReadableStream.from([Deno.readFileSync(file)]);
const decoder = new DecodeStream({
  sideData: "only",
  borrow: mode !== "owned",
  strict: true,
});
let frames = 0;
for await (const frame of bytes.pipeThrough(decoder)) {
  if (frame.sideData!.lists[0].vectors.length > 0) frames++;
  frame.close();
}
console.log(`frames=${frames}`);
