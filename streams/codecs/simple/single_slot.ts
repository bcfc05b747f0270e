/** Makes a slot codec of one that has one picture to a packet, and keeps its own references. @module */
import type { DecodeError } from "../../../core/errors.ts";
import type { Plane } from "../../../core/picture.ts";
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
import type { SimpleCodec } from "./parts.ts";
import { slotPlugin } from "./plugin.ts";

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
