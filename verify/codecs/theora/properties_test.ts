import { testProperty, THOROUGH } from "../../harness/property.ts";
import { theora } from "./properties.ts";

for (const trial of await theora(THOROUGH)) testProperty(trial, trial.numRuns);
