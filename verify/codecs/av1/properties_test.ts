import { testProperty, THOROUGH } from "../../harness/property.ts";
import { av1Damage } from "./damage.ts";
import { av1 } from "./properties.ts";

for (const trial of [...av1(), ...await av1Damage(THOROUGH)]) {
  testProperty(trial, trial.numRuns);
}
