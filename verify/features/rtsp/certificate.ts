/** Makes a certificate for tests, so that no private key is stored. @module */
import { Buffer } from "node:buffer";
import { generateKeyPairSync, sign } from "node:crypto";
import { bigEndian, concat } from "../../harness/bytes.ts";

/** A value in DER (X.690, 8.1), with its length in the shortest form. */
function der(tag: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const body = concat(...parts);
  const count = body.length < 256 ? 1 : 2;
  const long = body.length < 128 ? [] : [0x80 | count];
  return concat([tag, ...long, ...bigEndian(body.length, count)], body);
}

const sequence = (...parts: ArrayLike<number>[]): Uint8Array =>
  der(0x30, ...parts);
const oid = (hex: string): Uint8Array => der(6, Buffer.from(hex, "hex"));

/** A new key, and its self-signed certificate for 127.0.0.1 (RFC 5280, 4.1). */
export function selfSigned(): { key: string; cert: string } {
  const { publicKey, privateKey } = generateKeyPairSync("ec", {
    namedCurve: "P-256",
  });
  const ecdsaWithSha256 = sequence(oid("2a8648ce3d040302"));
  const commonName = sequence(oid("550403"), der(12, Buffer.from("camera")));
  const name = sequence(der(0x31, commonName));
  const address = sequence(der(0x87, [127, 0, 0, 1]));
  const signed = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1]),
    ecdsaWithSha256,
    name,
    sequence(
      der(23, Buffer.from("200101000000Z")),
      der(24, Buffer.from("99991231235959Z")),
    ),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(sequence(oid("551d11"), der(4, address)))),
  );
  const signature = der(3, [0], sign("sha256", signed, privateKey));
  const lines = Buffer.from(sequence(signed, ecdsaWithSha256, signature))
    .toString("base64").replace(/.{1,64}/g, "$&\n");
  return {
    key: `${privateKey.export({ type: "pkcs8", format: "pem" })}`,
    cert: `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`,
  };
}
