import { testProperty, THOROUGH } from "../../harness/property.ts";
import { vp8Damage } from "./damage.ts";
import { vp8, vp8Threads } from "./properties.ts";

for (const trial of [...vp8(), ...vp8Threads(), ...await vp8Damage(THOROUGH)]) {
  testProperty(trial, trial.numRuns);
}
