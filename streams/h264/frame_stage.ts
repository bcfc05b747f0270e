import type { CodedSlice, Slice } from "../../core/h264/slice_reader.ts";
import { Queue } from "../../core/queue.ts";
import type { Counters } from "../controls.ts";
import type { Frame } from "../frame.ts";
import type { FrameStreamOptions } from "../options.ts";
import { workOfBytes } from "../pacer.ts";
import type { Stage } from "../stage_stream.ts";
import {
  FrameDecoder,
  loadBackend,
  type SliceSource,
} from "./frame_decoder.ts";

/** Loads the work of `FrameStream`. */
export async function openFrameStage(
  options: FrameStreamOptions,
  counters: Counters,
): Promise<Stage<Slice, Frame>> {
  const decoder = new FrameDecoder(
    await loadBackend(options),
    options,
    counters,
  );
  const input = new Queue<CodedSlice | "end">();
  const source: SliceSource = () => {
    const slice = input.shift() ?? "needs-input";
    if (typeof slice === "string") return slice;
    counters.bytes += slice.nal.data.length;
    decoder.budget.spend(workOfBytes(slice.nal.data.length));
    return slice;
  };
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
    next: () => decoder.next(source),
    wait: () => decoder.wait(),
    dispose: () => decoder.dispose(),
  };
}
