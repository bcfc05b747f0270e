/** Makes the plugin of a codec whose pictures come out in the order of its packets. @module */
import { CODECS } from "../../../core/codecs.ts";
import { DecodeError } from "../../../core/errors.ts";
import type {
  Entry,
  Inspector,
  TrackConfig,
} from "../../../core/process/packet.ts";
import type { PictureHeader } from "../../../core/process/simple_codec.ts";
import type { FrameReader } from "../../../core/process/slot_codec.ts";
import type { CodecPlugin } from "../plugins.ts";
import { memoryWithin } from "./admission.ts";
import { MAX_FRAMES } from "./input.ts";
import type { SlotCodec } from "./parts.ts";
import { SimpleProcess } from "./process.ts";

/** The plugin of a codec whose frames refer to slots. */
export function slotPlugin<Header extends PictureHeader, Surface>(
  typed: SlotCodec<Header, Surface>,
): CodecPlugin {
  // The process gives a back end only the headers and surfaces of its own codec.
  const codec = typed as unknown as SlotCodec;
  return {
    createInspector: () => createInspector(codec),
    createFramer: codec.createFramer,
    createProbe: async (options) =>
      new (await import("./probe.ts")).SimpleProbe(codec, options),
    async load(options) {
      if (options.entropy === "software" && !codec.hasSoftwarePath) {
        const { title } = CODECS[codec.id];
        throw new DecodeError(
          "unsupported",
          `Cannot decode ${title} with entropy: "software", as it has only the packed path`,
        );
      }
      const [make, alpha] = await Promise.all([
        codec.load(options),
        options.alpha === "keep"
          ? import("./alpha.ts").then(({ loadAlpha }) =>
            loadAlpha(codec, options)
          )
          : undefined,
      ]);
      return (engine) => new SimpleProcess(codec, make, options, engine, alpha);
    },
    planMemory: (limits) => memoryWithin(codec, limits),
  };
}

function createInspector(codec: SlotCodec): Inspector {
  let reader: FrameReader<PictureHeader> | undefined;
  let current: TrackConfig | undefined;
  return ({ config, data, alpha }) => {
    const hasPicture = data.length > 0 || codec.hasEmptyPictures === true;
    if (!hasPicture) return { hasPicture, reference: true };
    if (codec.intraOnly) {
      return { hasPicture, entry: "intra", reference: false };
    }
    let entry: Entry | undefined;
    let frames = 0;
    let ownTime: number | undefined;
    // Later alpha may need this packet's, whatever its colours say.
    let reference = alpha !== undefined;
    try {
      if (config !== current) {
        [current, reader] = [config, undefined];
        reader = codec.createReader({ description: config.description });
      }
      for (const header of reader?.read(data) ?? []) {
        if (frames === 0 && header.type === "I") entry = "intra";
        reference ||= header.reference;
        ownTime = header.timestamp;
        if (++frames === MAX_FRAMES) break;
      }
    } catch (error) {
      // The decoder will tell of it.
      if (!(error instanceof DecodeError)) throw error;
      reference = true;
    }
    reference ||= frames === 0 || frames === MAX_FRAMES;
    return { hasPicture, entry, reference, bidirectional: false, ownTime };
  };
}
