/**
 * Builds the reference picture lists of a slice (8.2.4).
 *
 * @module
 */
import { SliceType, Structure } from "./backend.ts";
import type { FrameStore } from "./frame_store.ts";
import {
  currPicNum,
  findPicture,
  frameNumWrap,
  oppositeField,
  type ReferencePicture,
  type Term,
} from "./picture_numbers.ts";
import { isIntra, type SliceHeader } from "./slice_header.ts";

/**
 * An entry of a list. "empty" pads a list that is longer than the number of
 * references, which is legal; "lost" is a picture that was named but is absent.
 */
export type ListEntry = ReferencePicture | "empty" | "lost";

/** RefPicList0 and RefPicList1 for a slice whose PicOrderCnt is `poc`. */
export function buildReferenceLists(
  stores: readonly FrameStore[],
  header: SliceHeader,
  poc: number,
): ListEntry[][] {
  if (isIntra(header.sliceType)) return [[], []];
  const initial = initialLists(stores, header, poc);
  return header.numRefIdxActive.map((size, x) => {
    const list: ListEntry[] = initial[x].slice(0, size);
    while (list.length < size) list.push("empty");
    modify(list, stores, header, x);
    return list;
  });
}

/** 8.2.4.2, before the lists are cut to size. */
function initialLists(
  stores: readonly FrameStore[],
  header: SliceHeader,
  poc: number,
): ReferencePicture[][] {
  const { structure } = header;
  const longTerm = picturesOf(
    stores.filter((store) => store.longTerm)
      .sort((a, b) => a.longTermFrameIdx - b.longTermFrameIdx),
    "longTerm",
    structure,
  );
  const listOf = (ordered: FrameStore[]): ReferencePicture[] =>
    picturesOf(ordered, "shortTerm", structure).concat(longTerm);

  let shortTerm = stores.filter((store) => store.shortTerm);
  if (header.sliceType !== SliceType.B) {
    shortTerm.sort((a, b) => frameNumWrap(b, header) - frameNumWrap(a, header));
    return [listOf(shortTerm), []];
  }

  // With type 0, a frame that fills a gap has no order count to be sorted by.
  if (header.pps.sps.poc.type === 0) {
    shortTerm = shortTerm.filter((store) => store.exists);
  }
  shortTerm.sort((a, b) => a.poc - b.poc);
  const before = shortTerm.filter((store) => store.poc <= poc).reverse();
  const after = shortTerm.filter((store) => store.poc > poc);
  const list0 = listOf(before.concat(after));
  const list1 = listOf(after.concat(before));
  if (list1.length > 1 && list1.every((entry, i) => same(entry, list0[i]))) {
    [list1[0], list1[1]] = [list1[1], list1[0]];
  }
  return [list0, list1];
}

/**
 * The marked frames among `stores`, or for a field their marked fields, in
 * turns of parity from its own on (8.2.4.2.5).
 */
function picturesOf(
  stores: readonly FrameStore[],
  term: Term,
  current: Structure,
): ReferencePicture[] {
  const marked = (structure: Structure): ReferencePicture[] =>
    stores.filter((store) => (store[term] & structure) === structure)
      .map((store) => ({ store, structure }));
  const own = marked(current);
  if (current === Structure.Frame) return own;
  const other = marked(oppositeField(current));
  const fields: ReferencePicture[] = [];
  for (let i = 0; i < own.length || i < other.length; i++) {
    if (i < own.length) fields.push(own[i]);
    if (i < other.length) fields.push(other[i]);
  }
  return fields;
}

/** 8.2.4.3. */
function modify(
  list: ListEntry[],
  stores: readonly FrameStore[],
  header: SliceHeader,
  x: number,
): void {
  const frames = header.structure === Structure.Frame;
  const maxPicNum = (frames ? 1 : 2) << header.pps.sps.log2MaxFrameNum;
  const current = currPicNum(header);
  let predicted = current;
  header.modifications[x].forEach(({ idc, value }, index) => {
    let picture: ReferencePicture | undefined;
    if (idc === 2) picture = findPicture(stores, header, "longTerm", value);
    else {
      predicted = predicted + (idc === 0 ? -value : value) & maxPicNum - 1;
      const picNum = predicted > current ? predicted - maxPicNum : predicted;
      picture = findPicture(stores, header, "shortTerm", picNum);
    }
    // The picture moves up from later in the list, or pushes the last one out.
    const later = list.findIndex((entry, i) =>
      i >= index && picture && same(picture, entry)
    );
    list.splice(later, 1);
    list.splice(index, 0, picture ?? "lost");
  });
}

function same(a: ReferencePicture, b: ListEntry): boolean {
  return typeof b === "object" && a.store === b.store &&
    a.structure === b.structure;
}
