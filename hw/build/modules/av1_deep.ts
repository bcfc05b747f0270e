/** The AV1 module for 10 and 12 bits, 4:2:2 and 4:4:4. */
import type { ModuleSpec } from "../compile.ts";
import { plainSpec } from "./av1.ts";

const spec: ModuleSpec = plainSpec(true);
export default spec;
