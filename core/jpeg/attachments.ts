/**
 * Tells the images that belong to a photo from the frames of a stream. Phones
 * and cameras append previews, depth maps, gain maps and whole videos to a file.
 *
 * @module
 */
import { isExif, isNamed } from "./application.ts";
import {
  isApplication,
  isFrameHeader,
  Marker,
  nextSegment,
  type Segment,
  word,
} from "./markers.ts";
import { readDirectory } from "./tiff.ts";

/** What lies between an image and the one before it. */
export type Gap = "blank" | "part-head" | "other";

/** An image that the Multi-Picture Format (CIPA DC-007) lists. */
interface Listed {
  readonly offset: number;
  readonly size: number;
}

interface Outline {
  /** That of its frame header, if it has one. */
  width?: number;
  hasApplicationData: boolean;
  hasExif: boolean;
  /** How many further images the container directory in its XMP lists. */
  announced: number;
  listed: Listed[];
}

const MP_ENTRY_TAG = 0xb002;
const MAX_LISTED = 64;
const JPEG_ITEM = /Item:Mime(="|>)image\/jpeg/g;

export class AttachmentFilter {
  /** The last image that was a frame. */
  #primary: Outline | undefined;
  /** Whether something other than images has followed it. */
  #inTrailer = false;

  /** Whether what follows the last frame is expected to be something else. */
  get followsPhoto(): boolean {
    return this.#primary?.hasExif ?? false;
  }

  /** Judges the next image, which begins at `offset` of the input. */
  isFrame(image: Uint8Array, offset: number, gap: Gap): boolean {
    const outline = outlineOf(image, offset);
    this.#inTrailer ||= gap === "other";
    if (
      gap !== "part-head" && this.#isAttached(outline, offset, image.length)
    ) {
      return false;
    }
    this.#primary = outline;
    this.#inTrailer = false;
    return true;
  }

  #isAttached(outline: Outline, offset: number, size: number): boolean {
    // Any data has the three bytes that start an image, now and then.
    if (this.#inTrailer && outline.width === undefined) return true;
    if (!this.#primary) return false;
    if (this.#primary.announced-- > 0 && !outline.hasExif) return true;
    const { listed, hasExif, width = 0 } = this.#primary;
    // An editor may have moved the listed images, or dropped them.
    const isListed = listed.some((entry) =>
      entry.size === size || entry.offset === offset && size <= entry.size
    );
    // Before that format, cameras appended a bare preview without a word.
    const isPreview = !outline.hasApplicationData &&
      (outline.width ?? width) < width;
    return isListed ||
      hasExif && (isPreview || this.#inTrailer && !outline.hasExif);
  }
}

function outlineOf(image: Uint8Array, offset: number): Outline {
  const outline: Outline = {
    hasApplicationData: false,
    hasExif: false,
    // The first item is the image itself.
    announced: -1,
    listed: [],
  };
  let segment = nextSegment(image, 2);
  // Only a chain of segments without a break counts.
  while (segment && segment.marker !== Marker.SOS) {
    if (isFrameHeader(segment.marker)) {
      outline.width ??= word(segment.payload, 3);
    }
    outline.hasApplicationData ||= isApplication(segment.marker);
    outline.hasExif ||= isExif(segment);
    if (isNamed(segment, Marker.APP2, "MPF\0")) {
      outline.listed = listedImages(segment, offset);
    } else if (isNamed(segment, Marker.APP1, "http://ns.adobe.com/x")) {
      const xmp = new TextDecoder().decode(segment.payload);
      outline.announced += xmp.match(JPEG_ITEM)?.length ?? 0;
    }
    if (image[segment.end] !== 0xff) break;
    segment = nextSegment(image, segment.end);
  }
  return outline;
}

/** All but the first entry, which is the image itself. */
function listedImages(
  { payload, end }: Segment,
  imageOffset: number,
): Listed[] {
  const tiff = payload.subarray(4);
  const directory = readDirectory(tiff);
  const entries = directory?.find(MP_ENTRY_TAG);
  if (!directory || !entries) return [];
  const base = imageOffset + end - tiff.length;
  const length = Math.min(Math.floor(entries.count / 16), MAX_LISTED) - 1;
  return Array.from({ length }, (_, i) => {
    const at = entries.value + 16 * (i + 1);
    return {
      size: directory.long(at + 4),
      offset: base + directory.long(at + 8),
    };
  });
}
