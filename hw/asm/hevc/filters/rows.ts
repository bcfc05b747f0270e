/** The loop filters (8.7), a row of coding tree blocks at a time. */

/**
 * Is called once for each row, from the top down, when all its blocks are
 * reconstructed or concealed. The next row is then predicted from its last row of
 * samples in each plane, which must stay as it is. After the call for the
 * picture's last row all samples are final.
 */
export function filterRow(_row: i32): void {}
