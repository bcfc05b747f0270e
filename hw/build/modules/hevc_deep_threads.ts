/** The deep HEVC module over shared memory. */
import { hevcSpec } from "./hevc.ts";

export default hevcSpec({ deep: true, threaded: true });
