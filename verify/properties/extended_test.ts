import { switchingSamples } from "../kernels/switching.ts";
import {
  extendedRoundTrip,
  sameWithoutCarriers,
  sliceGroupMaps,
} from "./extended.ts";
import { partitionLoss, redundantSlicesStandIn } from "./losses.ts";
import { testProperty } from "./property.ts";

const n = Number(Deno.env.get("N") ?? 1);
testProperty(sliceGroupMaps, 400 * n);
testProperty(switchingSamples, 200 * n);
testProperty(extendedRoundTrip, 80 * n);
testProperty(sameWithoutCarriers, 30 * n);
testProperty(redundantSlicesStandIn, 30 * n);
testProperty(partitionLoss, 40 * n);
