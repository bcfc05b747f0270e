import { testProperty, THOROUGH } from "../../harness/property.ts";
import { jpeg, jpegDamage } from "./properties.ts";

for (const trial of [...jpeg(), ...await jpegDamage(THOROUGH)]) {
  testProperty(trial, trial.numRuns);
}
