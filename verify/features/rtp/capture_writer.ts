/**
 * Writes UDP datagrams into capture files, layer by layer.
 *
 * @module
 */
import { bigEndian, concat } from "../../harness/bytes.ts";

/** A UDP header and payload, from port 40000 and without a checksum. */
export function udp(payload: Uint8Array, port: number = 5004): Uint8Array {
  const fields = [40000, port, 8 + payload.length, 0];
  return concat(fields.flatMap((field) => bigEndian(field, 2)), payload);
}

/** A TCP header, from port 554 and with options, and its payload. */
export function tcp(payload: Uint8Array, sequence: number): Uint8Array {
  const ports = [...bigEndian(554, 2), ...bigEndian(40000, 2)];
  const rest = [0, 0, 0, 0, 0x60, 0x18, 0xff, 0xff, 0, 0, 0, 0, 1, 1, 1, 1];
  return concat(ports, bigEndian(sequence, 4), rest, payload);
}

/** IPv4 packets from 192.0.2.`host`, with up to `size` bytes of `body` each. */
export function ipv4(
  body: Uint8Array,
  { size = 65512, id = 0, host = 1, protocol = 17 }: Record<string, number> =
    {},
): Uint8Array[] {
  return cut(body, size).map(({ part, offset, more }) => {
    const words = [0x4500, 20 + part.length, id, more << 13 | offset / 8]
      .concat(0x4000 | protocol, 0, 0xc000, 0x200 | host, 0xc000, 0x2fe);
    words[5] = ~(words.reduce((sum, word) => sum + word) % 0xffff);
    return concat(words.flatMap((word) => bigEndian(word, 2)), part);
  });
}

/** IPv6 packets with a hop-by-hop header, and up to `size` bytes of `body` each. */
export function ipv6(
  body: Uint8Array,
  { size = 65496, id = 0 }: Record<string, number> = {},
): Uint8Array[] {
  const address = (host: number): Uint8Array =>
    concat([0x20, 1, 0x0d, 0xb8], new Uint8Array(11), [host]);
  return cut(body, size).map(({ part, offset, more }, _, all) => {
    const rest = concat(
      [all.length > 1 ? 44 : 17, 0, 1, 4, 0, 0, 0, 0],
      all.length > 1
        ? [17, 0, ...bigEndian(offset | more, 2), ...bigEndian(id, 4)]
        : [],
      part,
    );
    const head = [0x60, 0, 0, 0, ...bigEndian(rest.length, 2), 0, 64];
    return concat(head, address(1), address(2), rest);
  });
}

function cut(
  body: Uint8Array,
  size: number,
): { part: Uint8Array; offset: number; more: number }[] {
  return Array.from({ length: Math.ceil(body.length / size) }, (_, i) => ({
    part: body.subarray(i * size, (i + 1) * size),
    offset: i * size,
    more: Number((i + 1) * size < body.length),
  }));
}

/** A link layer: its LINKTYPE number, and the header before an IP packet. */
export interface Link {
  readonly type: number;
  header(ip: Uint8Array): number[];
}

const zeros = (count: number): number[] => Array(count).fill(0);
const etherType = (ip: Uint8Array): number[] =>
  ip[0] >> 4 === 4 ? [8, 0] : [0x86, 0xdd];

/** The link layers, by name. */
export const LINKS: Record<string, Link> = {
  ethernet: { type: 1, header: (ip) => [...zeros(12), ...etherType(ip)] },
  doubleVlan: {
    type: 1,
    header: (ip) =>
      [...zeros(12), 0x88, 0xa8, 0, 1, 0x81, 0, 0, 2].concat(etherType(ip)),
  },
  pppoe: {
    type: 1,
    header: (ip) =>
      [...zeros(12), 0x88, 0x64, 0x11, 0, 0, 1, ...bigEndian(ip.length + 2, 2)]
        .concat(0, ip[0] >> 4 === 4 ? 0x21 : 0x57),
  },
  cooked: { type: 113, header: (ip) => [...zeros(14), ...etherType(ip)] },
  cooked2: { type: 276, header: (ip) => [...etherType(ip), ...zeros(18)] },
  loopback: { type: 0, header: (ip) => [ip[0] >> 4 === 4 ? 2 : 30, 0, 0, 0] },
  raw: { type: 101, header: () => [] },
};

/** How a capture is written. */
export interface CaptureLayout {
  readonly link?: Link;
  readonly pcapng?: boolean;
  readonly bigEndian?: boolean;
  readonly snapLength?: number;
}

/** A capture of IP packets, 5 ms apart. */
export function capture(
  packets: Uint8Array[],
  layout: CaptureLayout = {},
): Uint8Array {
  const { link = LINKS.ethernet, snapLength = 262144 } = layout;
  const ints = (size: number, ...values: number[]): number[] =>
    values.flatMap((value) =>
      layout.bigEndian
        ? bigEndian(value, size)
        : bigEndian(value, size).reverse()
    );
  const block = (type: number, ...parts: ArrayLike<number>[]): Uint8Array => {
    const body = concat(...parts);
    const padding = zeros(-body.length & 3);
    const length = ints(4, 12 + body.length + padding.length);
    return concat(ints(4, type), length, body, padding, length);
  };
  const records = packets.map((ip, i) => {
    const frame = concat(link.header(ip), ip);
    const kept = frame.subarray(0, snapLength);
    const sizes = ints(4, kept.length, frame.length);
    return layout.pcapng
      ? block(6, ints(4, 1, 0, 5000 * i), sizes, kept)
      : concat(ints(4, Math.floor(i / 200), i % 200 * 5000), sizes, kept);
  });
  const head = layout.pcapng
    ? [
      block(0x0a0d0d0a, ints(4, 0x1a2b3c4d), ints(2, 1, 0), ints(4, -1, -1)),
      // An interface that has no packets, and a block of names.
      block(1, ints(2, 127, 0), ints(4, snapLength)),
      block(1, ints(2, link.type, 0), ints(4, snapLength)),
      block(4, zeros(4)),
    ]
    : [
      ints(4, 0xa1b2c3d4),
      ints(2, 2, 4),
      ints(4, 0, 0, snapLength, link.type),
    ];
  return concat(...head, ...records);
}

/** A plain pcap of one flow's datagrams. */
export function captureOf(datagrams: Uint8Array[]): Uint8Array {
  return capture(datagrams.flatMap((datagram) => ipv4(udp(datagram))));
}
