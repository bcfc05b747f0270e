import { testProperty, THOROUGH } from "../../harness/property.ts";
import { vp9Damage } from "./damage.ts";
import { vp9, vp9Threads } from "./properties.ts";

for (const trial of [...vp9(), ...vp9Threads(), ...await vp9Damage(THOROUGH)]) {
  testProperty(trial, trial.numRuns);
}
