import { testProperty } from "./property.ts";
import { anyChunking, sliceRoundTrip } from "./streams.ts";

testProperty(sliceRoundTrip, 700);
testProperty(anyChunking, 100);
