import { type DecodeError, locate } from "../errors.ts";
import { locationOf, type NalUnit } from "./nal.ts";

/** Parameter sets that so many pictures have used are meant. */
const MAX_DOUBTED_PICTURES = 1000;

/** How a codec judges its picture parameter sets. */
export interface AdmissionRules<Pps> {
  /** Whether a new profile or level bears out that `pps` asks for more than `before`. */
  isAnnounced(pps: Pps, before: Pps): boolean;
  /**
   * The error for a missing tool, or for a limit that is passed.
   *
   * @param doubtedAfter The last good set, if this one may yet be damage.
   */
  refusalOf(pps: Pps, doubtedAfter: Pps | undefined): DecodeError | undefined;
}

/**
 * Judges the parameter sets of each slice.
 *
 * In mid-stream, a damaged set looks just like one that asks for too much, and
 * must not end a live stream. So its pictures count as damage, until there is a
 * second sign that it is meant.
 */
export class Admission<Pps> {
  readonly #rules: AdmissionRules<Pps>;
  #accepted: Pps | undefined;
  /** Why the last slice was held back, while that may still be damage. */
  #doubt: DecodeError | undefined;
  /** The first picture that is in doubt. */
  #firstDoubted = 0;

  constructor(rules: AdmissionRules<Pps>) {
    this.#rules = rules;
  }

  /**
   * The damage that keeps a slice of picture number `picture` from being decoded.
   *
   * @param repeated Whether its parameter sets have come more than once.
   * @throws {DecodeError} Naming the limit that it is past, or the missing tool.
   */
  judge(
    pps: Pps,
    repeated: boolean,
    picture: number,
    nal: NalUnit,
  ): DecodeError | undefined {
    const before = this.#accepted;
    if (pps === before) return this.#doubt = undefined;
    if (!this.#doubt) this.#firstDoubted = picture;
    const meant = !before || repeated || this.#rules.isAnnounced(pps, before) ||
      picture - this.#firstDoubted >= MAX_DOUBTED_PICTURES;
    const refusal = this.#rules.refusalOf(pps, meant ? undefined : before);
    if (!refusal) {
      this.#accepted = pps;
      return this.#doubt = undefined;
    }
    const error = locate(refusal, locationOf(nal));
    if (meant) throw error;
    this.#doubt ??= error;
    return error;
  }

  /** Gives, once, the refusal that nothing has yet shown to be mere damage. */
  takeDoubt(): DecodeError | undefined {
    const doubt = this.#doubt;
    this.#doubt = undefined;
    return doubt;
  }
}
