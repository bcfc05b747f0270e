// The generators write next to no VUI. This one takes every branch of Annex E.
import assert from "node:assert/strict";
import { picStructOf } from "../../../core/h264/sei.ts";
import { parseVui as parseH264Vui } from "../../../core/h264/vui.ts";
import { BitReader } from "../../../core/h26x/bit_reader.ts";
import { parseVps } from "../../../core/hevc/vps.ts";
import { parseVui } from "../../../core/hevc/vui.ts";
import { BitWriter } from "../../harness/bit_writer.ts";
import { Dice, times } from "../../harness/dice.ts";

/** Each descriptor draws a value, writes it, and gives it back. */
class Drawing {
  bits = new BitWriter();
  constructor(seed) {
    this.dice = new Dice(seed);
  }
  flag() {
    return this.bits.flag(this.dice.chance(0.6));
  }
  u(size, min = 0, max = 2 ** size - 1) {
    const value = this.dice.edgy(min, max);
    this.bits.u(size, value);
    return value;
  }
  ue(max = 99, min = 0) {
    const value = this.dice.edgy(min, max);
    this.bits.ue(value);
    return value;
  }
  /** `parse` must read all that was drawn, and give the members of `expected`. */
  assertRead(parse, expected) {
    const end = this.bits.position;
    const reader = new BitReader(this.bits.finish(), 0), found = parse(reader);
    const members = Object.keys(expected).map((key) => [key, found[key]]);
    assert.deepEqual([Object.fromEntries(members), reader.position], [
      expected,
      end,
    ]);
    return found;
  }
}

function display(d) {
  const vui = {};
  if (d.flag() && d.u(8, 255)) vui.pixelAspectRatio = [d.u(16, 1), d.u(16, 1)];
  vui.overscan = d.flag() ? d.flag() : undefined;
  if (d.flag()) {
    const format = d.u(3);
    vui.videoFormat = format < 5 ? format : undefined;
    d.flag();
    vui.colorCodes = d.flag()
      ? { primaries: d.u(8), transfer: d.u(8), matrix: d.u(8) }
      : undefined;
  }
  vui.chromaLocation = d.flag() ? [d.ue(5), d.ue(5)][0] : undefined;
  return vui;
}

/** Ticks in a second. */
const clock = (d) => {
  const tick = d.u(32, 1000, 1001);
  return d.u(32, 1, 10 ** 6) / tick;
};
const highest = (rates) => rates.length > 0 ? Math.max(...rates) : undefined;

Deno.test("H.264's VUI is read as E.1 has it, and places pic_struct (D.1.3)", () => {
  for (let seed = 1; seed <= 150; seed++) {
    const d = new Drawing(seed), rates = [];
    d.bits.flag(true);
    const vui = { ...display(d), hrds: undefined };
    vui.frameRate = d.flag() ? [clock(d) / 2, d.flag()][0] : undefined;
    for (const _ of ["nal", "vcl"]) {
      if (!d.flag()) continue;
      const cpbCount = d.ue(31) + 1, [scale] = [d.u(4), d.u(4)];
      times(
        cpbCount,
        () => rates.push([d.ue() + 1, d.ue(), d.flag()][0] * 2 ** (6 + scale)),
      );
      (vui.hrds ??= []).push({
        cpbCount,
        initialDelayLength: d.u(5) + 1,
        removalDelayLength: d.u(5) + 1,
        outputDelayLength: d.u(5) + 1,
        timeOffsetLength: d.u(5),
      });
    }
    if (vui.hrds) d.flag();
    vui.bitRate = highest(rates);
    vui.picStructPresent = d.flag();
    vui.maxNumReorderFrames = d.flag()
      ? [d.flag(), times(4, () => d.ue(15)), d.ue(16), d.ue(16)][2]
      : undefined;
    const found = d.assertRead(parseH264Vui, vui);

    const timing = new Drawing(seed), hrd = vui.hrds?.at(-1);
    if (hrd) timing.u(hrd.removalDelayLength, 0, 1);
    if (hrd) timing.u(hrd.outputDelayLength, 0, 1);
    const picStruct = timing.u(4, 0, 9);
    assert.equal(
      picStructOf([{ type: 1, data: timing.bits.finish() }], found),
      vui.picStructPresent && picStruct <= 8 ? picStruct : undefined,
    );
  }
});

/** The part of hrd_parameters() that all sub-layers share (E.2.2). */
function commonHrd(d) {
  const kinds = ["nal", "vcl"].filter(() => d.flag());
  if (kinds.length === 0) return undefined;
  const subPicture = !d.flag() ? undefined : {
    incrementLength: [d.u(8), d.u(5)][1] + 1,
    inPictureTiming: d.flag(),
    outputDelayLength: d.u(5) + 1,
  };
  return {
    kinds,
    subPicture,
    rateUnit: 2 ** (6 + times(subPicture ? 3 : 2, () => d.u(4))[0]),
    initialDelayLength: d.u(5) + 1,
    removalDelayLength: d.u(5) + 1,
    outputDelayLength: d.u(5) + 1,
  };
}

function subLayerHrds(d, hrd, layers) {
  const rates = [];
  const counts = times(layers, () => {
    const fixed = d.flag() || d.flag();
    if (fixed) d.ue();
    const count = !fixed && d.flag() ? 1 : d.ue(31) + 1;
    times(count * (hrd?.kinds.length ?? 0), () => {
      const [rate] = times(hrd.subPicture ? 4 : 2, () => d.ue());
      rates.push((rate + 1) * hrd.rateUnit);
      d.flag();
    });
    return count;
  });
  return { cpbCount: counts.at(-1), bitRate: highest(rates) };
}

const timing = (d) => [clock(d), d.flag() && d.ue()][0];

Deno.test("HEVC's VUI is read as E.2 has it", () => {
  for (let seed = 1; seed <= 100; seed++) {
    const d = new Drawing(seed), layers = d.dice.between(1, 3);
    const vui = display(d);
    [, vui.fieldSequence, vui.picStructPresent] = times(3, () => d.flag());
    if (d.flag()) times(4, () => d.ue());
    vui.frameRate = d.flag() ? timing(d) : undefined;
    if (vui.frameRate && d.flag()) {
      Object.assign(vui, subLayerHrds(d, vui.hrd = commonHrd(d), layers));
    }
    if (d.flag()) times(8, (i) => i < 3 ? d.flag() : d.ue());
    const found = {};
    d.assertRead((bits) => parseVui(bits, layers, found) ?? found, vui);
  }
});

Deno.test("a VPS is read as 7.3.2.1 and 7.3.3 have it", () => {
  for (let seed = 1; seed <= 100; seed++) {
    const d = new Drawing(seed), profile = () => times(11, () => d.u(8));
    const [id, , layers] = [d.u(4), d.u(8), d.u(3, 0, 6) + 1, d.u(17)];
    profile();
    d.u(8);
    const present = times(layers - 1, () => [d.flag(), d.flag()]);
    if (layers > 1) d.u(2 * (9 - layers));
    for (const [hasProfile, hasLevel] of present) {
      if (hasProfile) profile();
      if (hasLevel) d.u(8);
    }
    times(3 * (d.flag() ? layers : 1), () => d.ue(15));
    const ids = d.u(6, 0, 3) + 1, sets = d.ue(2) + 1;
    times((sets - 1) * ids, () => d.flag());
    const frameRate = d.flag() ? timing(d) : undefined;
    let hrd;
    times(frameRate ? d.ue(sets) : 0, (i) => {
      d.ue(sets - 1);
      if (i === 0 || d.flag()) hrd = commonHrd(d);
      subLayerHrds(d, hrd, layers);
    });
    d.flag();
    d.assertRead(parseVps, { id, frameRate });
  }
});
