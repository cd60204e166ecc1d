"""Runs rule files in ModSecurity 2, each as a virtual host of one Apache on loopback."""

import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .cases import Outcome
from .samples import REQUESTS, Request

APACHE = "/usr/sbin/apache2"
MODULES = Path("/usr/lib/apache2/modules")
# Only a hung run waits this long.
PATIENCE_SECONDS = 60
# The server has no documents, so this is its answer to whatever the rules let through.
NOT_BLOCKED = b"404"


def configure(hosts: dict[int, Path], port: int, scratch: Path) -> list[str | Path]:
    """Writes the configuration, and returns the command that reads it."""
    modules = ["mpm_prefork", "authz_core", "unique_id", "security2"]
    lines = [f"LoadModule {name}_module {MODULES}/mod_{name}.so" for name in modules]
    lines += [f"Listen 127.0.0.1:{port}", "ServerName localhost", "User nobody", "Group nogroup", "PidFile apache.pid"]
    lines += ["DefaultRuntimeDir .", "DocumentRoot .", "ErrorLog apache.log", "LogLevel crit", "MaxKeepAliveRequests 0"]
    lines += ["StartServers 1", "MinSpareServers 1", "SecRuleEngine On", "SecRequestBodyAccess On"]
    for number, file in hosts.items():
        lines += ["<VirtualHost *>", f"ServerName v{number}", f'Include "{file}"', "</VirtualHost>"]
    (scratch / "apache.conf").write_text("\n".join(lines) + "\n")
    return [APACHE, "-d", scratch, "-f", "apache.conf"]


def refusals(hosts: dict[int, Path], scratch: Path) -> dict[int, str]:
    """Apache stops at the first file that it cannot load, so it is asked again without that one."""
    refused: dict[int, str] = {}
    while rest := {number: file for number, file in hosts.items() if number not in refused}:
        done = subprocess.run([*configure(rest, 80, scratch), "-t"], capture_output=True, check=False)
        if not done.returncode:
            break
        message = " ".join(done.stderr.decode("latin-1").split())
        named = [number for number, file in rest.items() if str(file) in message]
        if not named:
            raise RuntimeError(f"Apache fails with status {done.returncode}: {message}")
        refused[named[0]] = message
    return refused


@contextmanager
def server(hosts: dict[int, Path], scratch: Path) -> Iterator[int]:
    # While this socket is bound, no other program is given the port, but Apache may still listen on it.
    with socket.socket() as reservation:
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        port = reservation.getsockname()[1]
        # When Apache stops, it signals its whole process group.
        apache = subprocess.Popen([*configure(hosts, port, scratch), "-DFOREGROUND"], start_new_session=True)
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not is_listening(port):
                if apache.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"Apache did not start: {(scratch / 'apache.log').read_text()}")
                time.sleep(0.02)
            yield port
        finally:
            apache.terminate()
            apache.wait()


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def message(host: int, request: Request) -> bytes:
    headers = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    return f"{request.method} {request.uri} HTTP/1.1\r\nHost: v{host}\r\n{headers}\r\n{request.body}".encode()


def ask(port: int, host: int) -> Outcome:
    """Sends all the requests at once, and again those that are left if Apache closes the connection."""
    statuses: list[bytes] = []
    while left := REQUESTS[len(statuses) :]:
        with socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS) as connection:
            connection.sendall(b"".join(message(host, request) for request in left))
            connection.shutdown(socket.SHUT_WR)
            with connection.makefile("rb") as answers:
                found = re.findall(rb"HTTP/1\.1 (\d{3}) ", answers.read())
        if not found:
            return f"it gave no answer to {left[0]}"
        statuses += found
    return [float(status != NOT_BLOCKED) for status in statuses]


def run(files: list[Path], scratch: Path) -> list[Outcome]:
    hosts = dict(enumerate(files))
    refused = refusals(hosts, scratch)
    with server({number: file for number, file in hosts.items() if number not in refused}, scratch) as port:
        return [refused.get(number) or ask(port, number) for number in hosts]
