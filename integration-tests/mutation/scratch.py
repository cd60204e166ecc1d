"""A copy of the repository under target/, in which changes are planted and core's tests are built."""

import itertools
import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import switches
from runner import Test
from switches import Change, Site

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = "core/src/lib.rs"
# The judge of whole rules is in core, and is tested through the rule files that crepe-rules reads.
PACKAGES = ["--package=crepe-core", "--package=crepe-rules"]
TARGETS = ["--lib", *(f"--test={name}" for name in ["protocol", "proof_file", "release", "statement", "whole_rules"])]
# Without optimisation across modules, a change to one of them builds only that one again.
QUICK_REBUILDS = {"CARGO_INCREMENTAL": "1", "CARGO_PROFILE_DEV_LTO": "off"}
# A change may leave something unused, or plainly overflow.
LENIENT = b"#![allow(warnings, arithmetic_overflow, unconditional_panic)]\n"


@dataclass(frozen=True)
class Complaint:
    """An error of the compiler, with the places that it points to. The main one comes first."""

    code: str
    text: str
    places: list[tuple[str, int]]


class DoesNotCompile(Exception):
    def __init__(self, complaints: list[Complaint]) -> None:
        super().__init__("".join(complaint.text for complaint in complaints))
        self.complaints = complaints


def source(file: str) -> bytes:
    return (ROOT / file).read_bytes()


def complaint_in(message: dict[str, Any]) -> Complaint:
    places = []
    for span in sorted(message["spans"], key=lambda span: not span["is_primary"]):
        while span["expansion"] and not span["file_name"].startswith("core/"):
            span = span["expansion"]["span"]
        places.append((span["file_name"], span["byte_start"]))
    return Complaint((message["code"] or {}).get("code", ""), message["rendered"], places)


class Scratch:
    def __init__(self, name: str) -> None:
        self.folder = ROOT / "target/mutation" / name
        self.tree = self.folder / "tree"

    def fill(self, changed: dict[str, bytes]) -> None:
        """Copies the working tree but for these files. What is there already keeps its time, and is not built again."""
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        for file in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
            if file not in changed and (ROOT / file).is_file():
                changed[file] = source(file)
        changed[LIBRARY] = LENIENT + changed[LIBRARY]
        for file, content in changed.items():
            path = self.tree / file
            if not path.exists() or path.read_bytes() != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)

    def plant(self, change: Change) -> None:
        self.fill({change.file: change.applied_to(source(change.file))})

    def plant_switched(self, changes: list[Change]) -> list[Site]:
        changed = {LIBRARY: source(LIBRARY) + b"mod switch;\n", "core/src/switch.rs": source("integration-tests/mutation/switch.rs")}
        sites, numbers = [], itertools.count()
        for file in sorted({change.file for change in changes}):
            own = [change for change in changes if change.file == file]
            changed[file], in_file = switches.write(source(file), own, numbers)
            sites += in_file
        self.fill(changed)
        return sites

    def cargo(self, *arguments: str) -> list[dict[str, Any]]:
        done = subprocess.run(
            ["cargo", *arguments, "--quiet", "--locked", *PACKAGES, "--message-format=json"],
            cwd=self.tree,
            env=os.environ | QUICK_REBUILDS | {"CARGO_TARGET_DIR": str(self.folder / "target")},
            capture_output=True,
            check=False,
            text=True,
        )
        lines = [json.loads(line) for line in done.stdout.splitlines()]
        messages = [line["message"] for line in lines if line["reason"] == "compiler-message"]
        if complaints := [complaint_in(one) for one in messages if one["level"] == "error" and one["spans"]]:
            raise DoesNotCompile(complaints)
        if done.returncode:
            raise SystemExit(done.stderr)
        return lines

    def check(self) -> None:
        self.cargo("check", "--lib")

    def build_tests(self, *targets: str) -> list[Test]:
        """Of all targets, if none is named."""
        programs = [line for line in self.cargo("test", "--no-run", *targets or TARGETS) if line.get("executable")]
        tests = []
        for program in programs:
            is_library, crate = "lib" in program["target"]["kind"], program["target"]["name"]
            prefix, target = ("", "--lib") if is_library else (f"tests/{crate}::", f"--test={crate}")
            for line in subprocess.check_output([program["executable"], "--list"], text=True).splitlines():
                if line.endswith(": test"):
                    name = line.removesuffix(": test")
                    command = (program["executable"], "--exact", name)
                    tests.append(Test(prefix + name, target, command, self.tree / "core"))
        return sorted(tests, key=lambda test: test.name)
