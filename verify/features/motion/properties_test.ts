import { testProperty } from "../../harness/property.ts";
import { extendedSideData, sideData } from "./properties.ts";

testProperty(sideData, 30);
testProperty(extendedSideData, 10);
