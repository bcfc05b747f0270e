/** The H.264 module for deep samples, 4:2:2, 4:4:4 and lossless coding. */
import type { ModuleSpec } from "../compile.ts";
import { plainSpec } from "./h264.ts";

const spec: ModuleSpec = plainSpec(true);
export default spec;
