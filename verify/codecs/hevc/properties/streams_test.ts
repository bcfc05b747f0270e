import { testProperty } from "../../../harness/property.ts";
import { testConfirmed } from "../../h26x/confirmed.ts";
import { CONFIRMED } from "./confirmed.ts";
import { sideDataIsTheModels } from "./side_data.ts";
import {
  lossIsNeverSilent,
  pathsAgree,
  pathsAgreeOnDamage,
  referencesAndOrder,
  skippingIsExact,
  syntaxRoundTrip,
} from "./streams.ts";

testConfirmed(CONFIRMED);
testProperty(syntaxRoundTrip, 60);
testProperty(pathsAgree, 50);
testProperty(referencesAndOrder, 60);
testProperty(lossIsNeverSilent, 60);
testProperty(sideDataIsTheModels, 40);
testProperty(skippingIsExact, 20);
testProperty(pathsAgreeOnDamage(10), 300);
