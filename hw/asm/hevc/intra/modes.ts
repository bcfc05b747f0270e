/** The intra prediction modes that have names (Table 8-1). */
export const PLANAR = 0;
export const DC = 1;
export const HORIZONTAL = 10;
/** The first of the modes that predict from above, rather than from the left. */
export const DIAGONAL = 18;
export const VERTICAL = 26;
