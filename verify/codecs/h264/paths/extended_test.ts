import { testProperty } from "../../../harness/property.ts";
import { extendedPathsOnDamage, extendedPathsOnNoise } from "./extended.ts";

testProperty(extendedPathsOnNoise, 1500);
testProperty(extendedPathsOnDamage, 30);
