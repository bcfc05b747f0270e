/**
 * From a captured frame, through its link layer and IP, to RTP and RTCP.
 * Checksums are not checked: a sender's own capture lacks them.
 *
 * @module
 */
import { int32, uint16 } from "../rtp/packet.ts";
import type { LinkFrame } from "./file.ts";
import { Reassembler } from "./fragments.ts";
import { InterleavedReader, opensInterleaved } from "./interleaved.ts";
import { descriptionsIn, isAnnouncement, opensMessage } from "./signalling.ts";

/** A UDP datagram, or a packet out of TCP. It may be a view of the frame. */
export interface Datagram {
  /** Sender and receiver, as in `192.0.2.1:5004 > [2001:db8::2]:5004`. */
  readonly flow: string;
  readonly payload: Uint8Array;
  /** Session descriptions that have come since the last datagram. */
  readonly descriptions?: readonly Description[];
}

/** An SDP, and the flow that it came on. */
export interface Description {
  readonly flow: string;
  readonly text: string;
}

const MAX_DESCRIPTIONS = 64;
const MAX_CONNECTIONS = 32;
const TCP = 6;
const UDP = 17;
const IPV6_FRAGMENT = 44;
/** Hop-by-hop options, routing, and destination options (RFC 8200, 4). */
const IPV6_EXTENSIONS = [0, 43, 60];
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
const PPPOE = 0x8864;

/** By LINKTYPE number: the header's size, and where it has an EtherType. */
const LINKS = new Map<number, { size: number; etherType?: number }>([
  [0, { size: 4 }], // NULL, the loopback of BSD, macOS and Windows
  [1, { size: 14, etherType: 12 }], // ETHERNET
  [12, { size: 0 }], // RAW, by the number that some systems give it
  [14, { size: 0 }], // The same
  [101, { size: 0 }], // RAW
  [108, { size: 4 }], // LOOP
  [113, { size: 16, etherType: 14 }], // LINUX_SLL
  [228, { size: 0 }], // IPV4
  [229, { size: 0 }], // IPV6
  [276, { size: 20, etherType: 0 }], // LINUX_SLL2
]);

/** Finds RTP and RTCP in frames, and notes why some frames had none. */
export class NetworkReader {
  /** A link type that was met and is not read. */
  unknownLinkType: number | undefined;
  /** Whether the capture kept only the head of some packet. */
  snapped = false;
  readonly #emit: (datagram: Datagram) => void;
  readonly #fragments = new Reassembler();
  readonly #connections = new Map<string, InterleavedReader>();
  /** The connections that have had text. It is read once media follows it. */
  readonly #talking = new Map<string, InterleavedReader>();
  #descriptions: Description[] = [];
  /** Addresses and ports of the last packet, whose flow most others share. */
  #lastKey = new Uint8Array(0);
  #lastFlow = "";

  constructor(emit: (datagram: Datagram) => void) {
    this.#emit = emit;
  }

  read({ linkType, bytes }: LinkFrame): void {
    const link = LINKS.get(linkType);
    if (!link) return void (this.unknownLinkType = linkType);
    let start = link.size;
    if (link.etherType !== undefined) {
      let type = uint16(bytes, link.etherType);
      for (; VLAN_TAGS.includes(type); start += 4) {
        type = uint16(bytes, start + 2);
      }
      if (type === PPPOE) start += 8;
      else if (type !== 0x0800 && type !== 0x86dd) return;
    }
    const version = bytes[start] >> 4;
    if (version === 4) this.#readIpv4(bytes.subarray(start));
    else if (version === 6) this.#readIpv6(bytes.subarray(start));
  }

  /** Gives up on the TCP segments that are missing. */
  flush(): void {
    for (const connection of this.#connections.values()) connection.flush();
  }

  #readIpv4(ip: Uint8Array): void {
    const start = 4 * (ip[0] & 15);
    const protocol = ip[9];
    if (protocol !== UDP && protocol !== TCP || start < 20) return;
    // A packet that the network card is still to segment may have length 0.
    const end = uint16(ip, 2) || ip.length;
    if (end > ip.length) return void (this.snapped = true);
    const addresses = ip.subarray(12, 20);
    let body: Uint8Array | undefined = ip.subarray(start, end);
    const field = uint16(ip, 6) & 0x3fff;
    if (field !== 0) {
      const key = `${addresses} ${protocol} ${uint16(ip, 4)}`;
      body = this.#fragments.add(
        key,
        8 * (field & 0x1fff),
        body,
        field < 0x2000,
      );
    }
    if (body) this.#readTransport(protocol, addresses, body);
  }

  #readIpv6(ip: Uint8Array): void {
    const end = 40 + uint16(ip, 4);
    let next = ip[6];
    let start = 40;
    while (IPV6_EXTENSIONS.includes(next)) {
      next = ip[start];
      start += 8 + 8 * ip[start + 1];
    }
    const protocol = next === IPV6_FRAGMENT ? ip[start] : next;
    if (protocol !== UDP && protocol !== TCP) return;
    if (end > ip.length) return void (this.snapped = true);
    const addresses = ip.subarray(8, 40);
    let body: Uint8Array | undefined = ip.subarray(start, end);
    if (next === IPV6_FRAGMENT) {
      const field = uint16(body, 2);
      const key = `${addresses} ${int32(body, 4)}`;
      body = this.#fragments.add(
        key,
        field & ~7,
        body.subarray(8),
        !(field & 1),
      );
    }
    if (body) this.#readTransport(protocol, addresses, body);
  }

  #readTransport(
    protocol: number,
    addresses: Uint8Array,
    body: Uint8Array,
  ): void {
    if (protocol === TCP) return this.#readTcp(addresses, body);
    const length = uint16(body, 4);
    if (length > body.length || length < 16) return;
    const payload = body.subarray(8, length);
    // Naming a flow is costly, so other traffic is told by its first bytes.
    if (payload[0] >> 6 === 2) {
      this.#give(this.#flowOf(addresses, body), payload);
    } else if (
      opensMessage(payload) || isAnnouncement(payload, uint16(body, 2))
    ) {
      this.#describe(this.#flowOf(addresses, body), payload);
    }
  }

  #give(flow: string, payload: Uint8Array): void {
    const own = this.#connections.get(flow);
    if (own?.hasText) this.#talking.set(flow, own);
    if (this.#talking.size > 0) {
      for (const [flow, connection] of this.#talking) {
        this.#describe(flow, connection.takeText());
      }
      this.#talking.clear();
    }
    if (this.#descriptions.length === 0) return this.#emit({ flow, payload });
    this.#emit({ flow, payload, descriptions: this.#descriptions.splice(0) });
  }

  #describe(flow: string, message: Uint8Array): void {
    const found = descriptionsIn(message).map((text) => ({ flow, text }));
    this.#descriptions = [...this.#descriptions, ...found]
      .slice(-MAX_DESCRIPTIONS);
  }

  #readTcp(addresses: Uint8Array, tcp: Uint8Array): void {
    const data = tcp.subarray(Math.max(20, 4 * (tcp[12] >> 4)));
    if (data.length === 0) return;
    const flow = this.#flowOf(addresses, tcp);
    const sequence = int32(tcp, 4);
    let connection = this.#connections.get(flow);
    if (!connection && !opensInterleaved(data)) return;
    connection ??= new InterleavedReader(
      sequence,
      (payload) => this.#give(flow, payload),
    );
    // The one that was heard from longest ago comes first, and gives way.
    this.#connections.delete(flow);
    this.#connections.set(flow, connection);
    if (this.#connections.size > MAX_CONNECTIONS) {
      this.#connections.delete(this.#connections.keys().next().value!);
    }
    connection.add(sequence, data);
    if (connection.hasText && this.#talking.size < MAX_CONNECTIONS) {
      this.#talking.set(flow, connection);
    }
  }

  #flowOf(addresses: Uint8Array, ports: Uint8Array): string {
    const key = this.#lastKey;
    let same = key.length === 4 + addresses.length;
    for (let i = 0; same && i < key.length; i++) {
      same = key[i] === (i < 4 ? ports[i] : addresses[i - 4]);
    }
    if (same) return this.#lastFlow;
    this.#lastKey = Uint8Array.of(...ports.subarray(0, 4), ...addresses);
    const half = addresses.length / 2;
    const from = `${textOf(addresses.subarray(0, half))}:${uint16(ports, 0)}`;
    const to = `${textOf(addresses.subarray(half))}:${uint16(ports, 2)}`;
    return this.#lastFlow = `${from} > ${to}`;
  }
}

function textOf(address: Uint8Array): string {
  if (address.length === 4) return address.join(".");
  const groups = Array.from(
    { length: 8 },
    (_, i) => uint16(address, 2 * i).toString(16),
  );
  return `[${groups.join(":").replace(/(^|:)0(:0)+(:|$)/, "::")}]`;
}
