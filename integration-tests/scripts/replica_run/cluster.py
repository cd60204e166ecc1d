"""The processes: PostgreSQL, haproxy and the daemons, each on a loopback address of its own."""

import os
import random
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

HAPROXY_CONFIG = Path(__file__).resolve().parents[3] / "deploy/replicas/haproxy.cfg"
PORTS = {"prover": 7401, "verifier": 7402}
METRICS_PORTS = {"prover": 9401, "verifier": 9402}
# Only a hung run waits this long.
PATIENCE_SECONDS = 120


def wait_until(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting until {what}")
        time.sleep(0.05)


def find(program: str) -> str:
    """Debian keeps these outside a user's PATH."""
    newest_first = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: -float(path.parent.name))
    found = shutil.which(program, path=os.pathsep.join([*map(str, newest_first), *os.get_exec_path(), "/usr/sbin"]))
    if not found:
        raise FileNotFoundError(f"{program} is not installed")
    return found


class Site:
    """The programs, and the keys that every cluster of one run shares."""

    def __init__(self, programs: Path, scratch: Path) -> None:
        self.programs, self.scratch, self.keys = programs, scratch, scratch / "site"
        self.network = f"127.{random.randrange(1, 255)}.{random.randrange(256)}"
        self.balancer = f"{self.network}.100"
        addresses = [f"--{role}-addr={self.balancer}:{port}" for role, port in PORTS.items()]
        self.crepe("init", self.keys, *addresses, *(f"--host={self.host(replica)}" for replica in (1, 2)))
        # For PostgreSQL's user. The keys have modes of their own.
        scratch.chmod(0o711)

    def host(self, replica: int) -> str:
        return f"{self.network}.{replica}"

    def crepe(self, *arguments: str | Path) -> None:
        subprocess.run([self.programs / "crepe", *arguments], check=True, capture_output=True)


class Process:
    def __init__(self, log: Path, command: Sequence[str | Path], environment: dict[str, str], address: tuple[str, int]):
        self.name, self.log, self.command, self.environment, self.address = log.stem, log, command, environment, address
        self.user: str | None = None
        self.child: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.child = subprocess.Popen(
                self.command, env=self.environment, stdout=log, stderr=log, user=self.user, cwd="/"
            )
        wait_until(f"{self.name} is ready", lambda: self.is_alive() and self.is_ready())

    def is_alive(self) -> bool:
        """False if it was stopped on purpose. Any other end is an error."""
        if self.child and self.child.poll() is not None:
            last_words = self.log.read_text(errors="replace")[-1000:]
            raise ChildProcessError(f"{self.name} ended by itself with {self.child.returncode}:\n{last_words}")
        return self.child is not None

    def is_ready(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(self.address) == 0

    def send(self, number: signal.Signals) -> None:
        if self.child:
            self.child.send_signal(number)

    def stop(self, number: signal.Signals = signal.SIGKILL) -> None:
        if self.child:
            self.child.send_signal(number)
            self.child.wait(PATIENCE_SECONDS)
        self.child = None


class Daemon(Process):
    starts = 0

    def start(self) -> None:
        self.starts += 1
        super().start()

    def is_ready(self) -> bool:
        """The port opens earlier, while an outage of the database would still end the process."""
        return self.log.read_bytes().count(b'"message":"listening"') == self.starts


class Postgres(Process):
    """With its default settings, so every commit is synced."""

    FAST, IMMEDIATE = signal.SIGINT, signal.SIGQUIT

    def __init__(self, folder: Path, host: str) -> None:
        self.data = folder / "postgres"
        command = [find("postgres"), "-D", str(self.data), "-h", host, "-k", ""]
        super().__init__(folder / "postgres.log", command, {}, (host, 5432))
        self.data.mkdir()
        # It refuses to run as root.
        if os.geteuid() == 0:
            self.user = "nobody"
            shutil.chown(self.data, self.user)
        self.password = os.urandom(16).hex()
        self.run("initdb", "-D", str(self.data), "--no-sync", "--auth=reject", "-E", "UTF8", "--locale=C")
        (self.data / "pg_hba.conf").write_text("host sameuser all all scram-sha-256\n")
        strict = ["--exit_on_error=on", "--log_checkpoints=off"]
        for role in PORTS:
            sql = f"CREATE ROLE {role} LOGIN PASSWORD '{self.password}'\nCREATE DATABASE {role} OWNER {role}\n"
            self.run("postgres", "--single", "-D", str(self.data), *strict, "postgres", sql=sql)

    def run(self, program: str, *arguments: str, sql: str = "") -> None:
        command = [find(program), *arguments]
        subprocess.run(command, input=sql, text=True, check=True, stdout=subprocess.DEVNULL, user=self.user, cwd="/")

    def is_ready(self) -> bool:
        probe = [find("pg_isready"), "--quiet", "-h", self.address[0], "-p", str(self.address[1])]
        return subprocess.run(probe, check=False).returncode == 0

    def url(self, role: str) -> str:
        return f"postgresql://{role}:{self.password}@{self.address[0]}/{role}?sslmode=disable"


class Cluster:
    """The replicas of each daemon behind the balancer, on PostgreSQL or else on SQLite."""

    def __init__(self, site: Site, name: str, replicas: int, on_postgres: bool, settings: dict[str, str]) -> None:
        self.site, self.folder = site, site.scratch / name
        self.folder.mkdir()
        self.folder.chmod(0o711)
        self.postgres = Postgres(self.folder, f"{site.network}.101") if on_postgres else None
        self.daemons = {role: [self.daemon(role, n + 1, settings) for n in range(replicas)] for role in PORTS}
        hosts = {f"CREPE_{role.upper()}_{replica}": site.host(replica) for role in PORTS for replica in (1, 2)}
        command = [find("haproxy"), "-db", "-f", str(HAPROXY_CONFIG)]
        environment = hosts | {"CREPE_BALANCER": site.balancer}
        self.balancer = Process(self.folder / "haproxy.log", command, environment, (site.balancer, PORTS["verifier"]))

    def daemon(self, role: str, replica: int, settings: dict[str, str]) -> Daemon:
        name, host = f"{role}-{replica}", self.site.host(replica)
        settings = settings | {
            "LISTEN": f"{host}:{PORTS[role]}",
            "METRICS_LISTEN": f"{host}:{METRICS_PORTS[role]}",
            "DATA_DIR": str(self.folder / name),
        }
        if self.postgres:
            settings["DATABASE_URL"] = self.postgres.url(role)
        environment = {f"CREPE_{role.upper()}__{key}": value for key, value in settings.items()}
        command = [self.site.programs / f"crepe-{role}", Path("--config"), self.site.keys / f"{role}.toml"]
        return Daemon(self.folder / f"{name}.log", command, environment, (host, PORTS[role]))

    def processes(self) -> list[Process]:
        database = [self.postgres] if self.postgres else []
        return [*database, *self.daemons["prover"], *self.daemons["verifier"], self.balancer]

    @contextmanager
    def running(self) -> Iterator["Cluster"]:
        with ExitStack() as stack:
            for process in self.processes():
                stack.callback(process.stop, Postgres.IMMEDIATE if process is self.postgres else signal.SIGKILL)
                process.start()
            yield self
