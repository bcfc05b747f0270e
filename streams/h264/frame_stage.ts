import type { CodedSlice, Slice } from "../../core/h264/slice_reader.ts";
import { Queue } from "../../core/queue.ts";
import type { Frame } from "../frame.ts";
import type { FrameStreamOptions } from "../options.ts";
import type { Stage } from "../stage_stream.ts";
import { FrameDecoder, loadBackend } from "./frame_decoder.ts";

/** Loads the work of `FrameStream`. */
export async function openFrameStage(
  options: FrameStreamOptions,
): Promise<Stage<Slice, Frame>> {
  const decoder = new FrameDecoder(await loadBackend(options), options);
  const input = new Queue<CodedSlice | "end">();
  return {
    get work(): number {
      return decoder.work;
    },
    push(slice): void {
      if (!(slice as Partial<CodedSlice>)?.header) {
        throw new TypeError(
          "Cannot read a chunk as it must be from a SliceStream",
        );
      }
      input.push(slice as CodedSlice);
    },
    flush: () => input.push("end"),
    next: () => decoder.next(() => input.shift() ?? "needs-input"),
    wait: () => decoder.wait(),
    dispose: () => decoder.dispose(),
  };
}
