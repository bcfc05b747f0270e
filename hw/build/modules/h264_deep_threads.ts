/** The deep H.264 module over shared memory. */
import { h264Spec } from "./h264.ts";

export default h264Spec({ deep: true, threaded: true });
