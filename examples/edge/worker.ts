/**
 * The edge function as a Cloudflare Worker.
 *
 * @module
 */
// A Worker cannot compile WebAssembly from bytes, but imports it compiled.
// @ts-types="./compiled_module.d.ts"
import h264 from "../../hw/modules/h264.wasm";
// @ts-types="./compiled_module.d.ts"
import h264_deep from "../../hw/modules/h264_deep.wasm";
// @ts-types="./compiled_module.d.ts"
import hevc from "../../hw/modules/hevc.wasm";
// @ts-types="./compiled_module.d.ts"
import hevc_deep from "../../hw/modules/hevc_deep.wasm";
// @ts-types="./compiled_module.d.ts"
import h263 from "../../hw/modules/h263.wasm";
// @ts-types="./compiled_module.d.ts"
import jpeg from "../../hw/modules/jpeg.wasm";
// @ts-types="./compiled_module.d.ts"
import theora from "../../hw/modules/theora.wasm";
// @ts-types="./compiled_module.d.ts"
import vp8 from "../../hw/modules/vp8.wasm";
// @ts-types="./compiled_module.d.ts"
import vp9 from "../../hw/modules/vp9.wasm";
// @ts-types="./compiled_module.d.ts"
import vp9_deep from "../../hw/modules/vp9_deep.wasm";
// @ts-types="./compiled_module.d.ts"
import av1 from "../../hw/modules/av1.wasm";
// @ts-types="./compiled_module.d.ts"
import av1_deep from "../../hw/modules/av1_deep.wasm";
// @ts-types="./compiled_module.d.ts"
import pixels from "../../hw/modules/pixels.wasm";
import { createHandler } from "./handler.ts";

const MIB = 2 ** 20;

let handler: ((request: Request) => Promise<Response>) | undefined;

export default {
  fetch(
    request: Request,
    env: { ALLOWED_ORIGINS?: string },
  ): Promise<Response> {
    // All requests of an isolate share its 128 MB.
    handler ??= createHandler({
      origins: env.ALLOWED_ORIGINS?.match(/[^\s,]+/g) ?? [],
      maxBytes: 16 * MIB,
      concurrency: 1,
      limits: { maxMemory: 56 * MIB },
      modules: {
        h264,
        h264_deep,
        hevc,
        hevc_deep,
        h263,
        jpeg,
        theora,
        vp8,
        vp9,
        vp9_deep,
        av1,
        av1_deep,
        pixels,
      },
    });
    return handler(request);
  },
};
