import { loadStream } from "../generate/saved.ts";
import { testProperty } from "../../../harness/property.ts";
import { testConfirmed } from "../../h26x/confirmed.ts";
import { CONFIRMED } from "./confirmed.ts";
import { anyChunking, sliceRoundTrip } from "./streams.ts";

testConfirmed(CONFIRMED);
testProperty(sliceRoundTrip, 500);
testProperty(anyChunking, 100);

Deno.test("A stream that was saved in version 1 still replays", async () => {
  const text = await Deno.readTextFile(
    new URL("saved_v1.json", import.meta.url),
  );
  await sliceRoundTrip.predicate(loadStream(text));
});
