/**
 * `deno task verify pixels-peer`: checks pixel output against `djpeg`
 * and FFmpeg.
 *
 * @module
 */
import { checkAgainstLibjpeg } from "./libjpeg.ts";
import { checkY4m } from "./y4m.ts";

console.log(`${checkAgainstLibjpeg()} JPEG pictures equal those of djpeg`);
console.log(`${await checkY4m()} Y4M files are read back by FFmpeg`);
