"""The requests and mails on which two versions are compared. They are the same for every seed."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from urllib.parse import urlencode

from .patterns import TEXTS

FORM = "application/x-www-form-urlencoded"


@dataclass(frozen=True)
class Request:
    uri: str
    body: str = ""
    pot: str = ""

    @property
    def method(self) -> str:
        return "POST" if self.body else "GET"

    @cached_property
    def headers(self) -> dict[str, str]:
        form = {"Content-Type": FORM, "Content-Length": str(len(self.body))} if self.body else {}
        return form | ({"X-Pot": self.pot} if self.pot else {})


def form(**fields: str) -> str:
    return urlencode(fields, encoding="latin-1")


def mail(subject: str, body: str, pot: str = "") -> bytes:
    headers = f"From: a@example.com\nSubject: {subject}\n" + (f"X-Pot: {pot}\n" if pot else "")
    return f"{headers}\n{body}".encode("latin-1")


PLAIN = ["tea", "pot", "urn", "teapot", "x"]
REQUESTS = [
    Request("/"),
    *(Request(f"/?{form(a=text)}") for text in TEXTS),
    *(Request(f"/?{form(a='x', b=text)}") for text in TEXTS),
    *(Request(f"/?{form(a=a, b=b)}") for a, b in product(PLAIN[:-1], PLAIN)),
    *(Request(f"/?{form(a=a)}", pot=pot) for a, pot in product(PLAIN[:3], PLAIN)),
    *(Request("/", body=form(a=a, b=b)) for a, b in zip(PLAIN, PLAIN[1:] + PLAIN)),
]
# A mail takes far longer than a request, so each has three texts.
ONE_LINE = [text for text in TEXTS if text.isprintable()]
MAILS = [
    mail("x", "x\n"),
    *(mail(word, f"{word}\n", word) for word in PLAIN[:-1]),
    *(mail("x", f"{a} {b} {a} http://example.com/{b}\n", a) for a, b in pairwise(PLAIN)),
    *(mail(ONE_LINE[i % len(ONE_LINE)], "\n\n".join(TEXTS[i:][::25]), ONE_LINE[-i]) for i in range(4, 29)),
]
