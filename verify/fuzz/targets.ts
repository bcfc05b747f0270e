/**
 * Every property of the project, by target. `deno task fuzz`, `deno task mutate`
 * and the saved cases all find them here, so a new one takes one line.
 *
 * @module
 */
import { cycles } from "../cycles/properties.ts";
import { h263 } from "../h263/properties.ts";
import { jpeg, jpegDamage } from "../jpeg/properties.ts";
import { compileTestModule } from "../kernels/module.ts";
import { motion } from "../motion/properties.ts";
import * as h264 from "./h264.ts";
import { Registry, type Targets } from "./registry.ts";

export const TARGETS: Targets = {
  streams: h264.streams,
  blocks: h264.blocks,
  kernels: h264.kernels,
  tables: h264.tables,
  paths: h264.paths,
  damage: h264.damage,
  jpeg,
  "jpeg-damage": jpegDamage,
  h263,
  cycles,
  motion,
  theora: async () => (await import("../theora/properties.ts")).theora(),
};

export const registry: Registry = new Registry(TARGETS, compileTestModule);
