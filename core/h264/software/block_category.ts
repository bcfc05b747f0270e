/** ctxBlockCat: the kinds of residual block (Table 9-42). */
export const BlockCat = {
  Intra16x16Dc: 0,
  Intra16x16Ac: 1,
  Luma4x4: 2,
  ChromaDc: 3,
  ChromaAc: 4,
  Luma8x8: 5,
} as const;
export type BlockCat = (typeof BlockCat)[keyof typeof BlockCat];
