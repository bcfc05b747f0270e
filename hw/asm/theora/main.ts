/** The exports of the Theora module. `hw/host/theora/module.ts` has their types. */
import { passes } from "./entropy/tokens.ts";

export { openPacket, readFrame } from "./entropy/frame.ts";
export { deriveMotion } from "./motion.ts";
export { beginFrame, reconstructPlane } from "./plane.ts";
export { placeMaps, placeRecord } from "./state.ts";

export function passesRead(): i32 {
  return passes;
}

/** Where the tables and scratch end, which a test holds below `HEAP_START`. */
export function staticEnd(): usize {
  return __heap_base;
}
