/**
 * The shipped modules' prediction and transform kernels against their oracles. The
 * records that drive them come in place of the software path's.
 *
 * @module
 */
import assert from "node:assert/strict";
import fc from "fast-check";
import * as R from "../../../../core/hevc/record.ts";
import { createHevcBackend } from "../../../../hw/host/hevc/backend.ts";
import { hevcModules } from "../../../../hw/host/hevc/module.ts";
import { Dice, times } from "../../../harness/dice.ts";
import type { Trial } from "../../../harness/fuzz/registry.ts";
import { makeScene, type Picture, type Scene, type Square } from "./scene.ts";
import { bytesOf, Subject, unitHead } from "./subject.ts";

function pcmUnit(scene: Scene, picture: Picture, unit: Square): number[] {
  const { x, y, size } = unit;
  const bytes = unitHead(scene, unit, R.CU_INTRA | R.CU_PCM);
  scene.components.forEach(({ shiftX, shiftY }, c) => {
    for (const row of picture[c].slice(y >> shiftY, y + size >> shiftY)) {
      for (const sample of row.slice(x >> shiftX, x + size >> shiftX)) {
        bytes.push(sample & 255, sample >> 8);
      }
    }
  });
  return bytes;
}

/** The records of a picture. `subject` takes the place of that unit's samples. */
function recordsOf(
  scene: Scene,
  picture: Picture,
  subject?: number[],
): Uint8Array[] {
  return scene.units.map((units, address) => {
    const body = ([] as number[]).concat(
      ...units.map((unit) =>
        unit === scene.subject && subject || pcmUnit(scene, picture, unit)
      ),
    );
    const record = new Uint8Array(R.RECORD_UNITS + body.length);
    record.set(bytesOf(address, 4), R.RECORD_ADDRESS);
    record.set(bytesOf(record.length, 4), R.RECORD_LENGTH);
    record.set(body, R.RECORD_UNITS);
    return record;
  });
}

function check(
  module: WebAssembly.Module,
  deep: boolean,
  isIntra: boolean,
  dice: Dice,
): void {
  const scene = makeScene(dice, deep), { header, pictures } = scene;
  const subject = new Subject(scene, dice, isIntra).make();
  let records: Uint8Array[];
  const backend = createHevcBackend({ get: () => module }, {
    parser: (_, emit) => records.forEach((record) => emit(record)),
  });
  try {
    backend.configure(header.pps.sps);
    const list = times(
      isIntra ? 0 : 2,
      (surface) => ({ surface, poc: surface, longTerm: false, missing: false }),
    );
    for (let surface = isIntra ? 2 : 0; surface < 3; surface++) {
      const isLast = surface === 2;
      records = recordsOf(
        scene,
        pictures[surface],
        isLast ? subject : undefined,
      );
      backend.beginPicture({
        surface,
        poc: surface,
        pps: header.pps,
        concealment: { mode: "off" },
        unfiltered: true,
      });
      backend.decodeSegment({
        header,
        payload: new Uint8Array(),
        dataOffset: 0,
        lists: isLast ? [list, list] : [[], []],
      });
      assert.equal(backend.endPicture(), 0);
    }
    const planes = backend.planes(2);
    pictures[2].forEach((expected, c) => {
      const { data: { buffer, byteOffset }, stride } = planes[c];
      expected.forEach((row, y) => {
        const Row = deep ? Uint16Array : Uint8Array;
        const start = byteOffset + y * stride;
        const actual = new Row(buffer as ArrayBuffer, start, row.length);
        const x = row.findIndex((sample, x) => sample !== actual[x]);
        assert.equal(x, -1, `Component ${c} differs at ${x}, ${y}`);
      });
    });
  } finally {
    backend.dispose();
  }
}

/** The properties, for both builds. */
export async function hevcKernels(): Promise<Trial[]> {
  const trials: Trial<number>[] = [];
  for (const deep of [false, true]) {
    const module = await hevcModules.load(deep ? "_deep" : "");
    for (const kind of ["intra", "inter"]) {
      trials.push({
        name: `hevc-${kind}${deep ? "-deep" : ""}`,
        claim: `An ${kind} unit of ${
          deep ? "deep" : "8-bit"
        } samples, with its residual, is what the standard gives`,
        arbitrary: fc.noBias(fc.nat()),
        numRuns: 400,
        predicate: (seed) =>
          check(module, deep, kind === "intra", new Dice(seed)),
      });
    }
  }
  return trials;
}
