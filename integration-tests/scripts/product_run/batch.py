"""Makes a batch of cases, and holds crepe's verdict on each against what the products do."""

import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from . import (
    modsecurity2,
    modsecurity3,
    modsecurity_rules,
    samples,
    spamassassin,
    spamassassin_rules,
)
from .cases import Case, Outcome
from .command import FAILS, PASSES, REFUSES, Comparison


@dataclass(frozen=True)
class Family:
    """Products that read the same files."""

    file: str
    cases: Callable[[Random, int], list[Case]]
    products: dict[str, Callable[[list[Path], Path], list[Outcome]]]
    samples: Sequence[object]


FAMILIES = {
    "modsecurity": Family(
        "rules.conf",
        modsecurity_rules.GRAMMAR.cases,
        {"modsecurity2": modsecurity2.run, "modsecurity3": modsecurity3.run},
        samples.REQUESTS,
    ),
    "spamassassin": Family(
        "rules.cf", spamassassin_rules.GRAMMAR.cases, {"spamassassin": spamassassin.run}, samples.MAILS
    ),
}


@dataclass
class Findings:
    # By the reading's name and the kind of result.
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)


def loss(product: str, old: Outcome, new: Outcome, texts: Sequence[object]) -> str | None:
    """What the product no longer catches, if anything."""
    if isinstance(old, str):
        return None
    if isinstance(new, str):
        return f"{product} loads the old version, but not the new one: {new}"
    falls = ((text, before, after) for text, before, after in zip(texts, old, new, strict=True) if after < before)
    return next((f"{product} goes from {before:g} to {after:g} on {text!r}" for text, before, after in falls), None)


def show(case: Case) -> str:
    old, new = (text.decode("ascii", "backslashreplace") for text in (case.old, case.new))
    return f"--- old\n{old}--- new, after {' and '.join(case.edits)}\n{new}"


def judge(
    comparison: Comparison, outcomes: dict[str, tuple[Outcome, Outcome]], texts: Sequence[object], releases: set[int]
) -> tuple[list[str], str | None]:
    """The kinds of result to count, and a fault. `releases` holds the statuses that still need a release."""
    status = comparison.diff()
    if status not in (PASSES, FAILS, REFUSES):
        return [], f"diff exits with {status}"
    lost = next(filter(None, (loss(product, old, new, texts) for product, (old, new) in outcomes.items())), None)
    loaded = [(old, new) for old, new in outcomes.values() if not isinstance(old, str)]
    if status == PASSES and lost:
        doubt = "" if comparison.diff("--strict") == PASSES else " with a doubt, which --strict fails"
        return ["false passes"], f"a false pass{doubt}: {lost}"
    if not loaded:
        return ["not loaded"], None
    if status == PASSES:
        kinds = ["passes"] + ["gains"] * any(old != new for old, new in loaded)
    elif lost:
        kinds = ["harms refused"] + ["self-check"] * (comparison.diff("--patterns-only") == PASSES)
    else:
        kinds = ["others refused"]
    if status in releases:
        releases.remove(status)
        kinds.append("releases")
        if (verdict := comparison.release()) != status:
            return kinds, f"diff exits with {status}, but the release with {verdict}"
    return kinds, None


def run(crepe: Path, name: str, seed: str, count: int) -> Findings:
    family, findings = FAMILIES[name], Findings()
    cases = family.cases(Random(seed), count)
    with tempfile.TemporaryDirectory(prefix="crepe-products-") as folder:
        scratch = Path(folder)
        # Apache's workers run as another user.
        scratch.chmod(0o711)
        versions = dict.fromkeys(text for case in cases for text in (case.old, case.new))
        files = {text: scratch / str(number) / family.file for number, text in enumerate(versions)}
        for text, file in files.items():
            file.parent.mkdir()
            file.write_bytes(text)
        outcomes = {
            product: dict(zip(files, run_product(list(files.values()), scratch), strict=True))
            for product, run_product in family.products.items()
        }
        # With no --product, a pass must be true in every product that reads such files.
        readings = {(product, ("--product", product)): [product] for product in outcomes}
        for (label, reading), products in (readings | {(f"{name}, unnamed", ()): list(outcomes)}).items():
            releases = {PASSES, FAILS}
            for case in cases:
                pairs = {product: (outcomes[product][case.old], outcomes[product][case.new]) for product in products}
                comparison = Comparison(crepe, files[case.old], files[case.new], reading)
                kinds, fault = judge(comparison, pairs, family.samples, releases)
                findings.counts.update((label, kind) for kind in ["cases", *kinds])
                if fault:
                    findings.faults.append(f"With {' '.join(reading) or 'no --product'}, {fault}\n{show(case)}")
    return findings
