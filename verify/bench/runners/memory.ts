/**
 * `memory.ts FILE`: decodes a file, and prints its peak memory as JSON. It
 * needs `--v8-flags=--expose-gc`.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

declare function gc(): void;

const FRAMES_PER_SAMPLE = 10;

/** V8's statistics leave WebAssembly memories out, so each is noted here. */
const memories = new Set<WebAssembly.Memory>();

function noteMemories<T extends object>(made: T): T {
  const { instance = made } = made as { instance?: object };
  const { exports = {} } = instance as { exports?: object };
  for (const value of [made, ...Object.values(exports)]) {
    if (value instanceof WebAssembly.Memory) memories.add(value);
  }
  return made;
}

function watchWebAssembly(): void {
  const watch = <T extends object>(maker: T): T =>
    new Proxy(maker, {
      construct: (target, args) =>
        noteMemories(Reflect.construct(target as () => void, args)),
      apply: async (target, self, args) =>
        noteMemories(await Reflect.apply(target as () => object, self, args)),
    });
  WebAssembly.Memory = watch(WebAssembly.Memory);
  WebAssembly.Instance = watch(WebAssembly.Instance);
  WebAssembly.instantiate = watch(WebAssembly.instantiate);
}

function sample(): { live: number; resident: number } {
  // V8 frees dead buffers in the background, and waits for that the next time.
  gc();
  gc();
  const { heapUsed, external, rss } = Deno.memoryUsage();
  let live = heapUsed + external;
  for (const { buffer } of memories) live += buffer.byteLength;
  return { live, resident: rss };
}

const [file] = Deno.args;
watchWebAssembly();
const before = sample();
const peak = { frames: 0, live: 0, resident: 0 };
const bytes = (await Deno.open(file)).readable;
const decoder = new DecodeStream({ borrow: true, strict: true });
for await (const frame of bytes.pipeThrough(decoder)) {
  if (++peak.frames % FRAMES_PER_SAMPLE === 0) {
    const { live, resident } = sample();
    peak.live = Math.max(peak.live, live - before.live);
    peak.resident = Math.max(peak.resident, resident - before.resident);
  }
  frame.close();
}
if (memories.size === 0) throw new Error("No WebAssembly memory was seen");
console.log(JSON.stringify(peak));
