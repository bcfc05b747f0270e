/** The VP8 module over shared memory. @module */
import { vp8Spec } from "./vp8.ts";

export default vp8Spec({ threaded: true });
