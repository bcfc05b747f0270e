import type { CabacDecoder } from "../../h26x/cabac_engine.ts";
import { CONTEXT_INIT } from "../tables/cabac_init.ts";

/** The ctxIdx of the bins that `decodeTerminate` decodes. */
const TERMINATE = 276;

/** Initialises the contexts of a slice (9.3.1.1). I and SI have no `cabacInitIdc`. */
export function initSliceContexts(
  cabac: CabacDecoder,
  sliceQp: number,
  cabacInitIdc?: number,
): void {
  cabac.initContexts(sliceQp, CONTEXT_INIT[(cabacInitIdc ?? -1) + 1]);
  cabac.states[TERMINATE] = 2 * 63;
}
