/**
 * `thumbnail.ts FILE`: makes a PNG of the first picture, 320 pixels wide, as an
 * edge function would.
 *
 * @module
 */
import { thumbnail } from "../../../streams/image/mod.ts";

const png = await thumbnail(Deno.readFileSync(Deno.args[0]), { width: 320 });
// IHDR has the width.
const isRight = new DataView(png.buffer).getUint32(16) === 320;
console.log(`frames=${Number(isRight)}`);
