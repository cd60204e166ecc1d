"""Tries the tests on one mutant after another, those first that are likeliest to fail soon."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from listing import Mutant
from runner import Test


@dataclass
class Baseline:
    """What each test does with no mutant on."""

    seconds: dict[str, float] = field(default_factory=dict)
    sites: dict[str, list[int]] = field(default_factory=dict)

    def measure(self, test: Test) -> None:
        with tempfile.NamedTemporaryFile() as reached:
            outcome = test.run({"CREPE_REACHED": reached.name})
            if not outcome.passed:
                raise SystemExit(f"{test.name} fails with no mutant.")
            self.seconds[test.name] = outcome.seconds
            self.sites[test.name] = sorted(set(map(int, Path(reached.name).read_text().split())))


class Trial:
    def __init__(self, baseline: Baseline, seconds: float, favourites: list[str]) -> None:
        self.baseline, self.seconds, self.favourites = baseline, seconds, favourites
        self.catches: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.files_caught_in: Counter[str] = Counter()
        self.reaching: defaultdict[int, set[str]] = defaultdict(set)
        for test, sites in baseline.sites.items():
            for site in sites:
                self.reaching[site].add(test)

    def note(self, mutant: Mutant, test: str) -> None:
        if not self.catches[mutant.change.file][test]:
            self.files_caught_in[test] += 1
        self.catches[mutant.function][test] += 1
        self.catches[mutant.change.file][test] += 1

    def is_favourite(self, test: str) -> bool:
        return any(word in test for word in self.favourites)

    def promise(self, mutant: Mutant, test: str) -> float:
        """A guess at its chance to fail, for each second that it takes."""
        module = mutant.change.file.removeprefix("core/src/").rpartition("/")[0].replace("/", "::")
        chance = 1 + 3 * test.removeprefix("tests/").startswith(module) + 3 * self.files_caught_in[test]
        chance += 20 * min(self.catches[mutant.function][test], 2) + 5 * min(self.catches[mutant.change.file][test], 2)
        chance += 1000 * self.is_favourite(test)
        return chance / (self.baseline.seconds[test] + 0.02)

    def likeliest_first(self, mutant: Mutant, tests: list[Test]) -> list[Test]:
        return sorted(tests, key=lambda test: -self.promise(mutant, test.name))

    def failing_test(self, mutant: Mutant, tests: Iterable[Test], variables: dict[str, str]) -> str | None:
        spent = 0.0
        for test in tests:
            outcome = test.run(variables, 2 + 5 * self.baseline.seconds[test.name])
            if not outcome.passed:
                self.note(mutant, test.name)
                return test.name
            spent += outcome.seconds
            if spent > self.seconds:
                break
        return None
