// Answers each JSON line of standard input with the key that warcio.js computes.
// The lines are those that keys.py reads. The argument is the folder that holds node_modules.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";

const { CDXIndexer, getSurt } = createRequire(resolve(process.argv[2], "keys.js"))("warcio");

function record(type, url, head, body) {
  const block = Buffer.concat([Buffer.from(`${head}\r\n\r\n`), body]);
  const fields = [
    "WARC/1.1",
    `WARC-Type: ${type}`,
    `WARC-Target-URI: ${url}`,
    "WARC-Date: 2024-01-01T00:00:00Z",
    `Content-Type: application/http; msgtype=${type}`,
    `Content-Length: ${block.length}`,
  ];
  return Buffer.concat([Buffer.from(`${fields.join("\r\n")}\r\n\r\n`), block, Buffer.from("\r\n\r\n")]);
}

// It is the indexer that cuts a long body, so a request goes in as an archive.
async function key({ url, method, content_type, body }) {
  if (method === undefined) {
    return getSurt(url);
  }
  const reader = [
    record("response", url, "HTTP/1.1 200 OK\r\nContent-Type: text/html", Buffer.from("ok")),
    record("request", url, `${method} / HTTP/1.1\r\nContent-Type: ${content_type}`, Buffer.from(body, "base64")),
  ].map((bytes) => new Uint8Array(bytes));
  const indexer = new CDXIndexer({ format: "cdxj" });
  for await (const capture of indexer.iterIndex([{ filename: "a.warc", reader }])) {
    return indexer.serialize(capture).split(" 2024")[0];
  }
}

const print = console.log;
console.log = console.warn = () => {};
for (const line of readFileSync(0, "utf8").split("\n").filter(Boolean)) {
  print(JSON.stringify({ warcio: await key(JSON.parse(line)).catch(() => null) }));
}
