/** The H.264 module for deep samples, 4:2:2, 4:4:4 and lossless coding. */
import { h264Spec } from "./h264.ts";

export default h264Spec({ deep: true });
