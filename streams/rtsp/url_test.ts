import assert from "node:assert/strict";
import { parseTarget, redirect } from "./url.ts";

Deno.test("a URL is split as people write it", () => {
  for (
    const [text, url, port, password] of [
      ["RTSP://Cam.test", "rtsp://cam.test", 554],
      ["rtsps://u:p@[::1]/a", "rtsps://[::1]/a", 322, "p"],
      ["rtsp://u:p@cam:80?x", "rtsp://cam:80?x", 80, "p"],
      ["rtsp://u:p@ss:1@cam/a", "rtsp://cam/a", 554, "p@ss:1"],
      ["rtsp://u:12#4@cam/a", "rtsp://cam/a", 554, "12#4"],
      ["rtsp://u:p/w?%@cam/a", "rtsp://cam/a", 554, "p/w?%"],
      ["rtsp://cam/user=u&password=a@b", "rtsp://cam/user=u&password=a@b", 554],
    ]
  ) {
    const target = parseTarget(text);
    assert.deepEqual(
      [target.url, target.port, target.login?.password],
      [url, port, password],
    );
  }
});

Deno.test("a host that may be a piece of a password is not shown", () => {
  for (const text of ["rtsp://u:123/x@cam/", "rtsp://u:p@ss/x@cam/"]) {
    assert.equal(parseTarget(text).subject, "The camera");
  }
});

Deno.test("a redirect keeps the login only for the same host and port", () => {
  const from = parseTarget("rtsp://u:p@cam/a");
  const kept = ["rtsp://CAM:554/b", "/b", "rtsp://cam2/a", "rtsp://cam:555/a"]
    .map((location) => redirect(from, location).login !== undefined);
  assert.deepEqual(kept, [true, true, false, false]);
});
