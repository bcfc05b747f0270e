import { testProperty } from "../../../harness/property.ts";
import { hevcKernels } from "./properties.ts";

for (const trial of await hevcKernels()) testProperty(trial, trial.numRuns);
