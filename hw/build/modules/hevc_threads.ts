/** The HEVC module over shared memory, with a context for each thread. */
import { hevcSpec } from "./hevc.ts";

export default hevcSpec({ threaded: true });
