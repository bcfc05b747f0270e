/** The VP9 module for samples of 10 and 12 bits. */
import { vp9Spec } from "./vp9.ts";

export default vp9Spec({ deep: true });
