/** The VP8 module for one thread. */
export { decodeFrame } from "./frame.ts";
