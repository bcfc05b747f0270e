import type { CodedSlice, Slice } from "../../../core/h264/slice_reader.ts";
import { Queue } from "../../../core/queue.ts";
import type { Counters } from "../../decode/controls.ts";
import type { Frame } from "../../frame/frame.ts";
import type { FrameStreamOptions } from "../../decode/options.ts";
import { workOfBytes } from "../../stage/pacer.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import {
  FrameDecoder,
  loadBackend,
  type SliceSource,
} from "../../decode/engine.ts";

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
