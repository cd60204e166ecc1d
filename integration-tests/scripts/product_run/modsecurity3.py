"""Runs rule files in libmodsecurity."""

import ctypes
import json
import os
from ctypes import byref, c_char_p, c_int, c_size_t, c_void_p
from functools import cache
from pathlib import Path

from .cases import Outcome
from .samples import REQUESTS, Request

SETTINGS = b"SecRuleEngine On\nSecRequestBodyAccess On\n"


class Intervention(ctypes.Structure):
    _fields_ = (("status", c_int), ("pause", c_int), ("url", c_void_p), ("log", c_void_p), ("disruptive", c_int))


@cache
def library() -> ctypes.CDLL:
    loaded = ctypes.CDLL("libmodsecurity.so.3")
    for constructor in (loaded.msc_init, loaded.msc_create_rules_set, loaded.msc_new_transaction):
        constructor.restype = c_void_p
    return loaded


def blocks(engine: c_void_p, rules: c_void_p, request: Request) -> bool:
    msc = library()
    transaction = c_void_p(msc.msc_new_transaction(engine, rules, None))
    msc.msc_process_connection(transaction, b"127.0.0.1", 1024, b"127.0.0.1", 80)
    msc.msc_process_uri(transaction, request.uri.encode(), request.method.encode(), b"1.1")
    for name, value in request.headers.items():
        msc.msc_add_request_header(transaction, name.encode(), value.encode())

    def is_stopped(_: object) -> bool:
        return bool(msc.msc_intervention(transaction, byref(Intervention(status=200))))

    is_blocked = (
        is_stopped(msc.msc_process_request_headers(transaction))
        or is_stopped(msc.msc_append_request_body(transaction, request.body.encode(), c_size_t(len(request.body))))
        or is_stopped(msc.msc_process_request_body(transaction))
        or is_stopped(msc.msc_process_response_headers(transaction, 200, b"HTTP 1.1"))
        or is_stopped(msc.msc_process_response_body(transaction))
    )
    msc.msc_transaction_cleanup(transaction)
    return is_blocked


def run_here(file: Path) -> Outcome:
    msc, error = library(), c_char_p()
    engine, rules = c_void_p(msc.msc_init()), c_void_p(msc.msc_create_rules_set())
    for add, source in ((msc.msc_rules_add, SETTINGS), (msc.msc_rules_add_file, bytes(file))):
        if add(rules, source, byref(error)) < 0:
            return (error.value or b"").decode("latin-1")
    return [float(blocks(engine, rules, request)) for request in REQUESTS]


def run_in_child(file: Path) -> Outcome:
    """The library can crash, and its parser keeps state from one file to the next."""
    library()
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            # The library prints each match.
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            os.write(writer, json.dumps(run_here(file)).encode())
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        answer = pipe.read()
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    outcome: Outcome = json.loads(answer) if answer else f"it crashed, with status {status}"
    return outcome


def run(files: list[Path], _scratch: Path) -> list[Outcome]:
    return [run_in_child(file) for file in files]
