/** Makes the plugin of a codec whose pictures come out in the order of its packets. @module */
import { CODECS } from "../../../core/codecs.ts";
import { DecodeError } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
import type {
  Entry,
  Inspector,
  TrackConfig,
} from "../../../core/process/packet.ts";
import type {
  PictureHeader,
  Reconstructor,
} from "../../../core/process/simple_codec.ts";
import type {
  BackendMaker,
  FrameBackend,
  FrameReader,
} from "../../../core/process/slot_codec.ts";
import type { CodecPlugin } from "../plugins.ts";
import { memoryWithin } from "./admission.ts";
import { MAX_FRAMES } from "./input.ts";
import type { SimpleCodec, SlotCodec } from "./parts.ts";
import { SimpleProbe } from "./probe.ts";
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
    createProbe: (options) => new SimpleProbe(codec, options),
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
      return (host) => new SimpleProcess(codec, make, options, host, alpha);
    },
    planMemory: (limits) => memoryWithin(codec, limits),
  };
}

/** The plugin of a codec that has one picture to a packet, and keeps its own references. */
export function simplePlugin<Header extends PictureHeader>(
  typed: SimpleCodec<Header>,
): CodecPlugin {
  const codec = typed as unknown as SimpleCodec;
  return slotPlugin({
    ...codec,
    hasSoftwarePath: true,
    createReader(options): FrameReader<PictureHeader> {
      const reader = codec.createReader(options);
      return {
        *read(data: Uint8Array): Iterable<PictureHeader> {
          const header = reader.read(data);
          if (header) yield header;
        },
        skip(): void {},
        reset: () => reader.reset(),
      };
    },
    async load(options): Promise<BackendMaker<PictureHeader, unknown>> {
      const create = await codec.load(options);
      return (header) => {
        const made = create(header);
        return "fits" in made ? made : backendOf(made);
      };
    },
  });
}

function backendOf(
  reconstructor: Reconstructor<PictureHeader>,
): FrameBackend<PictureHeader, Plane[]> {
  return {
    fits: () => true,
    decode(header, { controls }) {
      const damage: DecodeError[] = [];
      const report = (error: DecodeError): void => void damage.push(error);
      return {
        surface: reconstructor.decode(header, report, controls),
        damage,
      };
    },
    planes: (planes) => planes,
    dispose: () => reconstructor.dispose(),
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
