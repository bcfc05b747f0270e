import assert from "node:assert/strict";
import { Recogniser } from "./recognise.ts";

function judge(text, only) {
  const recogniser = new Recogniser(only);
  for (const char of text) recogniser.push(Uint8Array.of(char.charCodeAt(0)));
  if (only) recogniser.expectRaw(only);
  const format = recogniser.format();
  return format.codec ?? format.container;
}

Deno.test("other formats are refused by name", () => {
  const packets = (size) => "G".padEnd(size, "\xff").repeat(8);
  const cases = [
    ["\0\0\0\x20ftypisom", "unsupported", /MP4/],
    ["\0\0\x01\x20ftypisom", "unsupported", /MP4/],
    ["\x1a\x45\xdf\xa3", "unsupported", /Matroska/],
    [packets(188), "unsupported", /transport stream/],
    [packets(188).slice(77), "unsupported", /transport stream/],
    ["time" + packets(192), "unsupported", /transport stream/],
    ["\0\0\x01\xb3", "unsupported", /MPEG-2/],
    ["\0\0\0\x19\x67\x64", "unsupported", /avcC/],
    ["--a\r\nContent-Type: image/jpeg", "unsupported", /Motion JPEG/],
    ["<!DOCTYPE html>", "unrecognized", /HTML/],
    ["--a\r\nContent-Disposition: form-data", "unrecognized", /a form/],
    [
      "--a\r\nContent-Type: video/mp4\r\nContent-Disposition: form-data",
      "unrecognized",
      /a form/,
    ],
    ["", "unrecognized", /empty/],
  ];
  for (const [text, code, message] of cases) {
    assert.throws(() => judge(text, "h264"), { code, message });
  }
});

Deno.test("H.264 passes, also when it is joined at any byte", () => {
  assert.equal(judge("\0\0\0\x01\x67\x64\0\x1f"), "h264");
  assert.equal(judge("Garbage\0\0\x01\x67"), "h264");
});

Deno.test("the other codecs are told by their signatures", () => {
  const cases = [
    ["\xff\xd8\xff\xe0", "jpeg"],
    ["\r\n--frame\r\ncontent-type: image/jpeg\r\n", "jpeg"],
    ["--frame\r\n\r\n\xff\xd8\xff\xdb", "jpeg"],
    ["Content-Type: image/jpeg\r\n", "jpeg"],
    ["HTTP/1.0 200 OK\r\n\r\n--a\r\nContent-Type: image/jpeg", "jpeg"],
    ["\0\0\x80\x02\x08", "h263"],
    ["OggS\0\x02", "ogg"],
    ["--\x80\0\0\x01\x67image/jpeg", "h264"],
  ];
  for (const [text, codec] of cases) assert.equal(judge(text), codec);
});
