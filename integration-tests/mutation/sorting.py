"""Finds which mutants can share one build, by taking out those that the compiler objects to."""

from listing import Mutant
from scratch import Complaint, DoesNotCompile, Scratch
from switches import Site

UNVIABLE, ALONE = "unviable", "alone"
# A missing operator, trait, method or name, or a pattern that is not covered: no switch is to blame for these.
OWN_FAULTS = {"E0004", "E0061", "E0277", "E0368", "E0369", "E0423", "E0425", "E0433", "E0599", "E0600"}
MISMATCH = "E0308"


def is_unviable(mutant: Mutant, complaint: Complaint) -> bool:
    """In doubt it is not, and gets a build of its own."""
    if mutant.returns_impl:
        return False
    if complaint.code == MISMATCH:
        return mutant.genre != "UnaryOperator" and "arms have incompatible types" not in complaint.text
    return complaint.code in OWN_FAULTS


def blame(complaints: list[Complaint], sites: list[Site], mutants: dict[str, Mutant]) -> dict[str, str]:
    in_arms: dict[str, str] = {}
    in_sites: dict[str, str] = {}
    for complaint in complaints:
        for file, offset in complaint.places:
            around = [site for site in sites if site.changes[0].file == file and offset in site.place]
            if around:
                site = min(around, key=lambda site: len(site.place))
                in_sites |= {change.name: ALONE for change in site.changes}
                for change, arm in zip(site.changes, site.arms, strict=True):
                    if offset in arm and in_arms.get(change.name) != UNVIABLE:
                        in_arms[change.name] = UNVIABLE if is_unviable(mutants[change.name], complaint) else ALONE
                break
    # An arm's error can bring others with it, so a whole site goes only when no arm is at fault.
    return in_arms or in_sites


def plant_most(scratch: Scratch, mutants: dict[str, Mutant], left_out: dict[str, str]) -> list[Site]:
    """Adds to `left_out` until the rest compiles."""
    while True:
        sites = scratch.plant_switched([mutant.change for name, mutant in mutants.items() if name not in left_out])
        try:
            scratch.check()
            return sites
        except DoesNotCompile as error:
            if not (blamed := blame(error.complaints, sites, mutants)):
                raise
            left_out |= blamed
            print(f"{len(left_out)} of {len(mutants)} mutants do not compile behind a switch.", flush=True)
