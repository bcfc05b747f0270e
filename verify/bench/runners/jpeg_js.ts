/** `jpeg_js.ts FILE`: decodes JPEGs in a row to RGBA with `jpeg-js`. @module */
import { Buffer } from "node:buffer";
import jpeg from "jpeg-js";

const file = Buffer.from(Deno.readFileSync(Deno.args[0]).buffer);
let frames = 0;
// The clip has no thumbnails, so each EOI ends a frame.
for (
  let at = 0, end;
  (end = file.indexOf("ffd9", at, "hex") + 2) > 1;
  at = end
) {
  jpeg.decode(file.subarray(at, end), { useTArray: true });
  frames++;
}
console.log(`frames=${frames}`);
