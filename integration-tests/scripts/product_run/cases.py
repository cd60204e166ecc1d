"""Pairs of rule files, and what a product makes of one file."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from random import Random
from typing import Generic, TypeVar

# A product's score for each sample, or its reason for not loading the file. A blocked request scores 1.
Outcome = list[float] | str
Rules = TypeVar("Rules")
# Several cases share an old file, so that the product has fewer files to load.
CASES_PER_FILE = 10


@dataclass(frozen=True)
class Case:
    old: bytes
    new: bytes
    edits: tuple[str, ...]


@dataclass(frozen=True)
class Grammar(Generic[Rules]):
    generate: Callable[[Random], Rules]
    # Each edit changes the rules in place, and has a weight.
    edits: Mapping[Callable[[Random, Rules], None], int]
    write: Callable[[Rules], str]

    def cases(self, random: Random, count: int) -> list[Case]:
        cases: list[Case] = []
        while len(cases) < count:
            rules = self.generate(random)
            old = self.write(rules).encode("latin-1")
            for _ in range(CASES_PER_FILE):
                edited = deepcopy(rules)
                edits = random.choices(list(self.edits), list(self.edits.values()), k=random.choice([1, 1, 2]))
                for edit in edits:
                    edit(random, edited)
                if (new := self.write(edited).encode("latin-1")) != old:
                    cases.append(Case(old, new, tuple(edit.__name__ for edit in edits)))
        return cases[:count]


def toggle(items: list[str], item: str) -> None:
    if item in items:
        items.remove(item)
    else:
        items.append(item)
