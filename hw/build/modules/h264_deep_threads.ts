/** The deep H.264 module over shared memory. */
import type { ModuleSpec } from "../compile.ts";
import { threadsSpec } from "./h264_threads.ts";

const spec: ModuleSpec = threadsSpec(true);
export default spec;
