import { testProperty } from "../../harness/property.ts";
import { transportTrials } from "./properties.ts";

for (const trial of await transportTrials()) testProperty(trial, trial.numRuns);
