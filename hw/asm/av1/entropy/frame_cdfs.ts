/** Where a tile's CDFs come from, and how those of a frame are saved (6.8.2, 7.20). */
import { CDFS_SIZE, SURFACE_CDFS } from "../../../host/av1/layout.ts";
import { awaitCdfs, publishCdfs } from "../hooks.ts";
import { frame } from "../jobs.ts";
import { span } from "../lanes.ts";
import { CDFS } from "../scratch.ts";
import {
  DEFAULT_CDFS,
  END_OF_16,
  END_OF_2,
  END_OF_4,
  END_OF_8,
} from "./cdfs.ts";

export function loadCdfs(): void {
  const q = frame.baseQIdx;
  const idx = i32(q > 20) + i32(q > 60) + i32(q > 120);
  const source = frame.primary
    ? frame.primary + SURFACE_CDFS
    : DEFAULT_CDFS + idx * CDFS_SIZE;
  if (frame.primary) awaitCdfs(frame.primary);
  memory.copy(CDFS, source, CDFS_SIZE);
}

function saveRange(start: i32, end: i32, step: i32, counters: v128): void {
  for (let at = start; at < end; at += step) {
    const values = v128.andnot(v128.load(CDFS + at), counters);
    v128.store(frame.surface + at, values, SURFACE_CDFS);
  }
}

/** Saves the CDFs as they are now, with their counters at 0. */
export function saveCdfs(): void {
  saveRange(0, END_OF_16, 32, span(0, 0));
  saveRange(16, END_OF_16, 32, span(14, 2));
  saveRange(END_OF_16, END_OF_8, 16, span(14, 2));
  saveRange(END_OF_8, END_OF_4, 16, i64x2.splat(i64(-1) << 48));
  saveRange(END_OF_4, END_OF_2, 16, i32x4.splat(-1 << 16));
  publishCdfs();
}
