/** The AV1 module for 10 and 12 bits, 4:2:2 and 4:4:4. */
import { av1Spec } from "./av1.ts";

export default av1Spec({ deep: true });
