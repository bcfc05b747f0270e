/**
 * Every property of the project, by target. `deno task fuzz`, `deno task mutate`
 * and the saved cases all find them here, so a new one takes one line.
 *
 * @module
 */
import { cycles } from "../../features/cycles/properties.ts";
import { h263 } from "../../codecs/h263/properties.ts";
import { jpeg, jpegDamage } from "../../codecs/jpeg/properties.ts";
import { compileTestModule } from "../../codecs/h264/kernels/module.ts";
import { motion } from "../../features/motion/properties.ts";
import * as h264 from "../../codecs/h264/targets.ts";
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
  theora: async () =>
    (await import("../../codecs/theora/properties.ts")).theora(),
};

export const registry: Registry = new Registry(TARGETS, compileTestModule);
