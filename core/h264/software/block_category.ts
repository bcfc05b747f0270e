/**
 * The kinds of residual block: ctxBlockCat (Table 9-42) of luma, and of chroma
 * that is not coded like luma.
 */
export const BlockCat = {
  Intra16x16Dc: 0,
  Intra16x16Ac: 1,
  Luma4x4: 2,
  ChromaDc: 3,
  ChromaAc: 4,
  Luma8x8: 5,
} as const;
export type BlockCat = (typeof BlockCat)[keyof typeof BlockCat];

/** In 4:4:4, Cb and Cr have the four kinds of luma, and numbers of their own. */
export function ctxBlockCatOf(category: BlockCat, plane: number): number {
  const likeLuma = category !== BlockCat.ChromaDc &&
    category !== BlockCat.ChromaAc;
  if (plane === 0 || !likeLuma) return category;
  return (plane === 1 ? 6 : 10) + Math.min(category, 3);
}
