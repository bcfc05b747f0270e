// The files of the npm package. Each row names source files, and takes with them
// all that they import and that no row above has taken. So what two rows share
// belongs above both, or the second loads all of the first. The bundler places
// the rest. `deno task verify package` checks what a stream then loads.

export const CHUNKS = {
  // What every decode needs, and with it the player of containers. A raw stream
  // pays 10 KB for that, and all others save two requests and a round trip.
  decoder: [
    "core/process/.*",
    "hw/host/runtime/(?!buffer_pool).*",
    "tools/package/hex",
    "hw/host/vld/layout",
    "streams/decode/(decode_stream|engine|reduction)",
    "streams/input/(open|player|stage|byte_reader)",
    "streams/input/sources/stream_source",
  ],

  // Headers that a codec shares with containers, RTP and WebCodecs.
  h26x: [
    "core/h26x/(?!cabac|rbsp).*",
    "core/h264/(nal_syntax|sps|sei|inspector)",
    "core/hevc/(nal_syntax|inspector)",
    "hw/host/side_data/.*",
    "streams/codecs/h26x/(probe|memory_plan|unit_input)",
  ],
  // What VP9 and AV1 share, of which H.263 uses the reader of bits.
  bits: ["core/bits", "hw/host/runtime/buffer_pool"],
  vp8_headers: ["core/vp8/frame_tag"],
  av1_headers: ["core/av1/obu"],
  jpeg_tables: ["core/jpeg/(huffman|quality|tables/(huffman|zigzag))"],
  ogg_pages: ["core/ogg/framer", "core/theora/ogg_mapping"],
  code_tree: ["hw/host/vld/collapsed_tree"],

  slot_codec: ["streams/codecs/simple/plugin"],
  single_slot: ["streams/codecs/simple/single_slot"],
  h264: ["streams/codecs/h264/(plugin|frame_stage|slice_stage)"],
  hevc: ["streams/codecs/hevc/plugin"],
  ...Object.fromEntries(
    ["vp8", "vp9", "av1", "jpeg", "h263", "theora"]
      .map((name) => [name, [`streams/codecs/${name}`]]),
  ),
  threads: ["hw/host/threads/.*"],

  // What several containers share. One file, since each would cost a request.
  boxes: [
    "core/audio",
    "streams/input/containers/\\w+",
    "streams/input/containers/mp4/(boxes|properties|sample_entry)",
  ],
  // Import it only on use. Vite adds a request for a file that is imported both ways.
  mp4: ["streams/input/containers/mp4/.*"],
  sources: ["streams/input/(sources/.*|probe|opened_source)"],
  mpeg: ["core/(framing|mpeg)/.*"],
  unindexed: ["streams/input/containers/(unindexed|raw)/.*"],

  drawing: ["streams/image/(render|png)"],
  // Without the preview: for its GIF library, Vite would load a file of helpers.
  image: ["streams/image/(mod|jpeg|storyboard)"],
  api: ["mod"],
  rtp: ["streams/rtp/.*"],
};
