import { testProperty } from "../../../harness/property.ts";
import { av1Kernels } from "./mod.ts";

for (const trial of await av1Kernels()) testProperty(trial, trial.numRuns);
