/**
 * Writes one recording into each container, apart from their readers. Where a
 * format has several ways to say a thing, the dice choose.
 *
 * @module
 */
import { ascii, bigEndian, concat } from "../../harness/bytes.ts";
import { type Dice, times } from "../../harness/dice.ts";

type Part = ArrayLike<number> | string;

/** A picture or a frame of sound. Its time is in milliseconds. */
export interface Unit {
  readonly data: Uint8Array;
  readonly time: number;
  readonly key: boolean;
  readonly isSound: boolean;
}

export interface Recording {
  /** From one key frame to the next, in the order of their times. */
  readonly groups: Unit[][];
  readonly audio: {
    codec: "aac" | "opus" | "pcm_alaw";
    sampleRate: number;
    channels: number;
    description?: Uint8Array;
  };
  /** For how many milliseconds a frame of sound lasts. */
  readonly soundStep: number;
}

/** Milliseconds from one picture to the next. */
export const STEP = 250;
export const [WIDTH, HEIGHT] = [320, 270];
export const AVCC: Uint8Array = Uint8Array.of(1, 66, 0, 30, 0xff, 0xe0, 0);

const join = (...parts: Part[]): Uint8Array =>
  concat(...parts.map((part) => typeof part === "string" ? ascii(part) : part));
const big = (count: number, ...values: number[]): number[] =>
  values.flatMap((value) =>
    count === 8 ? big(4, 0, value) : bigEndian(value, count)
  );
const little = (count: number, ...values: number[]): number[] =>
  values.flatMap((value) => big(count, value).reverse());
const zeros = (count: number): Uint8Array => new Uint8Array(count);
const pictures = (units: Unit[]): Unit[] => units.filter((u) => !u.isSound);
const sounds = (units: Unit[]): Unit[] => units.filter((u) => u.isSound);
const dataOf = (units: Unit[]): Uint8Array => join(...units.map((u) => u.data));

function float(value: number): Uint8Array {
  return new Uint8Array(Float64Array.of(value).buffer).reverse();
}

export function drawRecording(
  dice: Dice,
  codec: Recording["audio"]["codec"],
): Recording {
  const channels = dice.between(1, 2);
  const [sampleRate, soundStep, description] = ({
    aac: [16_000, 64, join([0x14, channels << 3])],
    opus: [
      48_000,
      60,
      join("OpusHead", [1, channels], little(2, 312), little(4, 48_000), [
        3,
        1,
        0,
      ]),
    ],
    pcm_alaw: [8000, 40, undefined],
  } as const)[codec];
  const unit = (time: number, key: boolean, isSound: boolean): Unit => {
    const size = isSound && !description
      ? 8 * soundStep * channels
      : dice.between(8, 200);
    const data = zeros(size).fill(dice.below(256));
    // Opus's TOC byte for one frame of 60 ms, or the length of a NAL unit.
    data.set(isSound ? [0x18] : big(4, size - 4));
    return { data, time, key, isSound };
  };
  const [length, count] = [dice.between(4, 6), dice.between(3, 4)];
  const units = [
    ...times(length * count, (i) => unit(i * STEP, i % length === 0, false)),
    ...times(
      Math.floor((length * count - 1) * STEP / soundStep),
      (i) => unit(i * soundStep, true, true),
    ),
  ].sort((a, b) => a.time - b.time);
  return {
    groups: times(
      count,
      (i) => units.filter(({ time }) => Math.floor(time / STEP / length) === i),
    ),
    audio: { codec, sampleRate, channels, ...description && { description } },
    soundStep,
  };
}

/** With `idx1`, or in OpenDML's parts. A further stream of sound is not to be taken. */
export function avi(
  { groups, audio, soundStep }: Recording,
  dice: Dice,
): Uint8Array {
  const chunk = (id: string, ...parts: Part[]): Uint8Array => {
    const body = join(...parts);
    return join(id, little(4, body.length), body, zeros(body.length % 2));
  };
  const stream = (
    type: string,
    step: number,
    length: number,
    ...rest: Part[]
  ): Uint8Array =>
    chunk(
      "LIST",
      "strl",
      chunk(
        "strh",
        type,
        zeros(16),
        little(4, step, 1000, 0, length),
        zeros(20),
      ),
      ...rest,
    );
  const idOf = ({ isSound }: Unit): string => isSound ? "01wb" : "00dc";
  const movi = (units: Unit[]): Uint8Array =>
    chunk(
      "LIST",
      "movi",
      ...units.map((unit) => chunk(idOf(unit), unit.data)),
      chunk("02wb", [1, 2, 3]),
    );
  const { channels, sampleRate, description = [] } = audio;
  const sound = stream(
    "auds",
    soundStep,
    0,
    chunk(
      "strf",
      little(2, audio.codec === "aac" ? 0xff : 6, channels),
      little(4, sampleRate, 0),
      little(2, channels, 8, description.length),
      description,
    ),
  );
  const [first, ...rest] = dice.chance(0.5) ? groups : [groups.flat()];
  const further = rest.map((units) => chunk("RIFF", "AVIX", movi(units)));
  const opening = (at: number): Uint8Array => {
    const entries = [first, ...rest].map((units, i) =>
      join(
        little(8, i && at + join(...further.slice(0, i - 1)).length + 24),
        little(4, 0, pictures(units).length),
      )
    );
    return chunk(
      "RIFF",
      "AVI ",
      chunk(
        "LIST",
        "hdrl",
        chunk("avih", zeros(56)),
        stream(
          "vids",
          STEP,
          pictures(groups.flat()).length,
          chunk("strf", little(4, 40, WIDTH, HEIGHT, 0), "H264", zeros(20)),
          rest[0]
            ? chunk(
              "indx",
              little(4, 4, entries.length),
              "00dc",
              zeros(12),
              ...entries,
            )
            : [],
        ),
        sound,
        sound,
      ),
      movi(first),
      chunk("idx1", ...first.map((unit) => join(idOf(unit), zeros(12)))),
    );
  };
  return join(opening(opening(0).length), ...further);
}

/** Opus, and sometimes AAC, has the tags of Enhanced RTMP. */
export function flv({ groups, audio }: Recording, dice: Dice): Uint8Array {
  const tag = (type: number, time: number, ...parts: Part[]): Uint8Array => {
    const body = join(...parts);
    return join(
      [type],
      big(3, body.length, time),
      zeros(4),
      body,
      big(4, 11 + body.length),
    );
  };
  const { codec, channels, sampleRate, description } = audio;
  const fourCc = codec === "opus" ? "Opus" : dice.pick(["mp4a", ""]);
  const head = (kind: number): Part =>
    !description
      ? [0x72 | channels - 1]
      : fourCc
      ? join([0x90 | kind], fourCc)
      : [0xaf, kind];
  const stated = Object.entries({
    width: WIDTH,
    height: HEIGHT,
    audiosamplerate: sampleRate,
  })
    .map(([name, value]) => join(big(2, name.length), name, [0], float(value)));
  return join(
    "FLV\x01\x05",
    big(4, 9, 0),
    tag(18, 0, "\x02\0\nonMetaData\x08", big(4, 3), ...stated, [0, 0, 9]),
    tag(9, 0, [0x17, 0, 0, 0, 0], AVCC),
    description ? tag(8, 0, head(0), description) : [],
    ...groups.flat().flatMap(({ data, time, key, isSound }) =>
      isSound
        ? [tag(8, time, head(1), data), tag(8, time, head(1))]
        : tag(9, time, [key ? 0x17 : 0x27, 1, 0, 0, 0], data)
    ),
  );
}

/** An element of Matroska, with a size of four bytes. */
export function element(id: number, ...parts: Part[]): Uint8Array {
  const body = join(...parts);
  return join(
    big(id.toString(16).length / 2, id),
    big(4, 1 << 28 | body.length),
    body,
  );
}

/** It has no G.711. Its cues lie at the end, sometimes behind a second SeekHead. */
export function matroska({ groups, audio }: Recording, dice: Dice): Uint8Array {
  const uint = (id: number, value: number): Uint8Array =>
    element(id, big(4, value));
  const [ticks, delay] = [dice.pick([1, 10]), dice.below(20)];
  const [video, sound] = dice.pick([[1, 2], [7, 3]]);
  const tracks = element(
    0x1654ae6b,
    element(
      0xae,
      uint(0xd7, video),
      uint(0x83, 1),
      element(0x86, "V_MPEG4/ISO/AVC"),
      element(0x63a2, AVCC),
      element(0xe0, uint(0xb0, WIDTH), uint(0xba, HEIGHT)),
    ),
    element(
      0xae,
      uint(0xd7, sound),
      uint(0x83, 2),
      element(0x86, `A_${audio.codec.toUpperCase()}`),
      element(0x63a2, audio.description!),
      uint(0x56aa, 1e6 * delay),
      element(
        0xe1,
        element(0xb5, float(audio.sampleRate)),
        audio.channels > 1 ? uint(0x9f, 2) : [],
      ),
    ),
  );
  const clusters = groups.map((group) => {
    const blocks = [], start = group[0].time;
    for (let i = 0; i < group.length; i++) {
      const { data, time, key, isSound } = group[i];
      const isLaced = isSound && group[i + 1]?.isSound && dice.chance(0.5);
      const isSimple = dice.chance(0.5);
      const block = join(
        [0x80 | (isSound ? sound : video)],
        big(2, ticks * (time - start + (isSound ? delay : 0))),
        [(isSimple && key ? 0x80 : 0) | (isLaced ? 2 : 0)],
        isLaced ? join([1, data.length], data, group[++i].data) : data,
      );
      blocks.push(
        isSimple ? element(0xa3, block) : element(
          0xa0,
          element(0xa1, block),
          key ? [] : element(0xfb, [0xff]),
        ),
      );
    }
    return element(0x1f43b675, uint(0xe7, ticks * start), ...blocks);
  });
  const seekHead = (id: number, position: number): Uint8Array =>
    element(
      0x114d9b74,
      element(0x4dbb, uint(0x53ab, id), uint(0x53ac, position)),
    );
  const head = join(
    element(0xec, zeros(dice.below(9))),
    element(0x1549a966, uint(0x2ad7b1, 1e6 / ticks)),
    tracks,
  );
  let at = seekHead(0, 0).length + head.length;
  const cues = element(
    0x1c53bb6b,
    ...clusters.map(({ length }, i) =>
      element(
        0xbb,
        uint(0xb3, ticks * groups[i][0].time),
        element(0xb7, uint(0xf7, sound), uint(0xf1, 1)),
        element(0xb7, uint(0xf7, video), uint(0xf1, (at += length) - length)),
      )
    ),
  );
  const second = dice.chance(0.5) ? seekHead(0x1c53bb6b, at) : undefined;
  return join(
    element(0x1a45dfa3, element(0x4282, "matroska")),
    element(
      0x18538067,
      second
        ? seekHead(0x114d9b74, at + cues.length)
        : seekHead(0x1c53bb6b, at),
      head,
      ...clusters,
      cues,
      second ?? [],
    ),
  );
}

function box(type: string, ...parts: Part[]): Uint8Array {
  const body = join(...parts);
  return join(big(4, 8 + body.length), type, body);
}

/** The `moov` box, with ticks of half a millisecond. Track 1 is the video, and 2 the sound, whose entry has that `form` of QuickTime. */
function movie(
  { audio }: Recording,
  version: number,
  form: number,
  tables: Part[],
  mvex: Part = [],
): Uint8Array {
  const dated = (type: string, field: number): Uint8Array =>
    box(
      type,
      [version, 0, 0, 1],
      zeros(8 << version),
      big(4, field),
      zeros(80),
    );
  const { codec, channels, sampleRate, description } = audio;
  const fields = form === 2
    ? join(
      big(2, 0, 0, 0, 1, 2, 0, 0, 0, 3, 16, -2, 0, 1, 0, 0, 72),
      float(sampleRate),
      big(4, channels),
      zeros(20),
    )
    : join(
      big(2, 0, 0, 0, 1, form, 0, 0, 0, channels, 16, 0, 0, sampleRate, 0),
      zeros(16 * form),
    );
  const entries = [
    box("avc1", zeros(24), big(2, WIDTH, HEIGHT), zeros(50), box("avcC", AVCC)),
    codec === "aac"
      // The ES_Descriptor of version 1 has all its optional fields.
      ? box(
        "mp4a",
        fields,
        box(
          "esds",
          zeros(4),
          [3, 0x80, 22 + 6 * version, 0, 2],
          version ? [0xe0, 0, 1, 1, 65, 0, 1] : [0],
          [4, 17, 0x40, 0x15],
          zeros(11),
          [5, 2],
          description!,
        ),
      )
      : codec === "opus"
      ? box(
        "Opus",
        fields,
        box("dOps", [0, channels], big(2, 312), big(4, 48_000), [1, 3, 0]),
      )
      : box("alaw", fields),
  ];
  return box(
    "moov",
    dated("mvhd", 600),
    ...["vide", "soun"].map((type, i) =>
      box(
        "trak",
        dated("tkhd", i + 1),
        box(
          "mdia",
          dated("mdhd", 2000),
          box("hdlr", zeros(8), type, zeros(13)),
          box("free", zeros(5000 * form)),
          box(
            "minf",
            box("stbl", box("stsd", big(4, 0, 1), entries[i]), tables[i] ?? []),
          ),
        ),
      )
    ),
    mvex,
  );
}

/** Each group has a chunk of each track. G.711 has a sample for each half millisecond. */
export function mp4(recording: Recording, dice: Dice): Uint8Array {
  const { groups, soundStep, audio } = recording;
  const [version, field] = [dice.below(2), dice.pick([8, 16, 32])];
  const table = (type: string, rows: number[][]): Uint8Array =>
    box(type, big(4, 0, rows.length, ...rows.flat()));
  const tablesAt = (start: number): Part[] =>
    [pictures, sounds].map((own, track) => {
      const units = own(groups.flat()),
        sizes = units.map(({ data }) => data.length);
      const parts = track && !audio.description ? 2 * soundStep : 1;
      const offsets = groups.map((group, i) =>
        start + dataOf(groups.slice(0, i).flat()).length +
        track * dataOf(pictures(group)).length
      );
      return join(
        table("stts", [[
          units.length * parts,
          2 * (track ? soundStep : STEP) / parts,
        ]]),
        table(
          "stsc",
          groups.map((group, i) => [i + 1, own(group).length * parts, 1]),
        ),
        parts > 1
          ? box("stsz", big(4, 0, sizes[0] / parts, units.length * parts))
          : box(
            field < 32 ? "stz2" : "stsz",
            big(4, 0, field % 32, units.length),
            big(field / 8, ...sizes),
          ),
        box(
          version ? "co64" : "stco",
          big(4, 0, groups.length),
          big(4 << version, ...offsets),
        ),
        track
          ? []
          : table("stss", units.flatMap(({ key }, i) => key ? [[i + 1]] : [])),
      );
    });
  const [ftyp, form] = [box("ftyp", "isom"), dice.below(3)];
  const moov = (start: number): Uint8Array =>
    movie(recording, version, form, tablesAt(ftyp.length + start));
  const data = dataOf(
    groups.flatMap((group) => [...pictures(group), ...sounds(group)]),
  );
  // A box may have a size of 64 bits, or as the last none.
  return dice.chance(0.5)
    ? join(ftyp, big(4, 1), "mdat", big(8, 16 + data.length), data, moov(16))
    : join(
      ftyp,
      moov(moov(0).length + 8),
      big(4, dice.pick([0, 8 + data.length])),
      "mdat",
      data,
    );
}

/** Each value is stated in `trex`, `tfhd` or `trun`. The index is `sidx`, `mfra` or none. */
export function fragmentedMp4(recording: Recording, dice: Dice): Uint8Array {
  const { groups, soundStep } = recording;
  const [version, index] = [dice.below(2), dice.pick(["sidx", "mfra", ""])];
  const NOT_KEY = 0x10000, durations = [2 * STEP, 2 * soundStep];
  const inTrex = dice.chance(0.5);
  const mvex = box(
    "mvex",
    ...durations.map((duration, i) =>
      box(
        "trex",
        big(4, 0, i + 1, 1, inTrex ? duration : 1, 0, inTrex ? NOT_KEY : 0),
      )
    ),
  );
  const head = join(
    box("ftyp", "iso6"),
    movie(recording, version, 0, [], mvex),
  );
  const sidx = (sizes: number[]): Part =>
    index !== "sidx" ? [] : box(
      "sidx",
      big(4, version << 24, 1, 1000),
      zeros(8 << version),
      big(4, groups.length),
      ...groups.map((group, i) =>
        big(4, sizes[i] ?? 0, STEP * pictures(group).length, 0)
      ),
    );
  const positions = [head.length + sidx([]).length];
  const fragments = groups.map((group, number) => {
    const position = positions[number], seed = dice.seed();
    const tracks = [pictures(group), sounds(group)];
    const moof = (size: number): Uint8Array =>
      box(
        "moof",
        box("mfhd", big(4, 0, number + 1)),
        ...tracks.map((units, i) => {
          const own = dice.fork(seed + i);
          const place = own.pick(
            inTrex ? ["trex", "tfhd", "trun"] : ["tfhd", "trun"],
          );
          const base = own.pick([1, 0x20000, 0]), entry = own.pick([0, 2]);
          // Without a base, a track's data follows that of the one before.
          const offset = i && !base
            ? 0
            : size + 8 + i * dataOf(tracks[0]).length;
          const run = (units: Unit[], first: boolean): Uint8Array =>
            box(
              "trun",
              big(
                4,
                (place === "trun" ? 0x700 : first ? 0x204 : 0x200) |
                  Number(first),
                units.length,
              ),
              first ? big(4, offset, ...place === "trun" ? [] : [0]) : [],
              ...units.map(({ data, key }) =>
                place === "trun"
                  ? big(4, durations[i], data.length, key ? 0 : NOT_KEY)
                  : big(4, data.length)
              ),
            );
          return box(
            "traf",
            box(
              "tfhd",
              big(4, base | entry | (place === "tfhd" ? 0x38 : 0), i + 1),
              base === 1 ? big(8, position) : [],
              entry ? big(4, 1) : [],
              place === "tfhd" ? big(4, durations[i], 1, NOT_KEY) : [],
            ),
            index || own.chance(0.5)
              ? box(
                "tfdt",
                big(4, version << 24),
                big(4 << version, 2 * units[0].time),
              )
              : [],
            run(units.slice(0, 2), true),
            run(units.slice(2), false),
          );
        }),
      );
    const bytes = join(
      moof(moof(0).length),
      box("mdat", ...tracks.map(dataOf)),
    );
    positions.push(position + bytes.length);
    return bytes;
  });
  const lengths = times(3, () => dice.below(4));
  const tfra = box(
    "tfra",
    big(
      4,
      version << 24,
      1,
      lengths.reduce((bits, length) => bits << 2 | length),
      groups.length,
    ),
    ...groups.map(([{ time }], i) =>
      join(
        big(4 << version, 2 * time, positions[i]),
        ...lengths.map((length) => big(length + 1, 1)),
      )
    ),
  );
  return join(
    head,
    sidx(fragments.map(({ length }) => length)),
    ...fragments,
    index === "mfra"
      ? box("mfra", tfra, box("mfro", big(4, 0, tfra.length + 24)))
      : [],
  );
}
