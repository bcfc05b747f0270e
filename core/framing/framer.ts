/** Cuts a byte stream of H.264 or H.265 into access units. @module */
import type { DecodeError } from "../errors.ts";
import { findStartCode } from "../h26x/start_codes.ts";
import { pastLimit } from "../limits.ts";
import { ByteWindow } from "./byte_window.ts";
import {
  SET_IDS,
  type SliceHead,
  type SliceHeadReader,
  type UnitSyntax,
} from "./unit_syntax.ts";
import type { UntimedPicture } from "./picture_clock.ts";

/** More than the fields of a slice header that tell its picture. */
const HEAD_BYTES = 32;
const SEARCH_BYTES = 16384;
/** Marks beyond this, with no start code among them, are for no picture. */
const MAX_MARKS = 64;

/** The start of a packet of the container. */
interface Mark {
  readonly position: number;
  /** For the first picture that begins in the packet. */
  time: number | undefined;
}

/** The start of a picture, or of the units that may lead up to one. */
interface Start {
  readonly position: number;
  mark: Mark | undefined;
  /** A bit for each kind of parameter set since `position`. */
  setKinds: number;
  recovers: boolean;
}

interface OpenPicture {
  readonly position: number;
  time: number | undefined;
  /** The mark of its time, if it began before that packet. */
  readonly straddled: Mark | undefined;
  readonly hasSets: boolean;
  readonly recovers: boolean;
  readonly first: SliceHead | undefined;
  /** Of the latest field. */
  identity: string | undefined;
  hasOrigin: boolean;
  paired: boolean;
  key: boolean;
  loss: DecodeError | undefined;
}

/**
 * Goes by slices alone, so delimiters and parameter sets may come in any order
 * or not at all. The two fields of a frame make one unit, as in MP4.
 */
export class AccessUnitFramer {
  readonly #syntax: UnitSyntax;
  readonly #slices: SliceHeadReader;
  readonly #maxBytes: number;
  readonly #emit: (picture: UntimedPicture) => void;
  /** All positions are places in this window's stream. */
  readonly #window = new ByteWindow();
  #searched = 0;
  /** Whether a slice has begun since the last mark. The next picture then can wait. */
  #inSlice = false;
  #marks: Mark[] = [];
  /** The header of the last unit, until that has been judged; and its start code. */
  #unit: number | undefined;
  #unitStart: Start | undefined;
  #prefix: Start | undefined;
  #picture: OpenPicture | undefined;
  /** For the next picture. */
  #loss: DecodeError | undefined;

  constructor(
    syntax: UnitSyntax,
    maxBytes: number,
    emit: (picture: UntimedPicture) => void,
  ) {
    this.#syntax = syntax;
    this.#slices = syntax.createSliceReader();
    this.#maxBytes = maxBytes;
    this.#emit = emit;
  }

  /** Notes that a packet of the container begins, with or without a time. */
  mark(time: number | undefined): void {
    this.#search();
    this.#inSlice = false;
    const { offset, length } = this.#window;
    this.#marks.push({ position: offset + length, time });
    if (this.#marks.length > MAX_MARKS) this.#marks.shift();
  }

  /** @throws {DecodeError} If a picture is longer than the limit. */
  push(bytes: Uint8Array): void {
    const window = this.#window;
    window.append(bytes);
    // A search costs too much to be made for each packet of a transport stream.
    const end = window.offset + window.length;
    if (end - this.#searched < SEARCH_BYTES && this.#inSlice) return;
    this.#search();
  }

  /** Notes that bytes are missing here. */
  lose(error: DecodeError): void {
    this.#search();
    this.#loss ??= error;
  }

  /**
   * Ends the last picture. More input may follow.
   *
   * @returns A loss that no picture has told of.
   */
  flush(): DecodeError | undefined {
    const window = this.#window;
    this.#search();
    const end = window.offset + window.length;
    this.#judge(end);
    this.#close(end);
    window.consume(window.length);
    this.#searched = end;
    this.#prefix = undefined;
    const loss = this.#loss;
    this.#loss = undefined;
    return loss;
  }

  #search(): void {
    this.#findUnits();
    this.#admit(this.#window.length - HEAD_BYTES - SEARCH_BYTES);
  }

  #admit(length: number): void {
    if (length <= this.#maxBytes) return;
    const subject = "The length in bytes of a picture";
    throw pastLimit(subject, "maxUnitBytes", this.#maxBytes);
  }

  #findUnits(): void {
    const window = this.#window;
    const end = window.offset + window.length;
    for (;;) {
      const { bytes, offset } = window;
      const one = findStartCode(bytes, Math.max(0, this.#searched - offset));
      if (one === bytes.length) break;
      const position = offset + one - (bytes[one - 3] === 0 ? 3 : 2);
      this.#judge(position);
      this.#searched = this.#unit = offset + one + 1;
      const mark = this.#markAt(position);
      this.#unitStart = { position, mark, setKinds: 0, recovers: false };
    }
    // The last two bytes may begin a start code.
    this.#searched = Math.max(this.#searched, end - 2);
    const unit = this.#unit;
    if (unit === undefined) {
      if (this.#picture ?? this.#prefix) return;
      window.consume(Math.max(0, window.length - 3));
    } else if (end - unit >= HEAD_BYTES) {
      const nal = window.bytes.subarray(unit - window.offset);
      if (this.#syntax.roleOf(nal) !== "prefix") this.#judge(end);
    }
  }

  /** The mark of the packet that a unit begins in. Positions must rise. */
  #markAt(position: number): Mark | undefined {
    const marks = this.#marks;
    // The zero in front of a start code may have been the last unit's padding.
    while (marks[1]?.position <= position + 1) marks.shift();
    return marks[0];
  }

  /** Judges the last unit, by its bytes up to `end`. */
  #judge(end: number): void {
    if (this.#unit === undefined) return;
    const { bytes, offset } = this.#window;
    const nal = bytes.subarray(this.#unit - offset, end - offset);
    const start = this.#unitStart!;
    this.#unit = undefined;
    if (nal.length < this.#syntax.headerBytes) return;
    const role = this.#syntax.roleOf(nal);
    const { mark } = start;
    const prefix = this.#prefix;
    // A packet that opens within a picture's headers has that picture's time. It
    // counts if the headers began at the end of the packet before.
    if (prefix && mark && mark.position >= start.position) {
      if (prefix.mark?.time === undefined) prefix.mark = mark;
      else mark.time = undefined;
    }
    this.#inSlice = role === "slice";
    if (role === "slice") return this.#addSlice(nal, this.#prefix ?? start);
    this.#slices.note(nal);
    if (role !== "prefix" && role !== "delimiter") return;
    this.#prefix ??= start;
    this.#prefix.recovers ||= this.#syntax.isRecoveryPoint(nal);
    const key = this.#syntax.setKeyOf(nal);
    if (key !== undefined) this.#prefix.setKinds |= 1 << key / SET_IDS;
  }

  #addSlice(nal: Uint8Array, start: Start): void {
    const syntax = this.#syntax;
    const head = this.#slices.read(nal);
    const origin = syntax.isOrigin(nal);
    const open = this.#picture;
    let time = start.mark?.time;
    this.#prefix = undefined;
    if (open) {
      const differs = head && open.identity !== undefined
        ? head.identity !== open.identity
        : this.#loss !== undefined && time !== undefined;
      if (!differs && !(origin && open.hasOrigin)) {
        open.hasOrigin ||= origin;
        open.key &&= open.paired || syntax.isIntra(nal);
        open.loss ??= this.#loss;
        this.#loss = undefined;
        return;
      }
    }
    if (start.mark) start.mark.time = undefined;
    if (open && !open.paired && isSecondField(head, open.first)) {
      open.paired = true;
      open.identity = head!.identity;
      open.hasOrigin = origin;
      return;
    }
    // By H.222.0, 2.4.3.7, the time is that of the first picture that begins in the packet.
    if (open && start.mark && open.straddled === start.mark) {
      [time, open.time] = [open.time, undefined];
    }
    this.#close(start.position);
    const hasSets = start.setKinds === (1 << syntax.setKinds) - 1;
    this.#picture = {
      position: start.position,
      time,
      straddled: start.mark && start.mark.position > start.position
        ? start.mark
        : undefined,
      hasSets,
      recovers: start.recovers,
      first: head,
      identity: head?.identity,
      hasOrigin: origin,
      paired: false,
      // A plain I picture is meant as a way in only if the sets are repeated.
      key: syntax.isRandomAccess(nal) || hasSets && syntax.isIntra(nal),
      loss: this.#loss,
    };
    this.#loss = undefined;
  }

  /** Gives out the open picture, and drops all bytes before `end`. */
  #close(end: number): void {
    const { bytes, offset } = this.#window;
    const open = this.#picture;
    this.#picture = undefined;
    this.#window.consume(end - offset);
    if (!open) return;
    this.#emit({
      data: bytes.slice(open.position - offset, end - offset),
      key: open.recovers || open.key && open.hasOrigin,
      hasSets: open.hasSets,
      loss: open.loss,
      time: open.time,
      head: open.first,
    });
  }
}

/** Fields of one frame have the same frame_num, and opposite parities (7.4.1.2.4). */
function isSecondField(head?: SliceHead, first?: SliceHead): boolean {
  return head?.field !== undefined && first?.field === (head.field ^ 1) &&
    !head.restarts;
}
