/** The plugin of VP9. @module */
import { type Vp9Header, Vp9Reader } from "../../core/vp9/reader.ts";
import { type Surface, Vp9Backend } from "../../hw/host/vp9/backend.ts";
import { CONTEXT_SIZE, CONTEXT_START } from "../../hw/host/vp9/layout.ts";
import {
  createMemoryPlanner,
  memoryUpTo,
  unusedMemory,
} from "../../hw/host/vp9/memory_plan.ts";
import { VP9_MODULES } from "../../hw/host/vp9/module.ts";
import type { CodecPlugin } from "./plugins.ts";
import { slotPlugin } from "./simple/plugin.ts";

export const plugin: CodecPlugin = slotPlugin<Vp9Header, Surface>({
  id: "vp9",
  createReader: ({ description }) =>
    new Vp9Reader(description, createMemoryPlanner()),
  memoryUpTo,
  unusedMemory: ({ frame }, frames) => frame ? unusedMemory(frame, frames) : 0,
  async load(options) {
    const { workers, get } = await VP9_MODULES.choose(options);
    const threads = workers &&
      await import("../../hw/host/threads/task_list.ts");
    const context = { contextStart: CONTEXT_START, contextSize: CONTEXT_SIZE };
    return ({ frame }) => {
      const module = get(frame!.color.bitDepth > 8);
      if (module instanceof Promise) return module;
      return new Vp9Backend(
        threads
          ? new threads.TaskList({ module, workers, ...context }, 2)
          : module,
        frame!,
      );
    };
  },
});
