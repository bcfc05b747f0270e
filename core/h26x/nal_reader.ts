import { ByteBuffer } from "../byte_buffer.ts";
import { CODECS } from "../codecs.ts";
import { DecodeError } from "../errors.ts";
import { emptyInput, Recogniser } from "../recognise.ts";
import { type AllLimits, DEFAULT_LIMITS } from "../limits.ts";
import { Queue } from "../queue.ts";
import { AnnexBSplitter } from "./annex_b.ts";
import { LengthPrefixedSplitter } from "./length_prefixed.ts";
import type { Configuration, NalSyntax, NalUnit, Splitter } from "./nal.ts";

interface Chunk {
  readonly bytes: Uint8Array;
  readonly timestamp: number | undefined;
  readonly whole: boolean;
}

/** What the input so far is known to end with. Each implies those before. */
export type Boundary = "unit" | "picture" | "end";

/**
 * Other data has start codes by chance, and half of them are followed by a set
 * forbidden_zero_bit. So many of those before any SPS are no accident.
 */
const MAX_FOREIGN_UNITS = 8;
const NO_SPS = "it has invalid NAL units and no SPS";

/** Queues chunks, refuses foreign input, and gives NAL units one by one. */
export class NalReader<Unit extends NalUnit> {
  /** Where a unit that straddles chunks is gathered. Its limit cuts all units. */
  readonly buffer: ByteBuffer = new ByteBuffer();
  readonly #syntax: NalSyntax<Unit>;
  readonly #createSplitter: () => Splitter<Unit>;
  #splitter: Splitter<Unit>;
  readonly #outOfBand: Unit[];
  #input = new Queue<Chunk | Boundary>();
  /** Present until the head of a byte stream has been judged. */
  #sniffer: Recogniser | undefined;
  #ended = false;
  /** Where the splitter was ended, while that is still to be told. */
  #boundary: Boundary | undefined;
  #sawNal = false;
  #sawSps = false;
  #foreignUnits = 0;

  /** The input is Annex B, unless `configuration` has a `lengthSize`. */
  constructor(
    syntax: NalSyntax<Unit>,
    limits: AllLimits = DEFAULT_LIMITS,
    configuration?: Configuration<Unit>,
  ) {
    this.#syntax = syntax;
    this.#outOfBand = [...configuration?.parameterSets ?? []];
    const { maxUnitBytes } = limits;
    const lengthSize = configuration?.lengthSize;
    this.#createSplitter = () =>
      lengthSize
        ? new LengthPrefixedSplitter(
          syntax,
          this.buffer,
          maxUnitBytes,
          lengthSize,
        )
        : new AnnexBSplitter(syntax, this.buffer, maxUnitBytes);
    this.#splitter = this.#createSplitter();
    if (!configuration) this.#sniffer = new Recogniser(this.#syntax.codec);
  }

  /** Bytes of input that are used up since the last `reset`. */
  get offset(): number {
    return this.#splitter.offset;
  }

  /** Why the input is not of this codec, should it end here. More input may clear it. */
  get refusal(): DecodeError | undefined {
    if (this.#sniffer) return emptyInput();
    if (!this.#sawNal) return this.#unrecognized("it has no NAL unit");
    return !this.#sawSps && this.#foreignUnits > 0
      ? this.#unrecognized(NO_SPS)
      : undefined;
  }

  /** Queues a view of `bytes`, which is held until `next` needs input. */
  push(bytes: Uint8Array, timestamp?: number, boundary?: Boundary): void {
    this.#sniffer?.push(bytes);
    // A head too short to judge stays queued although `next` asks for more.
    if (this.#sniffer?.decided === false) bytes = new Uint8Array(bytes);
    this.#input.push({ bytes, timestamp, whole: boundary !== undefined });
    if (boundary) this.#input.push(boundary);
  }

  /** Marks that the bytes so far end with a whole unit. More may follow. */
  end(): void {
    this.#ended = true;
    this.#input.push("end");
  }

  /** Drops the queued input. Offsets count from 0 again. */
  reset(): void {
    this.buffer.take();
    this.#splitter = this.#createSplitter();
    this.#input = new Queue();
    this.#sniffer &&= new Recogniser(this.#syntax.codec);
    this.#ended = false;
    this.#boundary = undefined;
    this.#foreignUnits = 0;
  }

  /**
   * The next unit, whose bytes are valid until the next call, or a boundary
   * on reaching it. At "end", see `refusal`.
   *
   * @throws {DecodeError} If the input is foreign or past a limit.
   */
  next(): Unit | "needs-input" | Boundary {
    if (this.#sniffer && !this.#sniffer.empty) {
      if (!this.#sniffer.decided && !this.#ended) return "needs-input";
      this.#sniffer.expectRaw(this.#syntax.codec);
      this.#sniffer = undefined;
    }
    while (!this.#boundary) {
      const nal = this.#outOfBand.shift() ?? this.#splitter.next();
      if (nal) return this.#check(nal);
      const chunk = this.#input.shift();
      if (!chunk) return "needs-input";
      if (typeof chunk === "string") {
        this.#boundary = chunk;
        const last = this.#splitter.end();
        if (last) return this.#check(last);
      } else this.#splitter.feed(chunk.bytes, chunk.timestamp, chunk.whole);
    }
    const boundary = this.#boundary;
    this.#boundary = undefined;
    if (boundary === "end") this.#ended = false;
    return boundary;
  }

  #check(nal: Unit): Unit {
    this.#sawNal = true;
    if (this.#sawSps) return nal;
    const refusal = this.#syntax.refuse?.(nal.data);
    if (refusal) throw refusal;
    if (nal.data[0] < 0x80) this.#sawSps = nal.type === this.#syntax.spsType;
    else if (++this.#foreignUnits > MAX_FOREIGN_UNITS) {
      throw this.#unrecognized(NO_SPS);
    }
    return nal;
  }

  #unrecognized(reason: string): DecodeError {
    const { title } = CODECS[this.#syntax.codec];
    return new DecodeError(
      "unrecognized",
      `The input is not ${title}, and does not begin as any other known format: ${reason}`,
    );
  }
}
