/** The deep VP9 module over shared memory. */
import { vp9Spec } from "./vp9.ts";

export default vp9Spec({ deep: true, threaded: true });
