"""The mutants that cargo-mutants lists, as changes whose names do not depend on line numbers."""

import json
import subprocess
from dataclasses import dataclass, replace
from typing import Any

from scratch import ROOT, source
from switches import Change

CONTEXT = 20


@dataclass(frozen=True)
class Mutant:
    change: Change
    function: str
    genre: str
    returns_impl: bool


def mutant_of(listed: dict[str, Any]) -> Mutant:
    text = source(listed["file"]).decode()
    lines = text.splitlines(keepends=True)
    start, end = (
        len("".join(lines[: place["line"] - 1])) + place["column"] - 1
        for place in (listed["span"]["start"], listed["span"]["end"])
    )
    function, genre, new = listed["function"] or {}, listed["genre"], listed["replacement"]
    if genre == "StructField":
        end += text[end] == ","
    if genre == "FnValue":
        what = f"returns {new}"
    else:
        before, after = text[:start].rpartition("\n")[2][-CONTEXT:], text[end:].partition("\n")[0][:CONTEXT]
        what = " ".join(f"{before}«{text[start:end][: 2 * CONTEXT]} → {new}»{after}".split())
    place = function.get("function_name", "const")
    first, last = (len(text[:offset].encode()) for offset in (start, end))
    name = f"{listed['file'].removeprefix('core/src/')} {place}: {what}"
    change = Change(name, listed["file"], first, last, new.encode(), genre == "FnValue")
    return Mutant(change, f"{listed['file']} {place}", genre, "impl " in function.get("return_type", ""))


def mutants_in(globs: list[str]) -> list[Mutant]:
    files = [f"--file=core/src/{glob}" for glob in globs]
    command = ["cargo", "mutants", "--package=crepe-core", "--list", "--json", *files]
    mutants: dict[str, Mutant] = {}
    for mutant in map(mutant_of, json.loads(subprocess.check_output(command, cwd=ROOT))):
        while mutant.change.name in mutants:
            mutant = replace(mutant, change=replace(mutant.change, name=mutant.change.name + " again"))
        mutants[mutant.change.name] = mutant
    return list(mutants.values())
