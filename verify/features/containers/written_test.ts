// Each reader must give back just what a writer put in. Nothing is decoded.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { DEFAULT_LIMITS } from "../../../core/limits.ts";
import { ByteReader } from "../../../streams/input/byte_reader.ts";
import { readSoundFragments } from "../../../streams/input/containers/mp4/sound_fragments.ts";
import { DamageLog } from "../../../streams/input/damage_log.ts";
import { durationOf } from "../../../streams/input/measure.ts";
import { formatOf, openContainer } from "../../../streams/input/open.ts";
import { openSource } from "../../../streams/input/sources/source.ts";
import { fixture } from "../../../streams/test_support.ts";
import { concat } from "../../harness/bytes.ts";
import { Dice, times } from "../../harness/dice.ts";
import { streamOf } from "./reading.ts";
import {
  AVCC,
  avi,
  drawRecording,
  flv,
  fragmentedMp4,
  HEIGHT,
  matroska,
  mp4,
  STEP,
  WIDTH,
} from "./writers.ts";

const CONTEXT = { limits: DEFAULT_LIMITS, spend() {}, audio: true };
const hex = (data) => Buffer.from(data).toString("hex");

async function open(file) {
  const source = await openSource(file, {});
  return await openContainer(source, await formatOf(source), CONTEXT);
}

/** One pass, from the start or from a time. */
async function read(container, time) {
  const [samples, sound, damage] = [[], [], new DamageLog("file")];
  const demuxer = time === undefined
    ? container.demux({ ...CONTEXT, damage, onAudio: (one) => sound.push(one) })
    : await container.demuxAt(time, -1, { ...CONTEXT, damage });
  for (let sample; (sample = await demuxer.next());) samples.push(sample);
  return { samples, sound, isHurt: damage.any || damage.cut };
}

const linesOf = (units) =>
  units.map(({ data, time, timestamp = 1000 * time }) =>
    `${Math.round(timestamp)} ${hex(data)}`
  );

for (
  const [write, codecs, isIndexed] of [
    [avi, ["aac", "pcm_alaw"], false],
    [flv, ["aac", "opus", "pcm_alaw"], false],
    [matroska, ["aac", "opus"], true],
    [mp4, ["aac", "opus", "pcm_alaw"], true],
    [fragmentedMp4, ["aac", "opus"], true],
  ]
) {
  Deno.test(`${write.name} gives the pictures, sound and length that were written`, async () => {
    for (let seed = 1; seed <= 12; seed++) {
      const dice = new Dice(seed);
      const recording = drawRecording(dice, codecs[seed % codecs.length]);
      const { groups, audio } = recording, file = write(recording, dice);
      const { false: pictures, true: heard } = Object.groupBy(
        groups.flat(),
        ({ isSound }) => isSound,
      );
      for (const source of [file, streamOf(file, 700)]) {
        const { samples, sound, isHurt } = await read(await open(source));
        assert.deepEqual(
          [linesOf(samples), isHurt],
          [linesOf(pictures), false],
          `seed ${seed}`,
        );
        assert.deepEqual(sound[0].audio, audio);
        // G.711 has no frames, so it may be cut anywhere, as long as each part has its time.
        const bytes = concat(...heard.map(({ data }) => data));
        let at = 0;
        const expected = audio.description ? heard : sound.map(({ data }) => ({
          time: at / 8 / audio.channels,
          data: bytes.subarray(at, at += data.length),
        }));
        assert.deepEqual(linesOf(sound), linesOf(expected));
        assert.equal(
          concat(...sound.map(({ data }) => data)).length,
          bytes.length,
        );
        if (write === avi) continue;
        assert.deepEqual(
          samples.map(({ key, description }) => [key, hex(description)]),
          pictures.map(({ key }) => [key, hex(AVCC)]),
        );
      }
      const container = await open(file), [video, sound] = container.tracks;
      assert.deepEqual(video, {
        type: "video",
        codec: "h264",
        width: WIDTH,
        height: HEIGHT,
      });
      assert.deepEqual(
        [sound.codec, sound.sampleRate, sound.channels ?? audio.channels],
        [audio.codec, audio.sampleRate, audio.channels],
      );
      // The index of AVI must tell it, so that the file is not read through.
      const duration = write === avi
        ? container.duration(CONTEXT)
        : durationOf(container, CONTEXT);
      assert.equal(await duration, 1000 * STEP * pictures.length);
      // A wrong first time would end a walk through the fragments, but an index leads past it.
      const text = Buffer.from(file).toString("latin1");
      const sought = /sidx|mfra/.test(text)
        ? await open(
          file.with(
            text.indexOf("tfdt") + 8 + 4 * file[text.indexOf("tfdt") + 4],
            1,
          ),
        )
        : container;
      for (const [{ time }] of isIndexed ? groups.slice(1) : []) {
        for (const later of [0, 3 * STEP]) {
          const { samples } = await read(sought, 1000 * (time + later));
          assert.deepEqual(
            linesOf(samples),
            linesOf(pictures.slice(time / STEP)),
          );
        }
      }
    }
  });

  Deno.test(`${write.name} that is cut gives whole pictures and sound, and tells`, async () => {
    const dice = new Dice(99), recording = drawRecording(dice, "aac");
    const bytes = write(recording, dice), units = recording.groups.flat();
    const all = new Set(linesOf(units));
    for (const { data, time } of recording.groups[1].slice(0, 8)) {
      const file = bytes.subarray(0, Buffer.from(bytes).indexOf(data) + 4);
      for (const source of [file, streamOf(file)]) {
        const { samples, sound, isHurt } = await read(await open(source));
        assert.ok(isHurt && samples.length >= Math.floor(time / STEP));
        assert.ok(
          linesOf([...samples, ...sound]).every((line) => all.has(line)),
        );
      }
    }
  });
}

for (const write of [avi, flv, matroska, fragmentedMp4]) {
  const dice = new Dice(7), recording = drawRecording(dice, "aac");
  const file = Buffer.from(write(recording, dice));
  const groups = recording.groups.map((units) =>
    units.filter(({ isSound }) => !isSound).map(({ data }) => hex(data))
  );
  const seenIn = async (source) => {
    const { samples, isHurt } = await read(await open(source));
    return { seen: samples.map(({ data }) => hex(data)), isHurt };
  };

  Deno.test(`a flipped bit in ${write.name} costs at most its group of pictures, and is told`, async () => {
    const startOf = (picture) => file.indexOf(picture, 0, "hex");
    // The group's fragment header, or the bytes before its first three pictures.
    const ends = groups[1].slice(0, write === fragmentedMp4 ? 1 : 3).map(
      startOf,
    );
    const length = write === fragmentedMp4
      ? ends[0] - file.lastIndexOf("moof", ends[0]) + 4
      : write === avi
      ? 8
      : 16;
    for (const at of ends.flatMap((end) => times(length, (i) => end - 1 - i))) {
      const bit = 1 << dice.below(8),
        bytes = new Uint8Array(file).with(at, file[at] ^ bit);
      const { seen, isHurt } = await seenIn(at % 2 ? bytes : streamOf(bytes));
      const lost = groups.flat().filter((picture) => !seen.includes(picture));
      assert.ok(
        lost.every((picture) => groups[1].includes(picture)),
        `at ${at}`,
      );
      // Of a picture that comes with a wrong size, its decoder tells.
      assert.ok(isHurt || seen.length === groups.flat().length, `at ${at}`);
    }
  });

  Deno.test(`${write.name} may be padded with zeros, or joined to itself`, async () => {
    const seen = groups.flat();
    assert.deepEqual(await seenIn(concat(file, new Uint8Array(99))), {
      seen,
      isHurt: false,
    });
    if (write === avi) return;
    const twice = Buffer.concat([file, file]);
    assert.deepEqual(await seenIn(twice), {
      seen: [...seen, ...seen],
      isHurt: false,
    });
    if (write !== matroska) return;
    // The second segment's own size tells that its last cluster is missing.
    assert.ok(
      (await seenIn(
        twice.subarray(0, twice.lastIndexOf("1f43b675", -1, "hex")),
      )).isHurt,
    );
  });
}

Deno.test("fragments that hold a rendition give its sound", async () => {
  const dice = new Dice(3), recording = drawRecording(dice, "opus");
  const source = await openSource(streamOf(fragmentedMp4(recording, dice)), {});
  const context = { ...CONTEXT, damage: new DamageLog("file") };
  assert.deepEqual(
    linesOf(
      await Array.fromAsync(
        readSoundFragments(new ByteReader(source, context), context),
      ),
    ),
    linesOf(recording.groups.flat().filter(({ isSound }) => isSound)),
  );
});

Deno.test("a file that lacks its headers says which", async () => {
  const fragmented = Buffer.from(fixture("containers/fragmented.mp4"));
  const ivf = fixture("containers/vp8.ivf");
  for (
    const [file, message] of [
      [
        fragmented.subarray(fragmented.indexOf("moof") - 4),
        /initialisation segment/,
      ],
      [concat([0, 0, 0, 0], Buffer.from("mdat"), ivf), /no whole index/],
      [ivf.subarray(0, 31), /ends inside its header/],
      [concat(ivf, ivf.with(10, 0x39)), /from vp8 to vp9/],
    ]
  ) {
    for (const source of [file, streamOf(file)]) {
      await assert.rejects(open(source).then(read), message);
    }
  }
});

Deno.test("junk between the headers of Matroska costs no picture", async () => {
  const dice = new Dice(1),
    file = Buffer.from(matroska(drawRecording(dice, "aac"), dice));
  const at = file.indexOf("1654ae6b", 0, "hex");
  // The junk is an element that is not known, and its size takes in the tracks.
  const { samples } = await read(
    await open(concat(file.subarray(0, at), [0x81, 0xfe], file.subarray(at))),
  );
  assert.deepEqual(
    linesOf(samples),
    linesOf((await read(await open(file))).samples),
  );
});

Deno.test("the length of a large Ogg or FLV file is in its tail", async () => {
  const dice = new Dice(1), recording = drawRecording(dice, "aac");
  const count =
    recording.groups.flat().filter(({ isSound }) => !isSound).length;
  for (
    const [bytes, middle, mebibytes, duration] of [
      [
        fixture("containers/vp8.ogv"),
        (file) => file.lastIndexOf("OggS"),
        1,
        1.2e6,
      ],
      [
        flv(recording, dice),
        (file) => file.indexOf(recording.groups[1][0].data) - 16,
        8,
        1000 * STEP * count,
      ],
    ]
  ) {
    const at = middle(Buffer.from(bytes));
    const file = concat(
      bytes.subarray(0, at),
      new Uint8Array(mebibytes << 20),
      bytes.subarray(at),
    );
    assert.equal(await durationOf(await open(file), CONTEXT), duration);
  }
});
