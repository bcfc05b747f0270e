/** The AV1 module over shared memory. */
import { av1Spec } from "./av1.ts";

export default av1Spec({ threaded: true });
