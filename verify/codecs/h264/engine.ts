import type { Backend } from "../../../core/h264/backend.ts";
import { H264Process } from "../../../streams/codecs/h264/process.ts";
import { DecoderContext } from "../../../streams/decode/context.ts";
import { Engine } from "../../../streams/decode/engine.ts";
import type { DecoderOptions } from "../../../streams/decode/options.ts";

/** A decoder over a back end of the caller's, such as one that watches the real one. */
export function engineOver(
  createBackend: () => Backend,
  options: DecoderOptions = {},
): Engine {
  return new Engine(
    "h264",
    (host) => new H264Process(host, createBackend, options),
    new DecoderContext(options),
  );
}
