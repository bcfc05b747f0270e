/** The VP9 module over shared memory, with a context for each thread. */
import { vp9Spec } from "./vp9.ts";

export default vp9Spec({ threaded: true });
