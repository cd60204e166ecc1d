"""Answers the requests that oracle.rs describes, with Python's `re` or with the system's PCRE2."""

import ctypes
import json
import re
import sys
import unicodedata
import warnings
from typing import Any, Protocol


class Rejected(Exception):
    """The engine does not accept the pattern."""


class Pattern(Protocol):
    def matches(self, text: str, whole: bool) -> bool: ...

    def remove(self, text: str) -> str: ...


class Python:
    def __init__(self, pattern: str, on_bytes: bool) -> None:
        self.on_bytes = on_bytes
        try:
            self.compiled: re.Pattern[Any] = re.compile(pattern.encode()) if on_bytes else re.compile(pattern)
        except (re.error, OverflowError, ValueError) as error:
            raise Rejected from error

    def matches(self, text: str, whole: bool) -> bool:
        subject = text.encode("latin-1") if self.on_bytes else text
        return (self.compiled.fullmatch(subject) if whole else self.compiled.search(subject)) is not None

    def remove(self, text: str) -> str:
        if self.on_bytes:
            return bytes(self.compiled.sub(b"", text.encode("latin-1"))).decode("latin-1")
        return str(self.compiled.sub("", text))


class Pcre:
    UTF, UCP, ANCHORED, ENDANCHORED, GLOBAL = 0x80000, 0x20000, 0x80000000, 0x20000000, 0x100
    NO_MATCH, CONFIG_UNICODE_VERSION = -1, 10

    def __init__(self, library: ctypes.CDLL, pattern: str, on_bytes: bool, ucp: bool) -> None:
        self.library = library
        self.encoding = "latin-1" if on_bytes else "utf-8"
        source = pattern.encode()
        options = (0 if on_bytes else self.UTF) | (self.UCP if ucp else 0)
        error, offset = ctypes.c_int(), ctypes.c_size_t()
        code = library.pcre2_compile_8(
            source, ctypes.c_size_t(len(source)), options, ctypes.byref(error), ctypes.byref(offset), None
        )
        if not code:
            raise Rejected
        self.code = ctypes.c_void_p(code)
        self.data = ctypes.c_void_p(library.pcre2_match_data_create_from_pattern_8(self.code, None))

    @staticmethod
    def load() -> tuple[ctypes.CDLL, str]:
        library = ctypes.CDLL("libpcre2-8.so.0")
        library.pcre2_compile_8.restype = ctypes.c_void_p
        library.pcre2_match_data_create_from_pattern_8.restype = ctypes.c_void_p
        version = ctypes.create_string_buffer(32)
        library.pcre2_config_8(Pcre.CONFIG_UNICODE_VERSION, version)
        return library, version.value.decode()

    def matches(self, text: str, whole: bool) -> bool:
        subject = text.encode(self.encoding)
        options = ctypes.c_uint32(self.ANCHORED | self.ENDANCHORED if whole else 0)
        result: int = self.library.pcre2_match_8(
            self.code, subject, ctypes.c_size_t(len(subject)), ctypes.c_size_t(0), options, self.data, None
        )
        if result < self.NO_MATCH:
            raise RuntimeError(f"pcre2_match failed with {result}")
        return result != self.NO_MATCH

    def remove(self, text: str) -> str:
        subject = text.encode(self.encoding)
        output, zero = ctypes.create_string_buffer(len(subject) + 1), ctypes.c_size_t(0)
        length, room = ctypes.c_size_t(len(subject)), ctypes.c_size_t(len(output))
        result: int = self.library.pcre2_substitute_8(
            self.code, subject, length, zero, self.GLOBAL, self.data, None, b"", zero, output, ctypes.byref(room)
        )
        if result < 0:
            raise RuntimeError(f"pcre2_substitute failed with {result}")
        return output.raw[: room.value].decode(self.encoding)


def answer(library: ctypes.CDLL | None, source: str, request: dict[str, Any]) -> str | None:
    pattern: Pattern
    try:
        if library:
            pattern = Pcre(library, source, request["bytes"], request["unicode"])
        else:
            pattern = Python(source, request["bytes"])
    except Rejected:
        return None
    if request["remove"]:
        return "".join(pattern.remove(text) for text in request["texts"])
    return "".join(str(int(pattern.matches(text, whole))) for whole in (True, False) for text in request["texts"])


def main() -> None:
    warnings.simplefilter("ignore")
    library, version = Pcre.load() if sys.argv[1] == "pcre" else (None, unicodedata.unidata_version)
    requests = json.loads(sys.stdin.buffer.read())
    answers = [answer(library, source, request) for request in requests for source in request["patterns"]]
    json.dump({"unicode": version, "answers": answers}, sys.stdout)


if __name__ == "__main__":
    main()
