/**
 * Makes one thumbnail, and prints by how much that raised the process's peak and
 * how large the decoder's memory grew.
 *
 * Usage: peak.ts FILE OPTIONS_AS_JSON
 *
 * @module
 */
import { resourceUsage } from "node:process";
import { thumbnail } from "../../../streams/image/mod.ts";

const [path, options] = Deno.args;
let moduleBytes = 0;
const { grow } = WebAssembly.Memory.prototype;
WebAssembly.Memory.prototype.grow = function (pages): number {
  const before = grow.call(this, pages);
  moduleBytes = Math.max(moduleBytes, this.buffer.byteLength);
  return before;
};
const before = Deno.memoryUsage().rss;
await thumbnail(path, JSON.parse(options));
const rise = 1024 * resourceUsage().maxRSS - before;
console.log(JSON.stringify({ rise, moduleBytes }));
