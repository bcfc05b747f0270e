import { share, testProperty } from "../../../harness/property.ts";
import { assertConfirmed, readConfirmed } from "./confirmed.ts";
import { sideDataIsTheModels } from "./side_data.ts";
import {
  lossIsNeverSilent,
  pathsAgree,
  pathsAgreeOnDamage,
  referencesAndOrder,
  skippingIsExact,
  syntaxRoundTrip,
} from "./streams.ts";

Deno.test("Generated streams decode to the pixels that a peer confirmed", async () => {
  for (const line of readConfirmed().slice(0, share(300))) {
    await assertConfirmed(line);
  }
});

testProperty(syntaxRoundTrip, 60);
testProperty(pathsAgree, 50);
testProperty(referencesAndOrder, 60);
testProperty(lossIsNeverSilent, 60);
testProperty(sideDataIsTheModels, 40);
testProperty(skippingIsExact, 20);
testProperty(pathsAgreeOnDamage(10), 300);
