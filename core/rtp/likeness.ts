/** How much a payload looks like one of a format, from least to most. */
export const Likeness = {
  None: 0,
  Possible: 1,
  /** It has what a good part of the format's packets have, such as a slice. */
  Typical: 2,
  /** It has the head of a key picture. */
  Key: 3,
  /** It has the head of a stream, which other data hardly has by chance. */
  Proof: 4,
} as const;

/** How many of a source's `packets` had at least each likeness. */
export interface Evidence {
  readonly packets: number;
  readonly possible: number;
  readonly typical: number;
}

/** Tells a payload format by its content. */
export interface Recognition {
  /** Gives a `Likeness`. */
  judge(payload: Uint8Array): number;
  /** Whether so many packets show the format, although none is proof. */
  suffices?(evidence: Evidence): boolean;
}
