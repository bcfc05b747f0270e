/** The properties of every suite, by target. @module */
import { loadSuites } from "../suite.ts";
import { Registry, type Targets } from "./registry.ts";

export const TARGETS: Targets = Object.assign(
  {},
  ...[...(await loadSuites()).values()].map(({ targets }) => targets),
);

export const registry: Registry = new Registry(TARGETS);
