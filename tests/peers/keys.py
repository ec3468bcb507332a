"""Answers each JSON line of standard input with the keys that the Python tools compute.

A line has a `url`, and for a request also `method`, `content_type` and `body` in base64.
"""

import base64
import contextlib
import io
import json
import socket
import sys


def without_dns(host):
    """`surt` asks the resolver about numeric hosts."""
    try:
        text = host.decode() if isinstance(host, bytes) else host
        return host, [], [socket.inet_ntoa(socket.inet_aton(text))]
    except (OSError, ValueError) as error:
        raise socket.gaierror(str(error)) from error


socket.gethostbyname_ex = without_dns

from cdxj_indexer.postquery import append_method_query
from pywb.warcserver.inputrequest import MethodQueryCanonicalizer

from surt import surt


def key_or_none(make_url):
    try:
        return surt(make_url())
    except Exception:  # noqa: BLE001 (a refusal by the peer, of any type, is a result)
        return None


def answer(case):
    url = case["url"]
    if "method" not in case:
        return {"pywb": key_or_none(lambda: url)}
    body = base64.b64decode(case["body"])

    def request():
        return case["method"], case["content_type"], len(body), io.BytesIO(body)

    return {
        "pywb": key_or_none(lambda: MethodQueryCanonicalizer(*request()).append_query(url)),
        "cdxj-indexer": key_or_none(lambda: url + append_method_query(*request(), url)[1]),
    }


for line in sys.stdin.buffer:
    with contextlib.redirect_stdout(io.StringIO()):
        keys = answer(json.loads(line))
    print(json.dumps(keys))
