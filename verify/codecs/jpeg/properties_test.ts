import { testProperty, THOROUGH } from "../../harness/property.ts";
import { jpeg, jpegDamage, jpegThreads } from "./properties.ts";

for (
  const trial of [...jpeg(), ...await jpegDamage(THOROUGH), ...jpegThreads()]
) {
  testProperty(trial, trial.numRuns);
}
