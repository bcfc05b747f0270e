/**
 * Writes `fixtures/camera.pcap`: a fixture's pictures as a camera sends them,
 * with a sender report, and with two packets out of order.
 *
 * @module
 */
import { captureOf } from "./capture_writer.ts";
import {
  draftsOf,
  picturesOf,
  plainPayloads,
  senderReport,
  write,
} from "./sender.ts";

const FIXTURES = new URL("../../../fixtures/", import.meta.url);

const stream = Deno.readFileSync(new URL("baseline-slices-crop.264", FIXTURES));
const packets = draftsOf(picturesOf(stream), (p) => plainPayloads(p, 600))
  .map(write);
[packets[10], packets[12]] = [packets[12], packets[10]];
Deno.writeFileSync(
  new URL("camera.pcap", FIXTURES),
  captureOf([senderReport(Date.UTC(2025, 0, 1, 12), 0), ...packets]),
);
