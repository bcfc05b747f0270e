/**
 * `footprint.ts FILE OPTIONS [storyboard]`: prints by how many bytes the peak of
 * resident memory rises when the library is loaded and makes one thumbnail or
 * storyboard, and how many of those are pages of the runtime's own program file.
 *
 * @module
 */
// It imports nothing else, since that would load a part of what it measures.
function measure(): number[] {
  const status = Deno.readTextFileSync("/proc/self/status");
  return [/VmHWM:\s*(\d+)/, /RssFile:\s*(\d+)/]
    .map((field) => 1024 * Number(field.exec(status)![1]));
}

const before = measure();
// Deno loads the graph of a literal specifier before the first line runs.
const library = new URL("../../../streams/image/mod.ts", import.meta.url).href;
const { openVideo, thumbnail } = await import(library);
const file = await Deno.open(Deno.args[0]), options = JSON.parse(Deno.args[1]);
if (Deno.args[2]) await (await openVideo(file)).storyboard(options);
else await thumbnail(file, options);
console.log(JSON.stringify(measure().map((bytes, i) => bytes - before[i])));
