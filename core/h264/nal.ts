/** The values of nal_unit_type that the decoder acts on (Table 7-1). */
export const NalType = {
  Slice: 1,
  PartitionA: 2,
  PartitionB: 3,
  PartitionC: 4,
  IdrSlice: 5,
  Sei: 6,
  Sps: 7,
  Pps: 8,
  EndOfSequence: 10,
  Prefix: 14,
  SubsetSps: 15,
} as const;

/** An H.264 NAL unit (7.3.1). */
export interface Nal {
  /** `nal_unit_type`: 1 and 5 are slices, 7 is an SPS, 8 a PPS. */
  readonly type: number;
  /** `nal_ref_idc`: 0 if no other picture depends on this unit. */
  readonly refIdc: number;
  /** The unit from its header byte on, with its emulation prevention bytes. */
  readonly data: Uint8Array;
  /** Offset of the header byte in the input; absent if out of band. */
  readonly byteOffset?: number;
  /** A time in microseconds for the next picture that begins, from here on. */
  readonly timestamp?: number;
}

/** Reads the header of `data`, which is not empty. */
export function makeNal(
  data: Uint8Array,
  byteOffset?: number,
  timestamp?: number,
): Nal {
  const header = data[0];
  const refIdc = header >> 5 & 3;
  return { type: header & 31, refIdc, data, byteOffset, timestamp };
}
