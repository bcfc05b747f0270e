/**
 * Runs the decoding process over a back end that has no samples, for tests.
 *
 * @module
 */
import type { DecodeError } from "../errors.ts";
import { DEFAULT_LIMITS } from "../limits.ts";
import type { Backend, PictureJob, Reference } from "./backend.ts";
import { Delivery } from "../process/delivery.ts";
import type { FrameStore } from "./frame_store.ts";
import type { Nal } from "./nal.ts";
import { OutputOrder } from "./output_order.ts";
import { PictureDecoder } from "./picture_decoder.ts";
import { SliceReader } from "./slice_reader.ts";
import type { Sps } from "./sps.ts";
import { excessOf } from "./support.ts";

/** What happened. Frames are named by their place in decoding order. */
export interface Run {
  readonly output: number[];
  readonly frames: FrameStore[];
  /** How many frames were out after each slice. */
  readonly progress: number[];
  readonly pictures: PictureJob[];
  /** Each slice's lists, such as "2t 1b | 0tL", with L for long-term. */
  readonly lists: string[];
  /** The frames that had only one field. */
  readonly unpaired: number[];
  readonly damage: DecodeError[];
}

/** Decodes `nals`, whose pictures are whole after so many slices. */
export function run(nals: readonly Nal[], slicesPerPicture: number = 1): Run {
  const result: Run = {
    output: [],
    frames: [],
    progress: [],
    pictures: [],
    lists: [],
    unpaired: [],
    damage: [],
  };
  let contents: number[] = [];
  let frames = 0;
  let remaining = 0;
  let firstFieldOpen = false;
  const name = ({ surface, structure, longTerm }: Reference): string =>
    (contents[surface] ?? "grey") + ["t", "b", ""][structure - 1] +
    (longTerm ? "L" : "");
  const backend: Backend = {
    configure: () => void (contents = []),
    beginPicture(picture): void {
      result.pictures.push(picture);
      if (!firstFieldOpen) contents[picture.surface] = frames++;
      firstFieldOpen = !firstFieldOpen && picture.structure !== 3;
      remaining = slicesPerPicture;
    },
    decodeSlice({ lists }): { remaining: number } {
      const names = lists.map((list) => list.map(name).join(" "));
      result.lists.push(names.filter(Boolean).join(" | "));
      return { remaining: --remaining };
    },
    endPicture: () => remaining,
    completeFrame(surface): void {
      result.unpaired.push(contents[surface]);
      firstFieldOpen = false;
    },
    planes(): never {
      throw new Error("This back end has no samples");
    },
    dispose(): void {},
  };

  const delivery = new Delivery<FrameStore, OutputOrder>((event) => {
    if (event.type === "damage") result.damage.push(event.error);
  }, new OutputOrder());
  const reader = new SliceReader(delivery.emit);
  const decoder = new PictureDecoder(backend, {
    limits: DEFAULT_LIMITS,
    admit: (sps: Sps) => excessOf(sps, DEFAULT_LIMITS),
    spend(): void {},
  }, delivery);
  const collect = (): void => {
    for (let frame; (frame = delivery.take());) {
      if (!frame.shown) continue;
      result.frames.push(frame);
      result.output.push(contents[frame.surface]);
    }
  };
  const decode = (): void => {
    for (let slice; (slice = reader.take());) {
      while (!decoder.decode(slice)) collect();
      collect();
      result.progress.push(result.output.length);
    }
  };
  for (const nal of nals) {
    reader.read(nal);
    decode();
  }
  reader.endPicture();
  decode();
  decoder.flush();
  collect();
  return result;
}
