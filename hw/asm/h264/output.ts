/** Prepares samples for the host. */
import { clip1 } from "./kernels/samples.ts";
import { DEEP } from "./variant.ts";

/** Copies `count` deep samples of 8 bits, a multiple of 16, into bytes. */
export function narrowSamples(dst: usize, src: usize, count: usize): void {
  if (!DEEP) return;
  for (const end = dst + count; dst < end; dst += 16, src += 32) {
    v128.store(dst, clip1(v128.load(src), v128.load(src, 16)));
  }
}
