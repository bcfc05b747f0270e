/** The fixed addresses of the layout, as they lie in this thread's context. */
import * as layout from "../../host/jpeg/layout.ts";
import { CONTEXT } from "./variant.ts";

/** How far this thread's state lies behind that of the driver's thread. */
export const SHIFT: usize = CONTEXT - layout.STATE_START;

export const RECORD = SHIFT + layout.RECORD;
export const PREDICTIONS = SHIFT + layout.PREDICTIONS;
export const EOB_RUN = SHIFT + layout.EOB_RUN;
export const SCAN_KIND = SHIFT + layout.SCAN_KIND;
export const SCAN_SS = SHIFT + layout.SCAN_SS;
export const SCAN_SE = SHIFT + layout.SCAN_SE;
export const SCAN_AL = SHIFT + layout.SCAN_AL;
export const SCAN_MCUS_ACROSS = SHIFT + layout.SCAN_MCUS_ACROSS;
export const SCAN_SLOTS_END = SHIFT + layout.SCAN_SLOTS_END;
export const STORE_RECORDS = SHIFT + layout.STORE_RECORDS;
export const STORE_MASKS = SHIFT + layout.STORE_MASKS;
export const OUTCOME_FAULT = SHIFT + layout.OUTCOME_FAULT;
export const OUTCOME_BITS_LEFT = SHIFT + layout.OUTCOME_BITS_LEFT;
export const OUTCOME_PADDING = SHIFT + layout.OUTCOME_PADDING;
export const SLOTS = SHIFT + layout.SLOTS;
export const TREES = SHIFT + layout.TREES;
