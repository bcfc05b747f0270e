import { testProperty } from "../../../harness/property.ts";
import { hevcFilters } from "./properties.ts";

for (const trial of await hevcFilters()) testProperty(trial, trial.numRuns);
