/** The JPEG module over shared memory. @module */
import { jpegSpec } from "./jpeg.ts";

export default jpegSpec({ threaded: true });
