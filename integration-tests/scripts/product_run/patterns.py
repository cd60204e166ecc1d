"""Random regexes over a tiny vocabulary, edits to them, and the texts that tell them apart.

Here and in the rule files, each character stands for the byte of that number.
"""

from random import Random

# They overlap, since a matcher of word lists must then fall back from one word to another.
WORDS = ["tea", "pot", "urn", "teapot", "eap", "Tea"]
# A text can start as one of these does, and yet hold only a short word.
LONG_WORDS = ["teapots", "xxteapots", "xxteapots", "xxurns", "teapots eapx", "t\xc3\xa9a"]
TEXTS = [
    *["tea", "pot", "urn", "teapot", "eap", "", "x", "7", "Tea", "POT", "URN", "teap", "teapo", "ten", "p0t", "poot"],
    *["tea pot", "pot tea", "urn tea", "teaurn", "poturn", "xteax", "xpotx", "xurnx", " tea ", "tea7", "teatea"],
    *["tea\npot", "tea\n", "pot\n", "\nurn", "x\ntea\nx", "tea\tpot", "tea\x0bpot", "tea\0pot", "\0urn"],
    *["tea.pot", "tea\\pot", "tea\\.pot", "tea\\d", 'tea"pot', "tea#pot", "tea/pot", "te%61"],
    *["t\xe9a", "t\xc9a", "t\xc3\xa9a", "tea\xa0pot", "\xe9pot", "xxteapot", "xxurn"],
]
GAPS = [".", ".*", ".?", r"\s", r"\s+", " ", r"\W", r"\.", r"\\", r"\\\\", r"\\.", "[^x]", r"\n", r"\x00", r"\/", r"\#"]
ODD_WORDS = ["t\xe9a", "t\xc3\xa9a", r"t\xe9a", "t.a", r"tea\d", r"\w+", r"\d", "x*", "te%"]
ODD_WORDS += ["(tea)", "(tea|pot)", "(urn)?"]
# Either side may replace the other. Some pairs mean the same, some only in one product, and some never.
SWAPS = [
    *[("tea", other) for other in ("te[a]", "te.", "te[an]", "(?:tea)", "(tea)", r"te\x61", "tea?", "(?i:tea)")],
    *[("pot", other) for other in ("p[o0]t", "po+t", "po{1}t", "po{,2}t", "pot(?!x)", "(?<!x)pot", r"\Qpot\E", "p ot")],
    *[("urn", other) for other in ("ur", r"\burn\b", "u(?#x)rn", "urn+?", "urn|", "(?>urn)", r"ur\w", "[[:alpha:]]rn")],
    *[("^", r"\A"), ("^", "(?m:^)"), ("$", r"\z"), ("$", r"\Z"), ("$", r"\n?\z"), ("$", "(?m:$)"), ("$", r"\b")],
    *[(".", r"[^\n]"), (".", r"[\s\S]"), (".", r"\."), (".*", ".+"), (".*", ".*?"), (".*", ".*+"), ("+", "*")],
    *[(r"\s", " "), (r"\s", r"[ \t\n\f\r]"), (r"\s", r"\h"), (r"\s", r"\W"), (r"\d", "[0-9]"), (r"\w", "[a-z]")],
    *[(r"\\", r"\x5c"), (r"\\", r"[\\]"), (r"\\", r"\\\\"), (r"\.", "[.]"), (r"\.", r"\\."), (r"\d", r"\\d")],
    *[("\xe9", r"\xe9"), ("\xe9", "\xc3\xa9"), ("\xc3\xa9", "."), ("\xc3\xa9", "[\xc3\xa9]"), (r"\x00", r"\0")],
    *[(r"\#", "#"), (r"\/", "/"), ("(", "(?:")],
]


def branch(random: Random) -> str:
    text = random.choice(WORDS if random.random() < 0.8 else ODD_WORDS)
    if random.random() < 0.25:
        text = f"tea{random.choice(GAPS)}pot"
    return random.choice([""] * 8 + ["^", "^", r"\b"]) + text + random.choice([""] * 8 + ["$", "$", r"\b"])


def regex(random: Random) -> str:
    return random.choice([""] * 7 + ["(?i)"]) + "|".join(branch(random) for _ in range(random.choice([1, 1, 2])))


def edit_regex(random: Random, text: str) -> str:
    """The result need not be valid: a release that breaks a regex must not pass either."""
    branches = text.split("|")
    kind = random.random()
    if kind < 0.3:
        branches.insert(random.choice([0, len(branches), len(branches)]), branch(random))
    elif kind < 0.45 and len(branches) > 1:
        branches.pop(random.randrange(len(branches)))
    elif kind < 0.6:
        start = random.choice(["^", "(?i)", "(?i)", "(?s)", "(?-s)", "(?m)", "(?-m)", "(?x)", ".*", r"\b"])
        return text.removeprefix(start) if text.startswith(start) else start + text
    elif kind < 0.68:
        return text.removesuffix("$") if text.endswith("$") else text + "$"
    elif swaps := [(old, new) for pair in SWAPS for old, new in (pair, pair[::-1]) if old in text]:
        return text.replace(*random.choice(swaps), 1)
    return "|".join(branches)


def edit_words(random: Random, text: str) -> str:
    """Edits a list of words, or a single text."""
    words = text.split(" ")
    place = random.randrange(len(words))
    kind = random.random()
    if kind < 0.4:
        words.insert(random.randint(0, len(words)), random.choice(WORDS + LONG_WORDS))
    elif kind < 0.6 and len(words) > 1:
        words.pop(place)
    else:
        word = words[place]
        words[place] = random.choice([word[:-1], word[:-1], word[1:], word[1:], word + "x", word.swapcase()])
    return " ".join(words)
