import fc from "fast-check";
import { share } from "../../harness/property.ts";
import { HEAP } from "../../../hw/asm/pixels/memory_map.ts";
import { workspaceFor } from "../../../hw/host/pixels/workspace.ts";
import { jfifPixel } from "./jfif_oracle.ts";
import { tabulate } from "./oracle.ts";
import { makePicture } from "./pictures.ts";
import {
  assertClose,
  copy,
  layPixel,
  rectOf,
  RGB_FORMATS,
  side,
} from "./test_support.ts";

function check(picture, format, rect) {
  const pixels = tabulate(
    rect.width,
    rect.height,
    (x, y) => jfifPixel(picture, rect.x + x, rect.y + y),
  );
  workspaceFor().bytes.fill(0x7b, HEAP);
  const bytes = copy(picture, { format, rect });
  assertClose(
    format,
    bytes,
    pixels.flat().flatMap((rgb) => layPixel(format, rgb)),
    0,
  );
}

Deno.test("A JPEG picture, or any part of it, has the pixels of libjpeg", () => {
  const request = fc.record({
    format: fc.constantFrom("I420", "I422", "I444"),
    width: side(70),
    height: side(20),
    padding: fc.nat(19),
    seed: fc.integer(),
  }).chain((spec) =>
    fc.tuple(fc.constant(spec), fc.constantFrom(...RGB_FORMATS), rectOf(spec))
  );
  fc.assert(
    fc.property(
      request,
      ([spec, format, rect]) =>
        check(makePicture({ ...spec, jfif: true }), format, rect),
    ),
    { seed: 5, numRuns: share(400) },
  );
});

Deno.test("Every Cb and Cr of a JPEG picture is rounded as in libjpeg", () => {
  const size = { width: 256, height: 256 };
  for (const [format, luma] of [["RGB", 20], ["BGR", 235]]) {
    const sample = (plane, x, y) => [luma, x, y][plane];
    const picture = makePicture({
      ...size,
      format: "I444",
      jfif: true,
      sample,
    });
    check(picture, format, { x: 0, y: 0, ...size });
  }
});
