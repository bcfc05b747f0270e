/** Joins the parts of the VP8 decoder. @module */
import { type Vp8Header, Vp8Reader } from "../../core/vp8/reader.ts";
import { ModuleSet } from "../../hw/host/runtime/module_set.ts";
import { Vp8Backend } from "../../hw/host/vp8/backend.ts";
import { HEAP_START } from "../../hw/host/vp8/layout.ts";
import { planMemory, SURFACES } from "../../hw/host/vp8/memory_plan.ts";
import { PLANS_BY_USE, type ReducingOptions } from "../decode/reduction.ts";
import type { CodecPlugin } from "./plugins.ts";
import { slotPlugin } from "./simple/plugin.ts";

const MODULES = new ModuleSet("vp8", {
  "": () => import("../../hw/modules/vp8.ts"),
  _threads: () => import("../../hw/modules/vp8_threads.ts"),
});

function memoryFor(width: number, height: number): number {
  return planMemory(width, height).total;
}

export const plugin: CodecPlugin = slotPlugin<Vp8Header, number>({
  id: "vp8",
  createReader: () => new Vp8Reader(memoryFor),
  memoryUpTo: memoryFor,
  unusedMemory: ({ width, height }, frames) =>
    frames > 1 ? 0 : (SURFACES - 1) * planMemory(width, height).surfaceSize,
  async load(options: ReducingOptions) {
    const { workers, get } = await MODULES.choose(options);
    const module = get(false) as WebAssembly.Module;
    const plansByUse = options[PLANS_BY_USE] ?? false;
    if (!workers) {
      return (header) =>
        Object.assign(new Vp8Backend(module, header), { plansByUse });
    }
    const { TaskList } = await import("../../hw/host/threads/task_list.ts");
    const spec = { module, workers, contextStart: HEAP_START, contextSize: 64 };
    return (header) => new Vp8Backend(new TaskList(spec), header);
  },
});
