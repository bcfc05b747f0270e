/**
 * The targets as they run on a mutant, whose modules have the test exports too.
 *
 * @module
 */
import { loadH264Module } from "../../../hw/host/h264/backend.ts";
import { Registry } from "../fuzz/registry.ts";
import { TARGETS } from "../fuzz/targets.ts";

export const registry: Registry = new Registry(TARGETS, loadH264Module);
