/**
 * Every name, member and option that was released, by subpath. `deno task check`
 * fails if one is gone. A release adds to this file, and nothing leaves it.
 *
 * @module
 */
import type * as main from "../../mod.ts";
import type * as cabac from "../../verify/cabac.ts";
import type * as cycles from "../../streams/cycles/mod.ts";
import type * as image from "../../streams/image/mod.ts";
import type * as mediabunny from "../../streams/mediabunny/mod.ts";
import type * as motion from "../../streams/motion/mod.ts";
import type * as record from "../../streams/record/mod.ts";
import type * as rtp from "../../streams/rtp/mod.ts";
import type * as rtsp from "../../streams/rtsp/mod.ts";
import type * as trace from "../../streams/trace/mod.ts";
import type * as verify from "../../verify/mod.ts";
import type * as webcodecs from "../../streams/webcodecs/mod.ts";

type Has<Type, Members extends keyof Type> = Members;
type Allows<Union, Values extends Union> = Values;

// deno-fmt-ignore
export type Main = [
  Has<typeof main, "DecodeError" | "DecodeStream" | "H264Decoder" |
    "FrameStream" | "NalStream" | "SliceStream" | "H263Decoder" | "JpegDecoder"
    | "TheoraDecoder" | "probe" | "VERSION" | "H264FrameStream" |
    "H264NalStream" | "H264SliceStream" | "createDecoder" | "planMemory" |
    "readPackets">,
  Has<main.DecodeError, "name" | "code" | "reason" | "location">,
  Has<main.DecodeStream, "stats" | "update" | "readable" | "writable">,
  Has<typeof main.H264Decoder, "create" | "planMemory">,
  Has<main.H264Decoder, "info" | "stats" | "update" | "push" | "next" | "wait" |
    "flush" | "reset" | "dispose">,
  Has<main.FrameStream, "stats" | "update" | "readable" | "writable">,
  Has<main.NalStream, "readable" | "writable">,
  Has<main.SliceStream, "readable" | "writable">,
  Has<typeof main.H263Decoder, "create">,
  Has<main.H263Decoder, "info" | "stats" | "update" | "push" | "next" | "wait" |
    "flush" | "reset" | "dispose">,
  Has<typeof main.JpegDecoder, "create">,
  Has<main.JpegDecoder, "info" | "stats" | "update" | "push" | "next" | "wait" |
    "flush" | "reset" | "dispose">,
  Has<typeof main.TheoraDecoder, "create">,
  Has<main.TheoraDecoder, "info" | "stats" | "update" | "push" | "next" | "wait"
    | "flush" | "reset" | "dispose">,
  Allows<main.Codec, "h264" | "jpeg" | "h263" | "theora" | "hevc" | "vp8" |
    "vp9" | "av1">,
  Allows<main.ColorPrimaries, "bt709" | "bt470bg" | "smpte170m" | "bt2020" |
    "smpte432">,
  Has<main.ColorSpace, "primaries" | "transfer" | "matrix" | "fullRange">,
  Allows<main.MatrixCoefficients, "bt709" | "bt470bg" | "smpte170m" | "rgb" |
    "bt2020-ncl">,
  Allows<main.TransferCharacteristics, "bt709" | "smpte170m" | "iec61966-2-1" |
    "linear" | "pq" | "hlg">,
  Has<main.Controls, "skip" | "degrade" | "order" | "concealment">,
  Allows<main.DecodeErrorCode, "invalid" | "truncated" | "unsupported" |
    "unrecognized" | "missing-parameter-set" | "missing-reference" |
    "missing-slice" | "limit">,
  Has<main.DecodeErrorLocation, "byteOffset" | "nalType" | "macroblock">,
  Allows<main.ContainerFormat, "mp4" | "matroska" | "mpeg-ts" | "avi" | "flv" |
    "ogg" | "heif" | "mpeg-ps" | "dhav" | "hls" | "ivf">,
  Allows<main.DecodeEvent["type"], "damage" | "key-frame-needed" | "resize" |
    "warning">,
  Has<main.Nal, "type" | "refIdc" | "data" | "byteOffset" | "timestamp">,
  Has<main.MotionList, "vectors" | "references" | "distances">,
  Has<main.SideData, "columns" | "rows" | "left" | "top" | "order" | "types" |
    "subPartitions" | "fields" | "qp" | "bits" | "lists">,
  Has<main.Slice, "nal" | "type" | "picture" | "firstMacroblock" | "redundant">,
  Has<main.Limits, "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxUnitBytes" | "maxBufferBytes" |
    "maxMemory" | "maxWork">,
  Has<main.FrameMetadata, "coded" | "downscale" | "pixelAspectRatio" |
    "frameRate" | "bitRate" | "colorCodes" | "chromaLocation" | "videoFormat" |
    "overscan" | "fieldOrder" | "fieldCount" | "idr" | "reference" | "frameNum"
    | "idrPicId" | "pictureOrder" | "temporalId" | "longTermMarks" |
    "recoveryPoint" | "masteringDisplay" | "contentLightLevel" | "userData" |
    "sei">,
  Has<main.SeiMessage, "type" | "data">,
  Has<main.BitDepth, "luma" | "chroma">,
  Allows<main.FrameFormat, "I420" | "I420P9" | "I420P10" | "I420P11" | "I420P12"
    | "I420P13" | "I420P14" | "I422" | "I422P9" | "I422P10" | "I422P11" |
    "I422P12" | "I422P13" | "I422P14" | "I444" | "I444P9" | "I444P10" |
    "I444P11" | "I444P12" | "I444P13" | "I444P14" | "I420P15" | "I420P16" |
    "I420A" | "I420AP9" | "I420AP10" | "I420AP11" | "I420AP12" | "I420AP13" |
    "I420AP14" | "I420AP15" | "I420AP16" | "I422P15" | "I422P16" | "I422A" |
    "I422AP9" | "I422AP10" | "I422AP11" | "I422AP12" | "I422AP13" | "I422AP14" |
    "I422AP15" | "I422AP16" | "I440" | "I440P9" | "I440P10" | "I440P11" |
    "I440P12" | "I440P13" | "I440P14" | "I440P15" | "I440P16" | "I440A" |
    "I440AP9" | "I440AP10" | "I440AP11" | "I440AP12" | "I440AP13" | "I440AP14" |
    "I440AP15" | "I440AP16" | "I444P15" | "I444P16" | "I444A" | "I444AP9" |
    "I444AP10" | "I444AP11" | "I444AP12" | "I444AP13" | "I444AP14" | "I444AP15"
    | "I444AP16">,
  Has<main.Plane, "data" | "stride">,
  Has<main.RtpOptions, "tracks" | "ssrc" | "reorderWindow" | "maxDelay">,
  Has<main.RtpStreamInfo, "ssrc" | "payloadType" | "codec" | "source" |
    "destination" | "packets" | "lost" | "bitRate" | "jitter" |
    "keyFrameInterval">,
  Has<main.RtpTrack, "codec" | "payloadType" | "clockRate" | "parameters" |
    "width" | "height" | "type" | "extensions">,
  Has<main.DenoFile, "readable" | "stat" | "seek" | "read">,
  Has<main.SourceOptions, "fetch" | "signal" | "timeout" | "reconnect">,
  main.VideoSource,
  Has<main.DecoderStats, "bytes" | "frames" | "concealed" | "skipped" | "damage"
    | "work">,
  Has<main.Decoder, "info" | "stats" | "update" | "push" | "next" | "wait" |
    "flush" | "reset" | "dispose">,
  Has<main.PushOptions, "timestamp" | "endsPicture">,
  Has<main.Frame, "width" | "height" | "displayWidth" | "displayHeight" |
    "rotation" | "flip" | "format" | "bitDepth" | "planes" | "timestamp" |
    "colorSpace" | "type" | "interlaced" | "concealed" | "sideData" | "metadata"
    | "allocationSize" | "copyTo" | "close" | "crop" | "clone">,
  Has<main.CaptureOptions, "rtp">,
  Has<main.DecoderOptions, "downscale" | "noDelay" | "description" |
    "maxUnitBytes" | "showUnrecovered" | "entropy" | "borrow" | "threads" |
    "sideData" | "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order"
    | "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxBufferBytes" | "maxMemory" | "maxWork"
    | "codec" | "checkHash" | "filmGrain" | "operatingPoint" | "alpha">,
  Has<main.FrameStreamOptions, "noDelay" | "showUnrecovered" | "entropy" |
    "borrow" | "threads" | "sideData" | "modules" | "strict" | "onEvent" |
    "skip" | "degrade" | "order" | "concealment" | "maxWidth" | "maxHeight" |
    "maxPixels" | "maxLevel" | "maxReferences" | "maxReorder" | "maxUnitBytes" |
    "maxBufferBytes" | "maxMemory" | "maxWork">,
  Allows<main.ModuleName, "h264" | "jpeg" | "h263" | "theora" | "h264_deep" |
    "pixels" | "hevc" | "vp8" | "vp9" | "av1" | "h264_threads" |
    "h264_deep_threads" | "hevc_deep" | "hevc_threads" | "hevc_deep_threads" |
    "vp8_threads" | "vp9_deep" | "vp9_threads" | "vp9_deep_threads" | "av1_deep"
    | "av1_threads" | "av1_deep_threads" | "jpeg_threads">,
  Has<main.NalStreamOptions, "noDelay" | "description" | "maxUnitBytes">,
  Has<main.SliceStreamOptions, "strict" | "onEvent">,
  Has<main.H263DecoderOptions, "sorenson" | "downscale" | "noDelay" |
    "description" | "maxUnitBytes" | "showUnrecovered" | "entropy" | "borrow" |
    "threads" | "sideData" | "modules" | "strict" | "onEvent" | "skip" |
    "degrade" | "order" | "concealment" | "maxWidth" | "maxHeight" | "maxPixels"
    | "maxLevel" | "maxReferences" | "maxReorder" | "maxBufferBytes" |
    "maxMemory" | "maxWork" | "codec" | "checkHash" | "filmGrain" |
    "operatingPoint" | "alpha">,
  Has<main.CopyOptions, "format" | "rect" | "layout" | "width" | "height" |
    "fit" | "upright" | "colorSpace">,
  Allows<main.PixelFormat, "I420" | "I420P9" | "I420P10" | "I420P11" | "I420P12"
    | "I420P13" | "I420P14" | "I422" | "I422P9" | "I422P10" | "I422P11" |
    "I422P12" | "I422P13" | "I422P14" | "I444" | "I444P9" | "I444P10" |
    "I444P11" | "I444P12" | "I444P13" | "I444P14" | "NV12" | "NV21" | "YUY2" |
    "UYVY" | "GRAY" | "RGB565" | "RGB" | "BGR" | "RGBA" | "RGBX" | "BGRA" |
    "BGRX" | "I420P15" | "I420P16" | "I420A" | "I420AP9" | "I420AP10" |
    "I420AP11" | "I420AP12" | "I420AP13" | "I420AP14" | "I420AP15" | "I420AP16"
    | "I422P15" | "I422P16" | "I422A" | "I422AP9" | "I422AP10" | "I422AP11" |
    "I422AP12" | "I422AP13" | "I422AP14" | "I422AP15" | "I422AP16" | "I440" |
    "I440P9" | "I440P10" | "I440P11" | "I440P12" | "I440P13" | "I440P14" |
    "I440P15" | "I440P16" | "I440A" | "I440AP9" | "I440AP10" | "I440AP11" |
    "I440AP12" | "I440AP13" | "I440AP14" | "I440AP15" | "I440AP16" | "I444P15" |
    "I444P16" | "I444A" | "I444AP9" | "I444AP10" | "I444AP11" | "I444AP12" |
    "I444AP13" | "I444AP14" | "I444AP15" | "I444AP16">,
  Has<main.PlaneLayout, "offset" | "stride">,
  Has<main.ProbeOptions, "description" | "maxWidth" | "maxHeight" | "maxPixels"
    | "maxLevel" | "maxReferences" | "maxReorder" | "maxUnitBytes" |
    "maxBufferBytes" | "maxMemory" | "maxWork" | "rtp" | "fetch" | "signal" |
    "codec" | "timeout" | "reconnect">,
  Has<main.StreamInfo, "codec" | "codecString" | "profile" | "level" | "width" |
    "height" | "format" | "interlaced" | "colorSpace" | "pixelAspectRatio" |
    "frameRate" | "memory" | "rtp" | "container" | "duration" | "rotation" |
    "flip" | "displayWidth" | "displayHeight" | "hdr" | "tracks">,
  Has<main.AudioConfig, "codec" | "sampleRate" | "channels" | "description">,
  Has<main.AudioPacket, "audio" | "data" | "timestamp" | "loss">,
  Has<main.NetworkError, "status">,
  Has<main.Packet, "config" | "data" | "alpha" | "timestamp" | "duration" |
    "key" | "loss">,
  Has<main.TrackConfig, "codec" | "description">,
  Has<main.TrackInfo, "type" | "codec" | "width" | "height" | "sampleRate" |
    "channels">,
  Has<main.NodeFile, "stat" | "read">,
  Has<main.Rectangle, "x" | "y" | "width" | "height">,
  Has<main.VideoInfo, "codec" | "duration" | "frameRate" | "hdr" | "tracks" |
    "unsupported" | "codecString" | "profile" | "level" | "width" | "height" |
    "format" | "interlaced" | "colorSpace" | "pixelAspectRatio" | "memory" |
    "displayWidth" | "displayHeight" | "rtp" | "container" | "rotation" |
    "flip">,
  Has<main.ReadPacketsOptions, "audio" | "onEvent" | "maxWidth" | "maxHeight" |
    "maxPixels" | "maxLevel" | "maxReferences" | "maxReorder" | "maxUnitBytes" |
    "maxBufferBytes" | "maxMemory" | "maxWork" | "fetch" | "signal" | "timeout"
    | "reconnect" | "rtp">,
];

// deno-fmt-ignore
export type Cabac = [
  Has<typeof cabac, "CabacDecoder" | "BufferFullError" | "CabacEncoder">,
  Has<cabac.CabacDecoder, "bitPosition" | "decodeBin" | "decodeBypass" |
    "decodeResidualBlock" | "decodePcm" | "getContexts">,
  Has<cabac.BufferFullError, "name">,
  Has<cabac.CabacEncoder, "sizeInBits" | "encodeBin" | "encodeBypass" |
    "encodeResidualBlock" | "encodePcm" | "terminateSlice" | "getContexts" |
    "setBuffer">,
  Has<cabac.CabacOptions, "sliceQp" | "cabacInitIdc" | "headerBits">,
  Has<cabac.ResidualBlockOptions, "ctxBlockCat" | "chromaArrayType" | "field" |
    "codedBlockFlagInc">,
];

// deno-fmt-ignore
export type Cycles = [
  Has<typeof cycles, "countCycles">,
  Allows<cycles.VectorFile, "header.hex" | "input.hex" | "commands.hex" |
    "expected.hex" | "coefficients.hex">,
  Has<cycles.CycleOptions, "frames" | "frameRate" | "onVectors" | "onWaveform" |
    "strict" | "onEvent" | "rtp" | "fetch" | "signal" | "timeout" |
    "reconnect">,
  Has<cycles.CycleCost, "cycles" | "bits" | "cyclesPerMacroblock" |
    "bitsPerSecond">,
  Has<cycles.CycleReport, "frames" | "frameRate" | "requiredClock" |
    "sliceTypes" | "slices" | "macroblocks" | "commands" | "residual" |
    "elements" | "cycles" | "bits" | "cyclesPerMacroblock" | "bitsPerSecond">,
  Has<cycles.SliceCycles, "slices" | "macroblocks" | "commands" | "residual" |
    "elements" | "cycles" | "bits" | "cyclesPerMacroblock" | "bitsPerSecond">,
  Has<cycles.SliceTypeCycles, "entropy" | "type" | "slices" | "macroblocks" |
    "commands" | "residual" | "elements" | "cycles" | "bits" |
    "cyclesPerMacroblock" | "bitsPerSecond">,
];

// deno-fmt-ignore
export type Image = [
  Has<typeof image, "contactSheet" | "toPng" | "readFrames" | "thumbnail" |
    "toJpeg" | "openVideo">,
  image.FrameSource,
  Has<image.ReadOptions, "keyFrame" | "downscale" | "noDelay" | "description" |
    "maxUnitBytes" | "showUnrecovered" | "entropy" | "borrow" | "threads" |
    "sideData" | "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order"
    | "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxBufferBytes" | "maxMemory" | "maxWork"
    | "rtp" | "fetch" | "signal" | "codec" | "checkHash" | "filmGrain" |
    "operatingPoint" | "alpha" | "timeout" | "reconnect">,
  Has<image.ContactSheetOptions, "columns" | "rows" | "width" | "format" |
    "quality" | "keyFrame" | "downscale" | "noDelay" | "description" |
    "maxUnitBytes" | "showUnrecovered" | "entropy" | "borrow" | "threads" |
    "sideData" | "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order"
    | "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxBufferBytes" | "maxMemory" | "maxWork"
    | "rtp" | "fetch" | "signal" | "codec" | "checkHash" | "filmGrain" |
    "operatingPoint" | "alpha" | "timeout" | "reconnect">,
  Has<image.ImageOptions, "format" | "quality">,
  Has<image.ReadFramesOptions, "at" | "every" | "keyFrame" | "downscale" |
    "noDelay" | "description" | "maxUnitBytes" | "showUnrecovered" | "entropy" |
    "borrow" | "threads" | "sideData" | "modules" | "strict" | "onEvent" |
    "skip" | "degrade" | "order" | "concealment" | "maxWidth" | "maxHeight" |
    "maxPixels" | "maxLevel" | "maxReferences" | "maxReorder" | "maxBufferBytes"
    | "maxMemory" | "maxWork" | "rtp" | "fetch" | "signal" | "fps" | "start" |
    "end" | "codec" | "checkHash" | "filmGrain" | "operatingPoint" | "alpha" |
    "timeout" | "reconnect">,
  Has<image.ThumbnailOptions, "at" | "width" | "height" | "format" | "quality" |
    "keyFrame" | "downscale" | "noDelay" | "description" | "maxUnitBytes" |
    "showUnrecovered" | "entropy" | "borrow" | "threads" | "sideData" |
    "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order" |
    "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxBufferBytes" | "maxMemory" | "maxWork"
    | "rtp" | "fetch" | "signal" | "fit" | "enlarge" | "codec" | "checkHash" |
    "filmGrain" | "operatingPoint" | "alpha" | "timeout" | "reconnect">,
  Has<image.ShapeOptions, "width" | "height" | "rect" | "fit" | "upright">,
  Has<image.PreviewOptions, "start" | "duration" | "fps" | "width" | "height" |
    "keyFrame" | "codec" | "downscale" | "checkHash" | "filmGrain" |
    "operatingPoint" | "alpha" | "noDelay" | "description" | "maxUnitBytes" |
    "showUnrecovered" | "entropy" | "borrow" | "threads" | "sideData" |
    "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order" |
    "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxBufferBytes" | "maxMemory" | "maxWork"
    | "rtp" | "fetch" | "signal" | "timeout" | "reconnect">,
  Has<image.Storyboard, "images" | "tiles" | "vtt">,
  Has<image.StoryboardOptions, "every" | "width" | "columns" | "rows" | "url" |
    "format" | "quality" | "keyFrame" | "codec" | "downscale" | "checkHash" |
    "filmGrain" | "operatingPoint" | "alpha" | "noDelay" | "description" |
    "maxUnitBytes" | "showUnrecovered" | "entropy" | "borrow" | "threads" |
    "sideData" | "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order"
    | "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxBufferBytes" | "maxMemory" | "maxWork"
    | "rtp" | "fetch" | "signal" | "timeout" | "reconnect">,
  Has<image.StoryboardTile, "start" | "end" | "image" | "x" | "y" | "width" |
    "height">,
  Has<image.Video, "info" | "thumbnail" | "storyboard" | "preview" | "frames" |
    "close">,
];

// deno-fmt-ignore
export type Mediabunny = [
  Has<typeof mediabunny, "registerDecoders">,
  Has<mediabunny.AdapterOptions, "maxWidth" | "maxHeight" | "maxPixels" |
    "maxLevel" | "maxReferences" | "maxReorder" | "maxUnitBytes" |
    "maxBufferBytes" | "maxMemory" | "maxWork" | "strict" | "onEvent" |
    "threads" | "modules" | "alpha">,
];

// deno-fmt-ignore
export type Motion = [
  Has<typeof motion, "MotionDetector" | "drawSideData" | "MacroblockType">,
  Has<motion.MotionDetector, "detect">,
  Has<typeof motion.MacroblockType, "Concealed" | "Intra4x4" | "Intra8x8" |
    "Intra16x16" | "Pcm" | "Switching" | "Skip" | "Direct" | "Inter16x16" |
    "Inter16x8" | "Inter8x16" | "Inter8x8">,
  Allows<motion.MacroblockType, 0 | 9 | 10 | 11 | 1 | 2 | 3 | 4 | 5 | 6 | 7 |
    8>,
  Has<motion.Motion, "activity" | "regions" | "event">,
  Has<motion.MotionOptions, "minArea" | "minSpeed" | "zones" | "masks" | "hold"
    | "pixels">,
  Has<motion.DrawOptions, "overlays" | "regions">,
  Allows<motion.Overlay, "vectors" | "partitions" | "qp">,
  Has<motion.MotionRegion, "x" | "y" | "width" | "height" | "area" | "dx" |
    "dy">,
  motion.MotionZone,
];

// deno-fmt-ignore
export type Recording = [
  Has<typeof record, "Mp4Stream" | "PreRollStream">,
  Has<record.Mp4Stream, "writable" | "readable">,
  Has<record.PreRollStream, "writable" | "readable" | "clip">,
  record.AudioConfig,
  record.AudioPacket,
  Has<record.Mp4Options, "duration" | "onEvent">,
  Has<record.PreRollOptions, "seconds" | "maxBytes">,
  Has<record.MediaPacket, "data" | "timestamp" | "loss">,
];

// deno-fmt-ignore
export type Rtp = [
  Has<typeof rtp, "AccessUnitStream" | "CaptureStream" | "RtpDecodeStream" |
    "RtpReceiver" | "parseSdp" | "LatestFrame">,
  Has<rtp.AccessUnitStream, "receiver" | "readable" | "writable">,
  Has<rtp.CaptureStream, "readable" | "writable">,
  Has<rtp.RtpDecodeStream, "receiver" | "stats" | "update" | "readable" |
    "writable">,
  Has<rtp.RtpReceiver, "stats" | "push" | "next" | "flush" | "restart" |
    "wallClock" | "keyFrameRequest" | "audioTrack" | "nextAudio">,
  Has<rtp.AccessUnit, "codec" | "data" | "timestamp" | "key" | "loss" |
    "discontinuity" | "rotation" | "flip">,
  Has<rtp.RtpOptions, "tracks" | "ssrc" | "reorderWindow" | "maxDelay">,
  Has<rtp.RtpStats, "packets" | "lost" | "duplicates" | "late" | "timeJumps" |
    "dropped">,
  Has<rtp.RtpTrack, "codec" | "payloadType" | "clockRate" | "parameters" |
    "width" | "height">,
  Has<rtp.RtpDecodeOptions, "tracks" | "ssrc" | "reorderWindow" | "maxDelay" |
    "noDelay" | "showUnrecovered" | "entropy" | "borrow" | "threads" |
    "sideData" | "modules" | "strict" | "onEvent" | "skip" | "degrade" | "order"
    | "concealment" | "maxWidth" | "maxHeight" | "maxPixels" | "maxLevel" |
    "maxReferences" | "maxReorder" | "maxUnitBytes" | "maxBufferBytes" |
    "maxMemory" | "maxWork">,
  Has<rtp.RtpReceiverOptions, "maxQueue" | "tracks" | "ssrc" | "reorderWindow" |
    "maxDelay" | "audio" | "onEvent">,
  Has<rtp.SdpTrack, "clockRate" | "parameters" | "protocol" | "port" | "address"
    | "control" | "codec" | "payloadType" | "width" | "height" | "type" |
    "extensions">,
  Has<rtp.SessionDescription, "control" | "tracks">,
  rtp.Packets,
  Has<rtp.LatestFrame, "get" | "close">,
  rtp.AudioConfig,
  rtp.AudioPacket,
];

// deno-fmt-ignore
export type Rtsp = [
  Has<typeof rtsp, "RtspStream">,
  Has<rtsp.RtspStream, "stats" | "wallClock" | "tracks">,
  Allows<rtsp.RtspEvent["type"], "connected" | "reconnecting" | "warning">,
  Has<rtsp.RtspOptions, "username" | "password" | "transport" | "timeout" |
    "reconnect" | "maxQueue" | "ca" | "insecure" | "signal" | "onEvent" |
    "audio" | "fingerprint">,
];

// deno-fmt-ignore
export type Trace = [
  Has<typeof trace, "readTrace" | "readTraceText">,
  Has<trace.TraceBin, "ctxIdx" | "value" | "bits">,
  Has<trace.TraceElement, "type" | "macroblock" | "block" | "position" | "bits"
    | "name" | "value" | "note" | "bins" | "nal" | "frame" | "picture">,
  Has<trace.TraceEntry, "type" | "nal" | "frame" | "picture">,
  Has<trace.TraceNal, "type" | "nalType" | "size" | "byteOffset" | "nal" |
    "frame" | "picture">,
  Has<trace.TracePlace, "nal" | "frame" | "picture">,
  Has<trace.TraceProblem, "type" | "code" | "macroblock" | "position" | "bits" |
    "name" | "expected" | "found" | "message" | "nal" | "frame" | "picture">,
  Has<trace.TraceOptions, "depth" | "frames" | "macroblocks" | "strict" | "rtp"
    | "fetch" | "signal" | "keepGoing" | "timeout" | "reconnect">,
  trace.TraceRange,
  Has<trace.TraceTextOptions, "json" | "depth" | "frames" | "macroblocks" |
    "strict" | "rtp" | "fetch" | "signal" | "keepGoing" | "timeout" |
    "reconnect">,
  Allows<trace.TraceEntry["type"], "warning" | "element" | "nal" | "fault">,
];

// deno-fmt-ignore
export type Verify = [
  Has<typeof verify, "h264Streams" | "damageStream" | "hevcStreams">,
  Allows<verify.H264ExtendedTool, "partitions" | "extendedProfile" |
    "sliceGroups" | "arbitraryOrder" | "redundantSlices" | "switching">,
  Has<verify.H264StreamOptions, "tools" | "profile" | "size">,
  Allows<verify.H264Tool, "rgb" | "partitions" | "extendedProfile" |
    "sliceGroups" | "arbitraryOrder" | "redundantSlices" | "switching" | "cabac"
    | "residual" | "deblocking" | "inter" | "bSlices" | "slices" | "fields" |
    "unpairedFields" | "mbaff" | "transform8x8" | "scalingMatrices" |
    "chromaQpOffsets" | "monochrome" | "constrainedIntra" | "weights" |
    "listModification" | "marking" | "gaps" | "cropping" | "extremes" |
    "padding" | "professional" | "deepSamples" | "deepPcm" | "mixedDepths" |
    "chroma422" | "chroma444" | "separatePlanes" | "lossless" | "intraProfile">,
  Allows<verify.H264FormatTool, "rgb" | "professional" | "deepSamples" |
    "deepPcm" | "mixedDepths" | "chroma422" | "chroma444" | "separatePlanes" |
    "lossless" | "intraProfile">,
  Has<verify.ExpectedFrame, "index" | "byteOffset" | "width" | "height" |
    "discardable">,
  Has<verify.H264Stream, "bytes" | "frames">,
  Allows<verify.H264Profile, "constrained-baseline" | "baseline" | "main" |
    "extended" | "high" | "high10" | "high422" | "high444">,
  Has<verify.DamageOptions, "codec" | "seed">,
  Allows<verify.HevcProfile, "main" | "main10" | "main12" | "main422-10" |
    "main422-12" | "main444-8" | "main444-10" | "main444-12">,
  Has<verify.HevcStreamOptions, "tools" | "profile" | "size">,
  Allows<verify.HevcTool, "deblocking" | "bSlices" | "slices" |
    "chromaQpOffsets" | "monochrome" | "constrainedIntra" | "weights" |
    "listModification" | "cropping" | "deepSamples" | "chroma422" | "chroma444"
    | "lossless" | "smallCtbs" | "largeMinBlocks" | "pSlices" | "reordering" |
    "randomAccess" | "discards" | "temporalLayers" | "hiddenPictures" |
    "longTerm" | "temporalMvp" | "parallelMerge" | "amp" | "farVectors" |
    "extremeWeights" | "strongIntraSmoothing" | "pcm" | "transformSkip" |
    "signHiding" | "scalingLists" | "qpDelta" | "extremeQps" | "extremeLevels" |
    "sliceDeblocking" | "sliceEdges" | "sao" | "dependentSegments" | "tiles" |
    "wavefronts" | "ignoredSyntax" | "unequalDepths" | "veryDeepSamples" |
    "deepestSamples" | "largeTransformSkip" | "transformSkipRotation" |
    "transformSkipContext" | "implicitRdpcm" | "explicitRdpcm" |
    "intraSmoothingDisabled" | "highPrecisionOffsets" |
    "persistentRiceAdaptation" | "crossComponentPrediction" |
    "chromaQpOffsetLists" | "shortOffsetLists" | "saoOffsetScale" |
    "extendedPrecision" | "cabacBypassAlignment">,
  Has<verify.HevcStream, "bytes" | "frames">,
  Has<verify.StreamSize, "width" | "height">,
];

// deno-fmt-ignore
export type Webcodecs = [
  Has<typeof webcodecs, "installWebCodecs" | "EncodedVideoChunk" |
    "VideoColorSpace" | "VideoDecoder" | "VideoFrame">,
  Has<webcodecs.EncodedVideoChunk, "type" | "timestamp" | "duration" |
    "byteLength" | "copyTo">,
  Has<webcodecs.VideoColorSpace, "primaries" | "transfer" | "matrix" |
    "fullRange" | "toJSON">,
  Has<typeof webcodecs.VideoDecoder, "isConfigSupported">,
  Has<webcodecs.VideoDecoder, "state" | "decodeQueueSize" | "ondequeue" |
    "configure" | "decode" | "flush" | "reset" | "close">,
  Has<webcodecs.VideoFrame, "format" | "codedWidth" | "codedHeight" |
    "codedRect" | "visibleRect" | "rotation" | "flip" | "displayWidth" |
    "displayHeight" | "timestamp" | "duration" | "colorSpace" | "metadata" |
    "allocationSize" | "copyTo" | "clone" | "close">,
  Has<webcodecs.AdapterOptions, "maxWidth" | "maxHeight" | "maxPixels" |
    "maxLevel" | "maxReferences" | "maxReorder" | "maxUnitBytes" |
    "maxBufferBytes" | "maxMemory" | "maxWork" | "strict" | "onEvent" |
    "threads" | "modules">,
  Has<webcodecs.VideoDecoderConfig, "codec" | "description" | "codedWidth" |
    "codedHeight" | "displayAspectWidth" | "displayAspectHeight" | "colorSpace"
    | "hardwareAcceleration" | "optimizeForLatency" | "rotation" | "flip">,
  Has<webcodecs.EncodedVideoChunkInit, "type" | "timestamp" | "duration" |
    "data" | "transfer">,
  Has<webcodecs.VideoFrameCopyToOptions, "rect" | "layout" | "format" |
    "colorSpace">,
  Allows<webcodecs.VideoPixelFormat, "I420" | "I420P10" | "I420P12" | "I422" |
    "I422P10" | "I422P12" | "I444" | "I444P10" | "I444P12" | "NV12" | "RGBA" |
    "RGBX" | "BGRA" | "BGRX" | "I420A" | "I420AP10" | "I420AP12" | "I422A" |
    "I422AP10" | "I422AP12" | "I444A" | "I444AP10" | "I444AP12">,
  Has<webcodecs.VideoDecoderInit, "output" | "error">,
  Has<webcodecs.VideoFrameBufferInit, "format" | "codedWidth" | "codedHeight" |
    "timestamp" | "layout" | "colorSpace" | "transfer" | "duration" |
    "visibleRect" | "rotation" | "flip" | "displayWidth" | "displayHeight" |
    "metadata">,
  Has<webcodecs.VideoFrameInit, "timestamp" | "duration" | "alpha" |
    "visibleRect" | "rotation" | "flip" | "displayWidth" | "displayHeight" |
    "metadata">,
  webcodecs.VideoRect,
];
