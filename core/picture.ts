/** One plane of samples, from its top left sample on. */
export interface Plane {
  /** The samples. Row `y` starts at byte `y * stride`. */
  readonly data: Uint8Array;
  /** Bytes from the start of one row to the start of the next. */
  readonly stride: number;
}
