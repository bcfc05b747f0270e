/**
 * `footprint.ts FILE OPTIONS`: prints by how many bytes the peak of resident
 * memory rises when the library is loaded and makes one thumbnail.
 *
 * @module
 */
// It imports nothing else, since that would load a part of what it measures.
const peak = (): number =>
  1024 *
  Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))![1]);

const before = peak();
// Deno loads the graph of a literal specifier before the first line runs.
const library = new URL("../../streams/image/mod.ts", import.meta.url).href;
const { thumbnail } = await import(library);
await thumbnail(await Deno.open(Deno.args[0]), JSON.parse(Deno.args[1]));
console.log(peak() - before);
