/**
 * `memory.ts REPEATS FILE`: decodes a file several times over as one stream,
 * and prints its peak memory as JSON. It needs `--v8-flags=--expose-gc`.
 *
 * @module
 */
import { DecodeStream } from "../../../mod.ts";

declare function gc(): void;

const FRAMES_PER_SAMPLE = 10;

function sample(): { live: number; resident: number } {
  // V8 frees dead buffers in the background, and waits for that the next time.
  gc();
  gc();
  // `external` holds array buffers and WebAssembly memories.
  const { heapUsed, external, rss } = Deno.memoryUsage();
  return { live: heapUsed + external, resident: rss };
}

async function* read(
  file: string,
  repeats: number,
): AsyncGenerator<Uint8Array> {
  for (let i = 0; i < repeats; i++) yield* (await Deno.open(file)).readable;
}

const [repeats, file] = Deno.args;
const before = sample();
const peak = { frames: 0, live: 0, resident: 0 };
const bytes = ReadableStream.from(read(file, Number(repeats)));
const decoder = new DecodeStream({ borrow: true, strict: true });
for await (const frame of bytes.pipeThrough(decoder)) {
  if (++peak.frames % FRAMES_PER_SAMPLE === 0) {
    const { live, resident } = sample();
    peak.live = Math.max(peak.live, live - before.live);
    peak.resident = Math.max(peak.resident, resident - before.resident);
  }
  frame.close();
}
console.log(JSON.stringify(peak));
