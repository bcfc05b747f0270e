/** The H.264 module over shared memory, with a context for each thread. */
import { h264Spec } from "./h264.ts";

export default h264Spec({ threaded: true });
