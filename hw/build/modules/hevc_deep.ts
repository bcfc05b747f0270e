/** The HEVC module for samples of more than 8 bits. */
import { hevcSpec } from "./hevc.ts";

export default hevcSpec({ deep: true });
