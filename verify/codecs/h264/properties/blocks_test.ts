import { cabacFullBuffer, cabacRoundTrip, cavlcRoundTrip } from "./blocks.ts";
import { testProperty } from "../../../harness/property.ts";

testProperty(cabacRoundTrip, 400);
testProperty(cabacFullBuffer, 100);
testProperty(cavlcRoundTrip, 2000);
