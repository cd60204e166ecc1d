"""Random SpamAssassin files, and edits to them."""

from dataclasses import dataclass, replace
from random import Random

from .cases import Grammar
from .patterns import edit_regex, regex

NAMES = ["ONE", "TWO", "THREE", "__SUB", "__PART", "T_TRIAL"]
TESTS = ["body"] * 5 + ["rawbody", "full", "uri", "header Subject =~", "header Subject =~", "header Subject !~"]
TESTS += ["header X-Pot =~", "header X-Pot !~", "header Subject:raw =~", "header ALL =~"]
FLAGS = [""] * 6 + ["i", "i", "s", "m", "x", "is"]
METAS = [
    *["{} && {}", "{} && {}", "{} || {}", "{} && !{}", "{} && !{}", "!{}", "!({} || {})", "({} || {}) && {}", "{}"],
    *["{} + {} > 1", "{} + {} + {} >= 2", "{} + {} < 2", "{} + {} == 1", "{} - {}", "{} - {} > 0", "2 * {} + {} > 2"],
    *["{} > 1", "{} > {}", "{} + {}", "({} || {}) > 1", "{} * {}", "rules_matching(__*) > 1"],
]
SETTINGS = [
    *[f"score {{}} {score}" for score in ("2", "0.5", "-1", "-1", "-3", "0", "(1)", "(-2)", "1 -1 1 1", "-1 1 1 1")],
    *["tflags {} multiple", "tflags {} multiple", "tflags {} multiple maxhits=2", "tflags {} nice", "tflags {} net"],
    *["tflags {} nosubject", "priority {} -100", "priority {} 100"],
]
NOTES = ["", "# A note.", "# A note. \\", "# Caf\xe9", "describe {} A hot drink", "describe {} Caf\xe9 # au lait"]
GUARDS = [
    *["ifplugin Mail::SpamAssassin::Plugin::Check", "ifplugin Mail::SpamAssassin::Plugin::Absent"],
    *["if (version >= 3.004000)", "if (version < 3.004000)", "if !plugin(Mail::SpamAssassin::Plugin::Check)"],
]


@dataclass
class Test:
    name: str
    kind: str
    pattern: str
    flags: str
    delimiters: tuple[str, str] = ("/", "/")

    def __str__(self) -> str:
        keyword, *header = self.kind.split()
        return " ".join([keyword, self.name, *header, self.pattern.join(self.delimiters) + self.flags])


File = list[Test | str]


def tests(file: File) -> list[Test]:
    return [test for test in file if isinstance(test, Test)]


def names(file: File) -> list[str]:
    return [test.name for test in tests(file)] + [line.split()[1] for line in map(str, file) if line[:5] == "meta "]


def insert(random: Random, file: File, line: Test | str) -> None:
    file.insert(random.choice([len(file), random.randint(0, len(file))]), line)


def new_test(random: Random, name: str) -> Test:
    return Test(name, random.choice(TESTS), regex(random), random.choice(FLAGS))


def new_meta(random: Random, file: File, name: str) -> str:
    parts = random.sample(names(file), len(names(file))) + random.choices([*names(file), "ONE", "__NEW"], k=2)
    return f"meta {name} {random.choice(METAS).format(*parts)}"


def generate(random: Random) -> File:
    file: File = [new_test(random, name) for name in random.sample(NAMES, random.randint(1, 4))]
    for name in random.sample(["BOTH", "EITHER", "__MIX"], random.choice([0, 1, 1, 2, 3])):
        file.append(new_meta(random, file, name))
    for edit, chance in ((add_setting, 0.7), (add_setting, 0.4), (redefine, 0.15), (guard, 0.15), (add_note, 0.2)):
        if random.random() < chance:
            edit(random, file)
    return file


def write(file: File) -> str:
    return "".join(f"{line}\n" for line in file)


def change_pattern(random: Random, file: File) -> None:
    test = random.choice(tests(file))
    test.pattern = edit_regex(random, test.pattern)


def change_flags(random: Random, file: File) -> None:
    random.choice(tests(file)).flags = random.choice([*FLAGS[5:], "g", "o", "a", "u"])


def change_delimiters(random: Random, file: File) -> None:
    random.choice(tests(file)).delimiters = random.choice([("m{", "}"), ("m!", "!"), ("m|", "|"), ("m#", "#")])


def change_kind(random: Random, file: File) -> None:
    random.choice(tests(file)).kind = random.choice(TESTS)


def change_meta(random: Random, file: File) -> None:
    for place, line in enumerate(map(str, file)):
        if line.startswith("meta ") and random.random() < 0.6:
            file[place] = random.choice([new_meta(random, file, line.split()[1]), line.replace(" && ", "&&")])


def rename(random: Random, file: File) -> None:
    """Half of the time, the lines that use the name keep the old one."""
    test, name = random.choice(tests(file)), random.choice([*NAMES, "NEW", "NEW", "NEW", "__NEW"])
    if random.random() < 0.5:
        file[:] = [line.replace(test.name, name) if isinstance(line, str) else line for line in file]
    test.name = name


def redefine(random: Random, file: File) -> None:
    test = random.choice(tests(file))
    insert(random, file, replace(test, pattern=edit_regex(random, test.pattern)))


def add_test(random: Random, file: File) -> None:
    insert(random, file, new_test(random, random.choice([*NAMES, "NEW", "NEW", "NEW", "__NEW"])))


def add_meta(random: Random, file: File) -> None:
    insert(random, file, new_meta(random, file, random.choice(["NEW", "NEW", "__NEW", "ONE"])))


def add_setting(random: Random, file: File) -> None:
    insert(random, file, random.choice(SETTINGS).format(random.choice(names(file))))


def add_note(random: Random, file: File) -> None:
    insert(random, file, random.choice(NOTES).format(random.choice(names(file))))


def guard(random: Random, file: File) -> None:
    place = random.randrange(len(file))
    file[place : place + 1] = [random.choice(GUARDS), *random.choice([[], [], ["else"]]), file[place], "endif"]


def remove(random: Random, file: File) -> None:
    place = random.randrange(len(file))
    if tests(file[:place] + file[place + 1 :]):
        del file[place]


def move(random: Random, file: File) -> None:
    insert(random, file, file.pop(random.randrange(len(file))))


GRAMMAR = Grammar(
    generate,
    {change_pattern: 14, add_test: 3, add_setting: 3, remove: 3, change_flags: 2, add_meta: 2, rename: 2, move: 2}
    | dict.fromkeys([change_delimiters, change_kind, change_meta, redefine, add_note, guard], 1),
    write,
)
