/** Loads the back end that a decoder's options ask for. @module */
import { unsupportedFormat } from "../../../core/codecs.ts";
import type { Backend, SurfaceFormat } from "../../../core/hevc/backend.ts";
import type { SideDataMode } from "../../../core/side_data.ts";
import type { DecoderOptions } from "../../decode/options.ts";

/** The back end is not built yet, so decoding is refused. */
export function loadBackend(_options: DecoderOptions): Promise<() => Backend> {
  return Promise.reject(unsupportedFormat("H.265 (HEVC) video"));
}

/** Without a back end there is no module. */
export function planMemory(
  _format: SurfaceFormat,
  _surfaces: number,
  _payload: number,
  _sideData: SideDataMode,
): number {
  return 0;
}
