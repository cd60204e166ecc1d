"""Asks crepe whether one rule file catches at least what another does."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

PASSES, FAILS, REFUSES = 0, 1, 2
REQUIREMENT = ("--require", "wider")


@dataclass(frozen=True)
class Comparison:
    crepe: Path
    old: Path
    new: Path
    # The options that say how to read the files.
    reading: tuple[str, ...]

    def call(self, *arguments: str | Path) -> int:
        done = subprocess.run([self.crepe, *arguments], capture_output=True, check=False)
        # A mistyped option would otherwise count as a refusal.
        if done.returncode == REFUSES and b"--help" in done.stderr:
            raise RuntimeError(done.stderr.decode(errors="replace"))
        return done.returncode

    def diff(self, *judging: str) -> int:
        return self.call("diff", self.old, self.new, *self.reading, *REQUIREMENT, *judging)

    def release(self) -> int:
        """The status of `verify`, or of the first step before it that does not succeed."""
        with tempfile.TemporaryDirectory() as folder:
            old, new, old_secrets, new_secrets, proof = (
                Path(folder, name) for name in ("1.json", "2.json", "1.secrets", "2.secrets", "proof")
            )
            seal = ("release", "seal", *self.reading)
            return (
                self.call(*seal, self.old, "--out", old, "--secrets", old_secrets)
                or self.call(*seal, self.new, "--out", new, "--secrets", new_secrets, "--after", old_secrets)
                or self.call("release", "prove", old_secrets, new_secrets, "--out", proof)
                or self.call("release", "verify", old, new, proof, *REQUIREMENT)
            )
