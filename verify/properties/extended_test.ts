import { switchingSamples } from "../kernels/switching.ts";
import {
  extendedRoundTrip,
  sameWithoutCarriers,
  sliceGroupMaps,
} from "./extended.ts";
import { partitionLoss, redundantSlicesStandIn } from "./losses.ts";
import { testProperty } from "./property.ts";

testProperty(sliceGroupMaps, 400);
testProperty(switchingSamples, 200);
testProperty(extendedRoundTrip, 80);
testProperty(sameWithoutCarriers, 30);
testProperty(redundantSlicesStandIn, 30);
testProperty(partitionLoss, 40);
