/** The work of `FrameStream`. @module */
import type { CodedSlice, Slice } from "../../../core/h264/slice_reader.ts";
import type { EngineServices } from "../../../core/process/process.ts";
import { Queue } from "../../../core/queue.ts";
import type { DecoderContext } from "../../decode/context.ts";
import { Engine } from "../../decode/engine.ts";
import type { Frame } from "../../frame/frame.ts";
import type { Stage } from "../../stage/stage_stream.ts";
import { loadBackend } from "./backends.ts";
import { H264Process, type SliceInput } from "./process.ts";

/** Loads the back end, and makes a decoder whose input is slices. */
export async function openFrameStage(
  context: DecoderContext,
): Promise<Stage<Slice, Frame>> {
  const createBackend = await loadBackend(context.options);
  const input = new Queue<CodedSlice | "end">();
  const createProcess = (services: EngineServices): H264Process =>
    new class extends H264Process {
      protected override nextSlice(): SliceInput {
        const slice = input.shift() ?? "needs-input";
        if (typeof slice === "object") {
          services.consume(slice.nal.data.length, 1);
        }
        return slice;
      }
    }(services, createBackend, { ...context.options, description: undefined });
  const engine = new Engine("h264", createProcess, context);
  return {
    get work(): number {
      return engine.work;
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
    next: () => engine.next(),
    wait: () => engine.wait(),
    dispose: () => engine.dispose(),
  };
}
