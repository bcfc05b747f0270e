/** An SEI message of H.264 or HEVC (Annex D). */
export interface SeiMessage {
  /** payloadType. */
  readonly type: number;
  /** The payload, without emulation prevention bytes. */
  readonly data: Uint8Array;
}

/**
 * What a stream says about a frame. A member is absent where it is silent.
 * Every codec has `coded`, `fieldOrder` and `fieldCount`. H.264 can have all
 * members, and HEVC all but `frameNum`, `idrPicId` and `longTermMarks`. VP8
 * adds `reference`, VP9 also `colorCodes`, and AV1 also its layer, rate, pixel
 * shape, chroma location, HDR levels and `userData`.
 */
export interface FrameMetadata {
  /** The size of the coded picture, and where the frame lies within it. */
  readonly coded: {
    readonly width: number;
    readonly height: number;
    readonly x: number;
    readonly y: number;
  };
  /** How many times smaller than the coded picture a JPEG or HEIF frame was decoded. */
  readonly downscale?: number;
  /** The width of a pixel to its height, such as `[16, 11]`. */
  readonly pixelAspectRatio?: readonly [number, number];
  /** Frames per second. */
  readonly frameRate?: number;
  /** The bits per second that the stream declares as its peak. */
  readonly bitRate?: number;
  /**
   * The code points of ITU-T H.273, which `colorSpace` cannot all name. HEVC's
   * alternative transfer message, as HLG is often sent, changes only
   * `colorSpace`.
   */
  readonly colorCodes?: {
    readonly primaries: number;
    readonly transfer: number;
    readonly matrix: number;
  };
  /** Where chroma samples lie: chroma_sample_loc_type of the top field. */
  readonly chromaLocation?: number;
  /** video_format: 0 component, 1 PAL, 2 NTSC, 3 SECAM, 4 MAC. */
  readonly videoFormat?: number;
  /** Whether a display may crop the edges. */
  readonly overscan?: boolean;
  /** Which field to show first, by picture timing SEI or else the order counts. */
  readonly fieldOrder: "progressive" | "top-first" | "bottom-first";
  /** How many field times it is to be shown for: 2, or 3, 4, 6 with repeats. */
  readonly fieldCount: number;

  /** Whether it is an IDR picture. */
  readonly idr?: boolean;
  /** Whether later pictures may be predicted from it. */
  readonly reference?: boolean;
  /** frame_num. */
  readonly frameNum?: number;
  /** idr_pic_id of the last IDR picture, in decoding order. */
  readonly idrPicId?: number;
  /** PicOrderCnt, which rises in display order from each IDR picture on. */
  readonly pictureOrder?: number;
  /** temporal_id of its prefix NAL unit, or 0. */
  readonly temporalId?: number;
  /**
   * The frames that its decoding marked as long-term references. To acknowledge
   * one to a sender, send `idrPicId` and its `frameNum`, unless the frame is
   * `concealed`.
   */
  readonly longTermMarks?: readonly {
    readonly frameNum: number;
    /** LongTermFrameIdx. */
    readonly index: number;
  }[];

  /**
   * Decoding may start here, and is right `frameCount` frame numbers later.
   * HEVC counts order counts instead.
   */
  readonly recoveryPoint?: {
    readonly frameCount: number;
    readonly exactMatch: boolean;
    readonly brokenLink: boolean;
  };
  /**
   * SMPTE ST 2086: CIE 1931 coordinates, and luminance in cd/m². Like
   * `contentLightLevel`, it holds in H.264 up to the next IDR picture, in HEVC
   * while the SPS stays the same, and in AV1 until it is replaced.
   */
  readonly masteringDisplay?:
    & Readonly<
      Record<
        "red" | "green" | "blue" | "white",
        { readonly x: number; readonly y: number }
      >
    >
    & { readonly maxLuminance: number; readonly minLuminance: number };
  /** MaxCLL and MaxFALL, in cd/m². */
  readonly contentLightLevel?: {
    readonly max: number;
    readonly maxFrameAverage: number;
  };
  /**
   * Unregistered user data has a `uuid`. Without one it is registered by ITU-T
   * T.35, as captions are, and `data` starts with the country code.
   */
  readonly userData?: readonly {
    readonly uuid?: string;
    readonly data: Uint8Array;
  }[];
  /**
   * Every SEI message that came before the frame or its second field, up to 128
   * KiB. HEVC's suffix messages are left out, as their frame may have left.
   */
  readonly sei?: readonly SeiMessage[];
}
