"""Random ModSecurity files, and edits to them."""

from dataclasses import dataclass, field
from random import Random

from .cases import Grammar, toggle
from .patterns import LONG_WORDS, WORDS, edit_regex, edit_words, regex

TARGETS = [
    *["ARGS", "ARGS", "ARGS", "ARGS:a", "ARGS:a", "ARGS:b", "ARGS:b", "ARGS_GET", "ARGS|!ARGS:b"],
    *["REQUEST_HEADERS:X-Pot", "ARGS:a|REQUEST_HEADERS:X-Pot"],
]
LEFT_BEHIND = ["TX:0", "TX:1", "TX:1", "MATCHED_VAR", "MATCHED_VARS"]
OPERATORS = ["@rx"] * 7 + ["", "@pm", "@pm", "@pm", "@contains", "@streq", "@beginsWith", "@endsWith"]
TRANSFORMATIONS = ["t:none", "t:lowercase", "t:urlDecode", "t:removeWhitespace", "t:removeNulls", "multiMatch"]
NOTES = ["msg:'hot'", "msg:'cold, wet'", "tag:'red'", "tag:'blue'", "ver:'2'", "severity:2", "logdata:'%{TX.0}'"]
SCORES = [f"pass,setvar:tx.score={step}" for step in ("+1", "+1", "+2", "+2", "+3", "-1", "2", "+%{tx.step}")]
EXCEPTIONS = [
    *["allow", "allow", "allow:phase", "allow:request", "pass,skip:1", "pass,skip:2", "pass,skipAfter:END"],
    *["pass,skipAfter:END", "pass,ctl:ruleEngine=Off", "pass,ctl:ruleEngine=DetectionOnly"],
    *["pass,ctl:ruleRemoveById=3", "pass,ctl:ruleRemoveById=2-4", "pass,ctl:ruleRemoveByTag=red"],
    *["pass,ctl:ruleRemoveTargetById=3;ARGS:a", "pass,ctl:ruleRemoveTargetByTag=red;ARGS:b"],
]
EFFECTS = [*["deny"] * 22, "block", "block", "pass", "pass", "pass,setvar:tx.step=+1", *SCORES, *EXCEPTIONS]
DIRECTIVES = [
    *["SecMarker END", "SecMarker END", "SecMarker OTHER", "SecRuleEngine DetectionOnly", "SecRequestBodyAccess Off"],
    *["SecRuleRemoveById 2", "SecRuleRemoveById 5-9", "SecRuleRemoveByTag red", "SecRuleRemoveByMsg hot"],
    *['SecRuleUpdateTargetById 1 "!ARGS:a"', 'SecRuleUpdateTargetByTag blue "!ARGS:b"'],
    *['SecRuleUpdateActionById 1 "pass"', 'SecRuleUpdateActionById 2 "deny"', 'SecRuleUpdateActionById 1 "allow"'],
    *[f'SecDefaultAction "phase:{phase},log,{action}"' for phase in (1, 2) for action in ("deny", "pass")],
]
COMMENTS = [
    *["", "# A note.", "  # A note.", '#SecAction "id:99,deny"'],
    *[start + end for start in ("# A note.", "# SecRule ARGS x", "#SecAction x") for end in (" \\", " \\ ", " \\\n")],
]
# The first of each pair stands between a rule's words, and the second between its actions.
LAYOUTS = [(" ", ",")] * 6 + [("  ", ", "), ("\t", ","), (" \\\n    ", ",\\\n    "), (" \\\n", ",")]


@dataclass
class Link:
    target: str
    operator: str
    argument: str
    is_negated: bool = False
    actions: list[str] = field(default_factory=list)


@dataclass
class Rule:
    id: int
    phase: int
    effect: str
    # A rule without links is a `SecAction`.
    links: list[Link]
    layout: tuple[str, str] = LAYOUTS[0]


File = list[Rule | str]


def rules(file: File) -> list[Rule]:
    return [rule for rule in file if isinstance(rule, Rule)]


def some_link(random: Random, file: File) -> Link:
    return random.choice([link for rule in rules(file) for link in rule.links] or [new_link(random, TARGETS)])


def new_link(random: Random, targets: list[str]) -> Link:
    operator = random.choice(OPERATORS)
    words = random.sample(WORDS, random.randint(1, 3) if operator == "@pm" else 1)
    argument = regex(random) if operator in ("@rx", "") else " ".join(words)
    actions = [random.choice(pool) for pool in (TRANSFORMATIONS, NOTES, ["capture"]) if random.random() < 0.2]
    return Link(random.choice(targets), operator, argument, random.random() < 0.1, actions)


def new_rule(random: Random, number: int, phase: int, effects: list[str]) -> Rule:
    links = [new_link(random, TARGETS if random.random() < 0.95 else LEFT_BEHIND)]
    if random.random() < 0.2:
        links.append(new_link(random, random.choice([TARGETS, LEFT_BEHIND])))
        if links[1].target.startswith("TX") and "capture" not in links[0].actions:
            links[0].actions.append("capture")
    return Rule(number, phase, random.choice(effects), links, random.choice(LAYOUTS))


def generate(random: Random) -> File:
    phase, count = random.choice([1, 2, 2]), random.randint(1, 4)
    effects = random.choice([EFFECTS, EFFECTS, SCORES * 2 + EXCEPTIONS[:8]])
    file: File = []
    for number in range(1, count + 1):
        own_phase = phase if random.random() < 0.85 else random.choice([1, 2, 3])
        # An exception that comes last would have nothing to switch off.
        choices = effects if number < count else [effect for effect in effects if effect not in EXCEPTIONS]
        file.append(new_rule(random, number, own_phase, choices))
    if "tx.score" in write(file):
        operator = random.choice(["@ge"] * 6 + ["@gt", "@gt", "@eq", "@lt"])
        links = [Link("TX:score", operator, random.choice([*"1223", "%{tx.step}"]))]
        links += [Link("MATCHED_VAR", "@streq", "2")] * (random.random() < 0.1)
        file.append(Rule(count + 1, phase, random.choice(["deny"] * 9 + ["allow"]), links))
    if "tx.step" in write(file):
        file.insert(0, Rule(20, 1, f"pass,setvar:tx.step={random.choice([1, 2, 2, 0, -1])}", []))
    if "skipAfter" in write(file):
        file.insert(random.randint(len(file) - 1, len(file)), "SecMarker END")
    if "block" in write(file):
        file.insert(0, f'SecDefaultAction "phase:{phase},log,{random.choice(["deny", "deny", "pass"])}"')
    for edit in (add_directive, add_comment):
        if random.random() < 0.25:
            edit(random, file)
    return file


def write_rule(rule: Rule) -> str:
    space, comma = rule.layout
    head = [f"id:{rule.id}", f"phase:{rule.phase}", *rule.effect.split(",")]
    # A `setvar` or `ctl` runs as soon as its own link matches, so real rules put it on the last one.
    tail = [action for action in head if action.startswith(("setvar", "ctl")) and rule.id % 4]
    lines = []
    for number, link in enumerate(rule.links, 1):
        actions = [action for action in head if action not in tail] if number == 1 else []
        actions += [action for action in link.actions if number == 1 or action not in NOTES]
        actions += tail if number == len(rule.links) else ["chain"]
        test = "!" * link.is_negated + " ".join(filter(None, [link.operator, link.argument]))
        lines.append(space.join([f"SecRule {link.target}", f'"{test}"', f'"{comma.join(actions or ["t:none"])}"']))
    return "\n".join(lines) or f'SecAction "{comma.join(head)}"'


def write(file: File) -> str:
    return "".join(f"{line if isinstance(line, str) else write_rule(line)}\n" for line in file)


def change_pattern(random: Random, file: File) -> None:
    link = some_link(random, file)
    if link.target == "TX:score":
        link.argument = random.choice("01234")
    else:
        link.argument = (edit_regex if link.operator in ("@rx", "") else edit_words)(random, link.argument)


def add_long_word(random: Random, file: File) -> None:
    for link in (link for rule in rules(file) for link in rule.links if link.operator == "@pm"):
        link.argument += f" {random.choice(LONG_WORDS)}"


def change_operator(random: Random, file: File) -> None:
    some_link(random, file).operator = random.choice(OPERATORS)


def negate(random: Random, file: File) -> None:
    some_link(random, file).is_negated ^= True


def change_target(random: Random, file: File) -> None:
    some_link(random, file).target = random.choice(TARGETS + LEFT_BEHIND)


def change_transformation(random: Random, file: File) -> None:
    toggle(some_link(random, file).actions, random.choice([*TRANSFORMATIONS, "capture"]))


def change_note(random: Random, file: File) -> None:
    toggle(some_link(random, file).actions, random.choice(NOTES))


def change_effect(random: Random, file: File) -> None:
    random.choice(rules(file)).effect = random.choice(EFFECTS)


def change_phase(random: Random, file: File) -> None:
    random.choice(rules(file)).phase = random.choice([1, 2, 3, 5])


def change_chain(random: Random, file: File) -> None:
    links = random.choice(rules(file)).links
    links[1:] = [] if links[1:] else [new_link(random, TARGETS + LEFT_BEHIND)]


def change_layout(random: Random, file: File) -> None:
    random.choice(rules(file)).layout = random.choice(LAYOUTS)


def rename(random: Random, file: File) -> None:
    # Adding a multiple of four keeps each action on its link.
    rule = random.choice(rules(file))
    rule.id = random.choice([rule.id + 4, rule.id + 40, random.randint(1, 5)])


def add_rule(random: Random, file: File) -> None:
    number, phase = random.choice([random.randint(1, 9), 30, 31, 32]), random.choice(rules(file)).phase
    file.insert(random.randint(0, len(file)), new_rule(random, number, random.choice([phase, phase, 1, 2]), EFFECTS))


def add_directive(random: Random, file: File) -> None:
    file.insert(random.choice([len(file), random.randint(0, len(file))]), random.choice(DIRECTIVES))


def add_comment(random: Random, file: File) -> None:
    file.insert(random.randint(0, len(file)), random.choice(COMMENTS))


def remove(random: Random, file: File) -> None:
    place = random.randrange(len(file))
    if rules(file[:place] + file[place + 1 :]):
        del file[place]


def move(random: Random, file: File) -> None:
    moved = file.pop(random.randrange(len(file)))
    file.insert(random.randint(0, len(file)), moved)


GRAMMAR = Grammar(
    generate,
    {change_pattern: 20, add_rule: 5, move: 4, remove: 3, rename: 2, change_note: 2, change_effect: 2}
    | {add_long_word: 3}
    | dict.fromkeys([change_operator, negate, change_target, change_transformation, change_phase], 1)
    | dict.fromkeys([change_chain, change_layout, add_directive, add_comment], 1),
    write,
)
