/** Draws the order, types and reference picture sets of a stream's pictures (7.4.2.2, 8.3.2). @module */
import { NalType } from "../../../../core/hevc/nal.ts";
import { times } from "../../../harness/dice.ts";
import type { Chooser } from "./recipe.ts";

/** A member of a reference picture set. */
export interface Member {
  readonly picture: PictureOutline;
  readonly used: boolean;
  readonly longTerm: boolean;
}

/** A picture, without its slices. */
export interface PictureOutline {
  /** Its place in decoding order. */
  readonly index: number;
  /** Counts the coded video sequences. */
  readonly sequence: number;
  readonly poc: number;
  readonly nalType: number;
  readonly temporalId: number;
  /** Whether an end of sequence comes before it. */
  readonly afterEnd: boolean;
  /** NoOutputOfPriorPicsFlag. */
  readonly discards: boolean;
  /** pic_output_flag. */
  readonly outputFlag: boolean;
  /** Whether it is a RASL picture of a sequence's first picture, and so not output. */
  readonly dropped: boolean;
  /** By falling order count. */
  readonly set: readonly Member[];
}

type Kind = "key" | "rasl" | "radl" | "trailing";

/** The most pictures in a set, in a group of reordered ones, and before a key frame. */
const MAX_SET = 6, MAX_GROUP = 5, MAX_LEADING = 3;

export function drawStructure(dice: Chooser, count: number): PictureOutline[] {
  const builder = new Builder(dice);
  while (builder.pictures.length < count) {
    builder.addKeyFrame();
    do builder.addGroup(); while (
      builder.pictures.length < count && !dice.uses("randomAccess", 0.4)
    );
  }
  return builder.pictures.slice(0, count);
}

class Builder {
  readonly pictures: PictureOutline[] = [];
  readonly #dice: Chooser;
  readonly #setSize: number;
  readonly #layers: number;
  readonly #kinds = new Map<PictureOutline, Kind>();
  /** The pictures that are marked as references. */
  #marked: Member[] = [];
  #key: PictureOutline | undefined;
  #sequence = -1;
  #dropsRasl = false;
  /** The highest order count so far. */
  #top = 0;

  constructor(dice: Chooser) {
    this.#dice = dice;
    this.#setSize = dice.between(1, MAX_SET);
    this.#layers = dice.has("temporalLayers") ? dice.between(2, 4) : 1;
  }

  addKeyFrame(): void {
    const dice = this.#dice;
    const { IdrWRadl, IdrNLp, Cra, BlaWLp, BlaWRadl, BlaNLp } = NalType;
    const first = this.pictures.length === 0;
    const type = dice.has("randomAccess")
      ? dice.pick([IdrWRadl, IdrNLp, Cra, Cra, Cra, BlaWLp, BlaWRadl, BlaNLp])
      : IdrWRadl;
    // After an end of sequence, a CRA picture discards whatever its flag says.
    const afterEnd = !first && dice.chance(0.3) &&
      (type !== Cra || dice.has("discards"));
    const restarts = type !== Cra || first || afterEnd;
    const mayLead = dice.has("randomAccess") && dice.has("reordering") &&
      type !== IdrNLp && type !== BlaNLp;
    const leading = mayLead ? dice.between(0, MAX_LEADING) : 0;
    const skipped = type === Cra || type === BlaWLp
      ? dice.between(0, leading)
      : 0;
    if (restarts) {
      this.#sequence++;
      this.#marked = [];
      this.#top = type === IdrWRadl || type === IdrNLp
        ? -1 - leading
        : dice.between(-1, 8);
    }
    this.#dropsRasl = restarts;
    const start = this.#top + 1;
    this.#top += leading + 1;
    const discards = restarts &&
      (type === Cra ? afterEnd : dice.uses("discards", 0.6));
    this.#add("key", this.#top, type, { afterEnd, discards });
    this.#key = this.pictures.at(-1);
    for (const i of this.#shuffled(leading)) {
      if (i < skipped) this.#add("rasl", start + i, NalType.RaslR);
      else this.#add("radl", start + i, NalType.RadlR);
    }
  }

  /** Trailing pictures that all follow the earlier ones in output order. */
  addGroup(): void {
    const dice = this.#dice;
    const size = dice.has("reordering") ? dice.between(1, MAX_GROUP) : 1;
    // Long steps reach the clipping of distances in 8.5.3.2.8.
    const step = dice.uses("temporalMvp", 0.06)
      ? dice.between(20, 150)
      : dice.pick([1, 1, 1, 2]);
    for (const i of this.#shuffled(size)) {
      this.#add("trailing", this.#top + step * (i + 1), NalType.TrailR);
    }
    this.#top += step * size;
  }

  #shuffled(count: number): number[] {
    const order: number[] = [];
    times(count, (i) => order.splice(this.#dice.below(i + 1), 0, i));
    return order;
  }

  #add(
    kind: Kind,
    poc: number,
    type: number,
    entry = { afterEnd: false, discards: false },
  ): void {
    const dice = this.#dice;
    const temporalId = kind === "key" ? 0 : dice.below(this.#layers);
    const kept = this.#marked.filter(({ picture, longTerm }) =>
      (kind !== "trailing" || picture.poc >= this.#key!.poc) &&
      // delta_poc_msb_cycle_lt cannot point ahead.
      !(longTerm && picture.poc > poc)
    );
    while (kept.length > this.#setSize) {
      kept.splice(dice.below(Math.ceil(kept.length / 2)), 1);
    }
    const members = kept.map(({ picture, longTerm }) => ({
      picture,
      used: dice.chance(0.85) && this.#mayUse(kind, temporalId, picture),
      longTerm: longTerm || picture.poc < poc && dice.uses("longTerm", 0.2),
    }));
    const picture: PictureOutline = {
      index: this.pictures.length,
      sequence: this.#sequence,
      poc,
      // In Table 7-1, a sub-layer non-reference type is one less than its reference type.
      nalType: kind !== "key" && dice.chance(0.15) ? type - 1 : type,
      temporalId,
      ...entry,
      outputFlag: this.pictures.length === 0 ||
        !dice.uses("hiddenPictures", 0.25),
      dropped: kind === "rasl" && this.#dropsRasl,
      set: members.toSorted((a, b) => b.picture.poc - a.picture.poc),
    };
    this.pictures.push(picture);
    this.#kinds.set(picture, kind);
    this.#marked = [...members, { picture, used: false, longTerm: false }];
  }

  #mayUse(kind: Kind, temporalId: number, other: PictureOutline): boolean {
    const ofLayer = other.nalType < NalType.BlaWLp && other.nalType % 2 === 0;
    if (kind === "key" || other.temporalId + Number(ofLayer) > temporalId) {
      return false;
    }
    return kind !== "radl" ||
      other.index >= this.#key!.index && this.#kinds.get(other) !== "rasl";
  }
}

/** What an SPS must declare for these pictures. */
export function needsOf(
  pictures: readonly PictureOutline[],
): Record<"reorder" | "latency" | "references" | "span", number> {
  const most = (
    measure: (picture: PictureOutline, peers: PictureOutline[]) => number,
  ): number =>
    Math.max(
      ...pictures.map((picture) =>
        measure(
          picture,
          pictures.filter(({ sequence }) => sequence === picture.sequence),
        )
      ),
    );
  return {
    reorder: most(({ index, poc }, peers) =>
      peers.filter((other) => other.index < index && other.poc > poc).length
    ),
    latency: most(({ index, poc }, peers) =>
      peers.filter((other) => other.index > index && other.poc < poc).length
    ),
    references: most(({ set }) => set.length),
    // C.4: these order counts must lie within half a cycle of each other.
    span: most(({ index, poc, set }, peers) => {
      const anchor = peers.findLast((other) =>
        other.index < index && other.temporalId === 0 &&
        (other.nalType === NalType.TrailR || other.nalType >= NalType.BlaWLp)
      );
      const counts = [
        poc,
        anchor?.poc ?? poc,
        ...set.flatMap((member) => member.longTerm ? [] : member.picture.poc),
        ...peers.flatMap((other) =>
          other.index < index && other.poc > poc ? other.poc : []
        ),
      ];
      return Math.max(...counts) - Math.min(...counts);
    }),
  };
}

/** The pictures that are output, in order, where only `reorder` makes them leave (C.5.2). */
export function outputOf(
  pictures: readonly PictureOutline[],
  reorder: number,
): PictureOutline[] {
  const output: PictureOutline[] = [], waiting: PictureOutline[] = [];
  for (const picture of pictures) {
    if (picture.sequence !== waiting[0]?.sequence) {
      const prior = waiting.splice(0);
      if (!picture.discards) output.push(...prior);
    }
    if (picture.outputFlag && !picture.dropped) waiting.push(picture);
    waiting.sort((a, b) => a.poc - b.poc);
    output.push(...waiting.splice(0, waiting.length - reorder));
  }
  return [...output, ...waiting];
}
