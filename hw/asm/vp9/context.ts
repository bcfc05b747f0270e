/**
 * The buffers of a thread, at fixed offsets from one address. Its scalar state lies in
 * globals, of which each instance has its own.
 */
import { MODE_PROBABILITIES, TOKEN_CONTEXTS } from "../../host/vp9/layout.ts";
import { CONTEXT } from "./variant.ts";

/** See `entropy/probabilities.ts`. */
export const MODE_PROBS = CONTEXT;
export const TOKEN_PROBS = MODE_PROBS + 8 * MODE_PROBABILITIES;
/** TokenCache, times 16, and a zero behind it. */
export const ENERGIES = TOKEN_PROBS + 32 * TOKEN_CONTEXTS;
/** 32 bytes for each column of tiles. */
export const TILE_STATES = ENERGIES + 1024 + 64;

/** 64 bytes for the frame itself and for each reference: see `Reference`. */
export const REFERENCES = TILE_STATES + 32 * 64;

/** The input of a transform. Between blocks it holds zeros. */
export const COEFFICIENTS = REFERENCES + 4 * 64;
/** The output of a pass, and the input of the second. */
export const PASS_OUTPUT = COEFFICIENTS + 4096;
export const TRANSPOSED = PASS_OUTPUT + 2048;

/** The samples around an intra block, and three rows that are made of them. */
export const INTRA_EDGE = TRANSPOSED + 4096;
export const INTRA_ROWS = INTRA_EDGE + 256;

/** For the loop filter: see `filter/`. */
export const EDGE_LINES = INTRA_ROWS + 3 * 256;
export const EDGE_LIMITS = EDGE_LINES + 512;
export const EDGE_COLUMNS = EDGE_LIMITS + 4096;

/** A scaled block of 64 samples reads up to 135 each way. */
const WINDOW_ROWS = 136;
export const WINDOW_COLUMNS = 160;
/** The output of the horizontal filter: rows of 64 samples. */
export const FILTERED = EDGE_COLUMNS + 80 * 32;
/** A copy of the part of a reference that reaches past its edges. */
export const WINDOW = FILTERED + 128 * WINDOW_ROWS + 64;

/** See `entropy/scans.ts`. They come last, so that a context that is too small shows at once. */
export const SCANS = WINDOW + 2 * WINDOW_COLUMNS * WINDOW_ROWS + 64;
