/** Makes the kit of a codec that has one picture to a packet, in order. @module */
import { DecodeError } from "../../../core/errors.ts";
import type { Inspector, TrackConfig } from "../../../core/process/packet.ts";
import type {
  HeaderReader,
  PictureHeader,
} from "../../../core/process/simple_codec.ts";
import type { CodecKit } from "../kits.ts";
import { memoryWithin } from "./admission.ts";
import type { SimpleCodec } from "./parts.ts";
import { SimpleProbe } from "./probe.ts";
import { SimpleProcess } from "./process.ts";

/** The kit of `codec`. */
export function simpleKit(codec: SimpleCodec): CodecKit {
  return {
    createInspector: () => createInspector(codec),
    createProbe: (options) => new SimpleProbe(codec, options),
    async load(options) {
      const create = await codec.load(options);
      return (host) => new SimpleProcess(codec, create, options, host);
    },
    planMemory: (limits) => memoryWithin(codec, limits),
  };
}

function createInspector(codec: SimpleCodec): Inspector {
  let reader: HeaderReader<PictureHeader> | undefined;
  let current: TrackConfig | undefined;
  return ({ config, data }) => {
    const hasPicture = data.length > 0 || codec.hasEmptyPictures === true;
    if (!hasPicture) return { hasPicture, reference: true };
    if (codec.intraOnly) {
      return { hasPicture, entry: "intra", reference: false };
    }
    let header;
    try {
      if (config !== current) {
        [current, reader] = [config, undefined];
        reader = codec.createReader({ description: config.description });
      }
      header = reader?.read(data);
    } catch (error) {
      // The decoder will tell of it.
      if (!(error instanceof DecodeError)) throw error;
    }
    const entry = header?.type === "I" ? "intra" : undefined;
    return { hasPicture, entry, reference: header?.reference ?? true };
  };
}
