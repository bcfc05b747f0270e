import { testProperty } from "../../harness/property.ts";
import { jpeg, jpegDamage } from "./properties.ts";

for (const trial of [...jpeg(), ...await jpegDamage()]) {
  testProperty(trial, trial.numRuns);
}
