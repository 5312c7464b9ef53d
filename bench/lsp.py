#!/usr/bin/env python3
"""Times `crsn lsp` on a 5,000-line file: from sending an edit to having its diagnostics, and some requests.

usage: bench/lsp.py [CRSN]
"""

import json
import statistics
import subprocess
import sys
import time

LINES, ROUNDS = 5000, 100
DOCUMENT = {"uri": "untitled:big.csn"}
ROUTINE = """\
(def LIMIT_{n} {n})
; Counts to its limit: é
(proc count_{n} step
    (sym total r0)
    (:again)
        (add total step)
        (cmp total LIMIT_{n} (lt? (j :again)))
    (print "total: " total)
    (ret total))
(call count_{n} 1)
"""
TEXT = "".join(ROUTINE.format(n=n) for n in range(LINES // ROUTINE.count("\n")))

crsn = sys.argv[1] if len(sys.argv) > 1 else "target/release/crsn"
server = subprocess.Popen([crsn, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def exchange(method, params, **more):
    """Sends a message, and gives the milliseconds until the answer is read, and the answer."""
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    start = time.perf_counter()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    server.stdin.flush()
    length = int(server.stdout.readline().split()[1])
    server.stdout.readline()
    answer = server.stdout.read(length)
    return (time.perf_counter() - start) * 1000, json.loads(answer)


def edit(text, errors):
    change = {"textDocument": {**DOCUMENT, "version": 2}, "contentChanges": [{"text": text}]}
    elapsed, answer = exchange("textDocument/didChange", change)
    assert len(answer["params"]["diagnostics"]) == errors, answer
    return elapsed


def ask(method, column):
    position = {"line": LINES - 1, "character": column}
    params = {"textDocument": DOCUMENT, "position": position, "newName": "renamed"}
    elapsed, answer = exchange(f"textDocument/{method}", params, id=1)
    assert answer.get("result"), answer
    return elapsed


def report(name, measure):
    times = [measure() for _ in range(ROUNDS)]
    print(f"{name:28} median {statistics.median(times):5.1f} ms, slowest {max(times):5.1f} ms")


exchange("initialize", {"capabilities": {}}, id=1)
exchange("textDocument/didOpen", {"textDocument": {**DOCUMENT, "languageId": "crsn", "version": 1, "text": TEXT}})
report("edit, with an unclosed list", lambda: edit("(add r0\n" + TEXT, 1))
report("edit, with 100 errors", lambda: edit(TEXT.replace("total LIMIT", "total LIMT"), 100))
report("edit", lambda: edit(TEXT, 0))
for method in ["hover", "completion", "rename", "documentSymbol"]:
    report(method, lambda: ask(method, 8))
server.stdin.close()
server.wait()
