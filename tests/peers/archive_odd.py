"""Writes odd archives into the folder that is named, one oddity each, plain and gzip."""

import gzip
import pathlib
import sys
import zlib
from itertools import chain

URL = "http://example.org/"
CHUNKS = b"5\r\nhello\r\n6;x=y\r\n world\r\n0\r\n\r\n"


def encode(text):
    return text if isinstance(text, bytes) else text.encode()


def http(start="HTTP/1.1 200 OK", headers="Content-Type: text/html\r\n", body=b"hello"):
    return encode(start) + b"\r\n" + encode(headers) + b"\r\n" + body


RESPONSE = http()


def warc(block=RESPONSE, kind="response", url=URL, date="2024-01-02T03:04:05Z", more="", version="WARC/1.0",
         mime="application/http; msgtype=response", eol=b"\r\n", end=b"\r\n\r\n", id="<urn:x:1>"):
    fields = [("WARC-Type", kind), ("WARC-Record-ID", id), ("WARC-Target-URI", url), ("WARC-Date", date),
              ("Content-Type", mime), ("Content-Length", str(len(block)))]
    lines = [encode(version)] + [encode(name) + b": " + encode(value) for name, value in fields if value is not None]
    return eol.join(lines + encode(more).splitlines()) + eol + eol + block + end


def request(method="POST", body=b"a=1", mime="application/x-www-form-urlencoded", headers=None, to="<urn:x:1>", **rest):
    headers = f"Content-Length: {len(body)}\r\n" if headers is None else headers
    block = http(f"{method} / HTTP/1.1", (f"Content-Type: {mime}\r\n" if mime else "") + headers, body)
    more = f"WARC-Concurrent-To: {to}" if to else ""
    return warc(block, "request", more=more, mime="application/http; msgtype=request", id="<urn:x:2>", **rest)


def arc(block=RESPONSE, url=URL, date="20240102030405", mime="text/plain", more="", end=b"\n"):
    return encode(url) + encode(f" 192.0.2.7 {date} {mime} {more}{len(block)}\n") + block + end


DESCRIPTION = b"1 0 Test\nURL IP-address Archive-date Content-type Archive-length\n"
FILEDESC = arc(DESCRIPTION, "filedesc://a.arc")
SHA = "sha1:3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ"
BACK = "WARC-Concurrent-To: <urn:x:2>"


def typed(value):
    return [warc(http(headers=b"Content-Type:" + encode(value) + b"\r\n"))]


CASES = {
    "no-digest": [warc()],
    "block-digest-only": [warc(more=f"WARC-Block-Digest: {SHA}")],
    "digest-odd": [warc(more=f"WARC-Payload-Digest: {it}") for it in ["sha256:abcd", "", "-", SHA[5:], "a:b:c", "SHA-1:" + SHA[5:]]],
    "chunked": [warc(http(headers="Transfer-Encoding: chunked\r\n", body=CHUNKS))],
    "gzip-body": [warc(http(headers="Content-Encoding: gzip\r\n", body=gzip.compress(b"hello", mtime=0)))],
    "http-length-short": [warc(http(headers="Content-Length: 2\r\n"))],
    "date-fraction": [warc(date=f"2024-01-02T03:04:05.{it}Z", version="WARC/1.1") for it in ["1", "999", "123456", "123456789"]],
    "date-no-zone": [warc(date="2024-01-02T03:04:05")],
    "date-zone": [warc(date="2024-01-02T03:04:05+02:00")],
    "date-space": [warc(date="2024-01-02 03:04:05")],
    "date-day": [warc(date="2024-01-02")],
    "date-minute": [warc(date="2024-01-02T03:04Z")],
    "date-digits": [warc(date="20240102030405")],
    "date-none": [warc(date=None)],
    "url-brackets": [warc(url=f"<{URL}>"), warc(url=f"<{URL}")],
    "url-space": [warc(url=URL + "a b?c d"), warc(url=URL + "a\tb")],
    "url-utf8": [warc(url="http://bücher.example/é😀")],
    "url-latin1": [warc(url=b"http://example.org/\xe9")],
    "url-bad-port": [warc(url="http://Example.org:x/A")],
    "url-upper": [warc(url="HTTP://EXAMPLE.ORG/")],
    "url-none": [warc(kind="resource", url=None), warc()],
    "url-none-metadata": [warc(kind="metadata", url=None, mime="text/plain"), warc()],
    "url-empty": [warc(url=""), warc()],
    "url-schemes": [warc(url=it) for it in ["ftp://example.org/a", "urn:x:y", "whois://a/b", "file:///a", "httpx://a/"]],
    "dns": [warc(b"20240102030405\nexample.org. 1 IN A 192.0.2.7\n", url="dns:example.org", mime="text/dns")],
    "mime": [*chain.from_iterable(map(typed, [" Text/HTML; charset=x", "text/html ;a", " text/html charset=x", "", " ;a", " a/b,c/d", " a\tb",
                            " é/x", b" \xe9/x", ' "a/b"', "\r\n a/b", " a/b\r\nContent-Type: c/d", " -", " a\u00a0b"]))],
    "mime-name": [warc(http(headers=it + "\r\n")) for it in ["content-type: a/b", "Content-Type : a/b", " Content-Type: a/b", "junk\r\nContent-Type: a/b", "A: b\r\n \r\nContent-Type: a/b"]],
    "status": [warc(http(it)) for it in ["HTTP/1.1 200", "HTTP/2 404 x", "HTTP/1.1  301  x", "HTTP/1.1", "HTTP/1.1 abc d", "ICY 200 OK",
                                         "http/1.0 99999 x", "HTTP/1.1 200OK", "HTTP/1.1\t200\tOK", " HTTP/1.1 200 OK", "HTTP/1.1 200\tOK"]],
    "status-blank-first": [warc(b"\r\n" + http())],
    "status-continue": [warc(b"HTTP/1.1 100 Continue\r\n\r\n" + http())],
    "http-none": [warc(b"<html> hello there\nmore\n\nbody"), warc(b"hello"), warc(b"")],
    "http-unended": [warc(b"HTTP/1.1 200 OK\r\nContent-Type: a/b")],
    "http-lf": [warc(b"HTTP/1.1 200 OK\nContent-Type: a/b\n\nhello"), warc(b"HTTP/1.1 200 OK\r\r\nContent-Type: a/b\r\r\n\r\r\nhello")],
    "response-other-type": [warc(mime="text/plain"), warc(mime=None), warc(mime="application/warc-fields")],
    "warc-lf": [warc(eol=b"\n", end=b"\n\n")] * 2,
    "warc-ends": [warc(end=it) for it in [b"\r\n", b"\r\n" * 4, b"\n", b" \r\n", b""]],
    "warc-no-end": [warc(end=b"")] * 2,
    "warc-versions": [warc(version=it) for it in ["WARC/0.17", "WARC/0.18", "warc/1.0"]],
    "warc-lower": [warc().replace(b"WARC-", b"warc-").replace(b"Content-Length", b"content-length")],
    "warc-folded": [warc(url=URL + "\r\n a"), warc(more="WARC-Target-URI: http://example.com/")],
    "kinds": [warc(kind=it) for it in ["resource", "metadata", "conversion", "continuation", "request", "warcinfo", "other", "Response", None]],
    "kinds-mime": [warc(b"a: b\r\n", kind, mime=it) for kind in ["resource", "metadata"] for it in ["application/warc-fields", "application/warc-fields; a", "a/b; c", None]],
    "revisit": [warc(block, "revisit", more=more) for block in [b"", http(body=b""), http()] for more in ["", f"WARC-Payload-Digest: {SHA}"]],
    "post-orders": [request(), warc(), warc(), request(body=b"b=2"), request(to=None), warc(more=BACK)],
    "post-unlinked": [request(to=None), warc(), warc(), request(to=None)],
    "post-back": [warc(more=BACK), request(to=None)],
    "post-other-url": [warc(), request(url=URL + "a")],
    "post-apart": [warc(), warc(kind="metadata", id="<urn:x:3>"), request()],
    "post-apart-fields": [warc(), warc(kind="metadata", mime="application/warc-fields", id="<urn:x:3>"), request()],
    "post-apart-conversion": [warc(), warc(kind="conversion", id="<urn:x:3>"), request()],
    "post-between": [request(to=None), warc(more=BACK), request(body=b"b=2")],
    "post-taken": [warc(), request(), warc(more=BACK)],
    "post-brackets": [warc(url=f"<{URL}>"), request()],
    "post-two-links": [warc(), request(to="<urn:x:9>\nWARC-Concurrent-To: <urn:x:1>"), warc(), request(to="<urn:x:1>\nWARC-Concurrent-To: <urn:x:9>")],
    "post-no-ids": [warc(id=None), request(to=None)],
    "post-codings": [it for headers, body in [("Transfer-Encoding: Chunked", CHUNKS), ("Transfer-Encoding: gzip, chunked", CHUNKS), ("Transfer-Encoding: chunked", b"a=1"),
                                              ("Transfer-Encoding: chunked\r\nContent-Length: 7", CHUNKS), ("Content-Encoding: deflate", zlib.compress(b"a=1")),
                                              ("Content-Encoding: deflate", zlib.compress(b"a=1")[2:-4]), ("Content-Encoding: GZIP", gzip.compress(b"a=1", mtime=0)),
                                              ("Content-Encoding: gzip", b"a=1"), ("Content-Encoding: gzip\r\nContent-Length: 23", gzip.compress(b"a=" + b"1" * 40, mtime=0)),
                                              ("Content-Length: -1", b"a=1"), ("Content-Length:", b"a=1")]
                     for it in [warc(), request(body=body, headers=headers + "\r\n")]],
    "post-kinds": [warc(kind="revisit"), request(), warc(kind="resource"), request(), request(to=None), warc(kind="revisit", more=BACK)],
    "post-methods": [it for method in ["GET", "HEAD", "PUT", "OPTIONS", "post", "get", "PATCH"] for it in [warc(), request(method)]],
    "post-bodies": [it for one in [request(body=b""), request(mime=None), request(headers=""), request(headers="Content-Length: 2\r\n"),
                                   request(headers="Content-Length: 9\r\n"), request(headers="Content-Length: x\r\n"), request(headers="Content-Length: 0\r\n"),
                                   request(body=CHUNKS, headers="Transfer-Encoding: chunked\r\n"), request(body=b"a=" + b"b" * 5000),
                                   request(body=gzip.compress(b"a=1", mtime=0), headers="Content-Encoding: gzip\r\n"),
                                   request(body=b'{"a": null}', mime="application/json"), request(body="a=é b".encode())] for it in [warc(), one]],
    "arc": [FILEDESC, arc(), arc(http(headers="")), arc(b"a\n", "dns:example.org", mime="text/dns"), arc(b""), arc(b"<html> a\n\nb"), arc(url="ftp://a/b")],
    "arc-counted-blank": [arc(DESCRIPTION + b"\n", "filedesc://a.arc", end=b""), arc()],
    "arc-metadata": [arc(DESCRIPTION.replace(b"1 0", b"1 1") + b"<a>\n</a>\n", "filedesc://a.arc"), arc()],
    "arc-space": [FILEDESC, arc(url=URL + "a b")],
    "arc-mime-space": [FILEDESC, arc(mime="text/html; charset=x")],
    "arc-date": [FILEDESC, arc(date="200001020304"), arc(date="20000102"), arc(date="2000010203040506")],
    "arc-v2": [arc(DESCRIPTION.replace(b"1 0", b"2 0"), "filedesc://a.arc", more="200 - - 0 a.arc "), arc(more="200 abc - 9 a.arc ")],
    "arc-no-filedesc": [arc(), arc(), arc()],
    "arc-no-end": [FILEDESC, arc(end=b""), arc(end=b"")],
    "arc-joined": [FILEDESC, arc(), FILEDESC, arc()],
    "arc-latin1": [FILEDESC, arc(url=b"http://example.org/\xe9")],
}

folder = pathlib.Path(sys.argv[1])
for name, records in CASES.items():
    (folder / name).write_bytes(b"".join(records))
    (folder / f"{name}.gz").write_bytes(b"".join(gzip.compress(it, mtime=0) for it in records))
