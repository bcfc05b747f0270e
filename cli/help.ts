/** The texts of `--help`. @module */

const INPUT =
  `INPUT is a file, - for standard input, an http(s) URL, or a camera's
rtsp(s)://USER:PASSWORD@HOST/PATH. A file may be a pcap or pcapng capture, or an
SDP file, whose UDP port is listened on.`;

const THREADS =
  "--threads N|auto  Decode on N threads, or let framepipe choose (default 1)";

const RTP = `Options for RTP, RTSP and HTTP:
  --sdp FILE        The description of a capture's video, if that lacks its SPS
  --ssrc N          Take this stream, of those that probe lists
  --timeout SECONDS Give up after this long without video
  --transport NAME  How a camera sends its video: tcp (default) or udp
  --certificate PEM For rtsps, the file of a certificate to trust, its SHA-256
                    fingerprint, or "any"
  --reconnect       Keep trying a camera or a live HTTP stream, from the start on`;

/** For `framepipe --help`. */
export const HELP = `Usage: framepipe COMMAND INPUT [OPTIONS]

Commands:
  decode     Decode video to Y4M, raw planes, PNG files or an MD5
  probe      Print the codec, size, colour, frame rate and memory needed
  thumbnail  Write one frame, or a contact sheet, as PNG or JPEG
  storyboard Write sprite sheets and a WebVTT file, for a seek bar
  preview    Write a short loop as a GIF
  record     Copy video and sound into an MP4 file, without decoding
  trace      Print every syntax element of H.264 or HEVC
  motion     Print what moves, or draw the vectors or QP of H.264 or HEVC
  cycles     Count the clock cycles of a hardware entropy decoder for H.264

${INPUT}
It holds H.264, HEVC, VP8, VP9, AV1, JPEG, H.263 or Theora: bare, or in MP4,
MOV, 3GP, Matroska, WebM, MPEG-TS, MPEG-PS, DHAV, AVI, FLV, Ogg, IVF or an HLS
playlist. It may also be a HEIC or AVIF photo.

framepipe COMMAND --help lists the options of a command.
framepipe --version prints the version.

Exit status: 0 done (also with concealed damage), 1 input that cannot be
decoded or output that cannot be written, 2 wrong usage.`;

/** For `framepipe decode --help`. */
export const DECODE_HELP = `Usage: framepipe decode INPUT [-o OUT] [OPTIONS]

${INPUT}
Without -o, frames are decoded and dropped.

Options:
  -o, --output OUT  NAME.y4m, NAME.yuv, NAME%d.png (numbered from 1), or - for
                    raw planes on standard output
  --md5             Print the MD5 of the raw planes
  --format NAME     yuv420p, yuv422p, yuv440p, yuv444p (also as in yuv420p10le),
                    nv12, nv21, yuyv422, uyvy422, gray, rgb565, rgb24, bgr24,
                    rgba or bgra (default: the frames' own samples)
  --frames N        Stop after N frames
  --start TIME      Start there: seconds, or such as 1:02:03.5
  --end TIME        End before that time
  --fps N           Give exactly N frames for each second
  --width N         Scale to this width; likewise --height N
  --fit HOW         With both: fill (default), contain or cover
  --upright         Crop, make pixels square, turn and mirror as the file says
  --srgb            With an RGB format, tone-map HDR and convert colours to sRGB
  --skip WHICH      Leave out frames: non-reference, b or non-key
  --max-memory MB   Refuse a stream that needs more, as probe reports it
  --strict          Fail at the first damage instead of concealing it
  --check-hash      Compare HEVC pictures with the hashes in the stream
  --concealment HOW motion (default), slice-copy, frame-copy or off
  --downscale N     Decode a photo at 1/N of its size: 2, 4 or 8
  ${THREADS}
  --entropy PATH    packed (default), or software for the reference path

${RTP}

Examples:
  framepipe decode clip.264 -o clip.y4m
  framepipe decode clip.264 -o frame%03d.png --frames 10
  framepipe decode clip.264 --md5`;

/** For `framepipe probe --help`. */
export const PROBE_HELP = `Usage: framepipe probe INPUT [--json]

Prints what the headers say. It decodes no picture.
${INPUT}

Options:
  --json  Print one JSON object

${RTP}`;

/** For `framepipe storyboard --help`. */
export const STORYBOARD_HELP =
  `Usage: framepipe storyboard INPUT -o NAME.vtt [OPTIONS]

The images are written beside it, as NAME-0.jpg and so on.

Options:
  --every SECONDS   The time from tile to tile (default: for at most 100 tiles)
  --width N         The width of a tile (default 160)
  --key-frame       Take the key frame before each time, which is faster
  --strict          Fail at the first damage instead of concealing it
  ${THREADS}

${RTP}`;

/** For `framepipe preview --help`. */
export const PREVIEW_HELP =
  `Usage: framepipe preview INPUT -o NAME.gif [OPTIONS]

Options:
  --start TIME      Where to start (default: at the first good picture)
  --duration N      Seconds (default 3)
  --fps N           Pictures per second (default 10)
  --width N         The width (default 320); likewise --height N
  --strict          Fail at the first damage instead of concealing it
  ${THREADS}

${RTP}`;

/** For `framepipe thumbnail --help`. */
export const THUMBNAIL_HELP = `Usage: framepipe thumbnail INPUT -o OUT [OPTIONS]

Writes one frame, upright and with square pixels.
${INPUT}

Options:
  -o, --output OUT  NAME.png, NAME.jpg, or - for standard output
  --at TIME         Seconds after the first frame, or 1:02:03.5 (default 0).
                    Past the end it is the last frame. Or a share, such as 50%,
                    or auto for an early frame that is not black or fading
  --width N         The width in pixels (default: the video's own)
  --height N        The height; with --width, the picture fits within both
  --fit HOW         Fill both: contain (black bars), cover or fill
  --key-frame       Take the key frame at or before that time, which is faster
  --sheet COLSxROWS Write a contact sheet of frames from all over the video
  --format NAME     png or jpeg (default: by the name of OUT)
  --quality N       For JPEG, 1 to 100 (default 85)
  --strict          Fail at the first damage instead of concealing it
  ${THREADS}

${RTP}

Examples:
  framepipe thumbnail clip.mp4 -o poster.jpg --at 12.5 --width 640
  framepipe thumbnail rtsp://admin:secret@192.0.2.1/stream1 -o door.jpg
  framepipe thumbnail clip.mp4 -o sheet.png --sheet 4x3`;

/** For `framepipe record --help`. */
export const RECORD_HELP = `Usage: framepipe record INPUT -o NAME.mp4 [OPTIONS]

Copies the video, and sound that is AAC, G.711 or Opus, into fragmented MP4. It
starts at a key frame, and the file plays wherever it is stopped.
${INPUT}

Options:
  -o, --output FILE The file, or - for standard output
  --duration TIME   Stop after so many seconds, or a time such as 1:30

${RTP}

Example:
  framepipe record rtsp://admin:secret@192.0.2.1/live -o door.mp4 --duration 60`;

/** For `framepipe trace --help`. */
export const TRACE_HELP = `Usage: framepipe trace INPUT [OPTIONS]

Prints each element of H.264 or HEVC: position, name, bits, value. At a broken
one it says what was expected, and ends with status 1.
${INPUT}

Options:
  --depth NAME      headers, elements (default), or bins to add those of CABAC
  --frame LIST      Only these frames, from 0 in decoding order: 0,5-9,20-
  --macroblock LIST Of slice data, only the macroblocks at these addresses
  --json            Print JSON Lines
  --keep-going      After a broken element, go on with the next NAL unit
  --strict          End at a warning too, such as that of a garbled VUI

${RTP}

Examples:
  framepipe trace clip.mp4 --depth headers | less
  framepipe trace clip.264 --frame 3 --macroblock 120-127 --depth bins`;

/** For `framepipe motion --help`. */
export const MOTION_HELP =
  `Usage: framepipe motion INPUT [-o NAME%d.png] [OPTIONS]

Prints a line for each frame: the share of it that moves, and a box around each
moving region, as WIDTHxHEIGHT+X+Y in pixels. Noise, key frames and changes of
light do not count.
${INPUT}

Options:
  --json            Print a JSON object on each line
  --min-area N      The fewest pixels of a region (default: 256; 1080p: 1024)
  --min-speed N     The least speed, in pixels a frame (default: 0.25)
  --zones BOXES     Watch only these, such as 200x300+40+0,64x64+0+0
  --masks BOXES     Ignore these
  --events          Print only where motion starts and ends
  --hold SECONDS    The stillness after which motion ends (default: 2)
  --vectors         Go by the motion vectors of H.264 or HEVC, not the pixels:
                    twice as fast, but it misses fast things and counts shadows
  -o, --output OUT  Draw over each frame, as NAME%d.png (numbered from 1)
  --draw LIST       What to draw: vectors (default), partitions, qp, or several
  --frames N        Stop after N frames
  --entropy PATH    packed (default) or software
  --strict          Fail at the first damage instead of going on
  ${THREADS}

${RTP}

Examples:
  framepipe motion rtsp://camera.local/stream --json
  framepipe motion clip.mp4 --frames 50 --draw vectors,partitions -o %03d.png`;

/** For `framepipe cycles --help`. */
export const CYCLES_HELP = `Usage: framepipe cycles INPUT [OPTIONS]

Runs H.264 through a model of a hardware CAVLC and CABAC decoder. Prints cycles
per macroblock, throughput at 50 MHz, and the clock that real time takes.
${INPUT}

Options:
  --json            Print one JSON object
  --frames N        Stop after N frames, in decoding order
  --frame-rate R    Such as 30000/1001 (default: the input's own, or 25)
  --vectors FOLDER  Write golden vectors for a testbench, as $readmemh files
  --vcd FILE        Write a waveform of every register (about 60 bytes a cycle)
  --strict          Fail at the first damage instead of counting up to it

${RTP}

Examples:
  framepipe cycles clip.mp4
  framepipe cycles clip.264 --frames 1 --vectors vectors --vcd clip.vcd`;
