import { testProperty, THOROUGH } from "../../harness/property.ts";
import { h263 } from "./properties.ts";

for (const trial of await h263(THOROUGH)) testProperty(trial, trial.numRuns);
