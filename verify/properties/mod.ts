import { cabacFullBuffer, cabacRoundTrip, cavlcRoundTrip } from "./blocks.ts";
import type { Property } from "./property.ts";
import { anyChunking, sliceRoundTrip } from "./streams.ts";

/** Every property of this folder, for runs longer than those of the tests. */
export const PROPERTIES: readonly Property<unknown>[] = [
  cabacRoundTrip,
  cabacFullBuffer,
  cavlcRoundTrip,
  sliceRoundTrip,
  anyChunking,
];
