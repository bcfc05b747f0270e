/** The part of `deno task fuzz --help` that is about other decoders. @module */

export const EXTERNAL_HELP =
  `Usage: deno task fuzz [--write FOLDER] [--decoder 'COMMAND {in} {out}'] [OPTIONS]

Generates valid streams for testing another decoder.

  --write FOLDER     saves them, and a manifest.json with the MD5 of each one's
                     raw output; if --decoder fails, saves only the shrunk stream
  --decoder COMMAND  a command for sh that decodes the file {in}, and writes raw
                     planes to the file {out}; a difference is shrunk and reported
  --codec NAME       h264 (default), hevc, vp8 or vp9
  --profile NAME     h264: high (default), constrained-baseline, baseline, main,
                           extended, high10, high422, high444
                     hevc: main (default), main10, main12, main422-10, main422-12,
                           main444-8, main444-10, main444-12
                     vp8, vp9: 0 (default) to 3
  --size WxH         the size of every frame (default: small, and varying)
  --without TOOL,... keeps out coding tools, by the names that a report gives
  --cases N          how many streams (default: 100, or until --minutes are over)
  --minutes N        how long to run
  --seed S           draws the streams (default: a random one, which is printed)
  --timeout SECONDS  after which the decoder counts as hung (default: 10)

Exit status 1: the decoder failed. 2: wrong usage, or it could not be started.`;
