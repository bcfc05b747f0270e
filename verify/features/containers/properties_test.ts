import { testProperty } from "../../harness/property.ts";
import { containerTrials } from "./properties.ts";

for (const trial of containerTrials()) testProperty(trial, trial.numRuns);
