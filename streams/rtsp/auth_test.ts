import assert from "node:assert/strict";
import { Authenticator } from "./auth.ts";

Deno.test("Digest gives the responses of RFC 7616, 3.9.1", () => {
  for (
    const [algorithm, response] of [
      ["MD5", "8ca523f5e9506fed4657c9700eebdbec"],
      [
        "SHA-256",
        "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1",
      ],
    ]
  ) {
    const login = { username: "Mufasa", password: "Circle of Life" };
    const auth = new Authenticator(login);
    auth.accept([
      `Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=${algorithm}, ` +
      'nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="FQhe"',
    ]);
    const cnonce = "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ";
    const header = auth.authorize("GET", "/dir/index.html", cnonce);
    assert.ok(header.includes(`response="${response}"`), header);
    assert.ok(header.includes('opaque="FQhe"'));
  }
});

Deno.test("quoted text may hold commas, quotes and the name of a scheme", () => {
  const auth = new Authenticator({ username: 'a"\\', password: "" });
  auth.accept(['digest REALM="x, Basic \\"y\\"" nonce=abc']);
  assert.ok(
    auth.authorize("PLAY", "*").startsWith(
      'Digest username="a\\"\\\\", realm="x, Basic \\"y\\"", nonce="abc", ',
    ),
  );
});

Deno.test("the rarer forms of Digest give what Python's hashlib does by 3.4", () => {
  for (
    const [form, response] of [
      [
        "algorithm=SHA-512-256-sess, qop=auth",
        "162d2800daf830629148b4cdb963942d82d120566c99fedb6c4c7efffd89bbd1",
      ],
      ["qop=auth-int", "da9a4d66d6a03c160798f5c1b7062c0d"],
    ]
  ) {
    const auth = new Authenticator({ username: "u", password: "p" });
    auth.accept([`Digest realm="r", nonce="n", ${form}`]);
    assert.ok(auth.authorize("PLAY", "*", "c").includes(`"${response}"`), form);
  }
});
