//! Random patterns, in the spellings of every engine. Each list is split at white space, and `␣` is a space.

use crepe_core::pattern::Engine;
use rand::prelude::*;

use crate::Mode;

const CHARACTERS: &str =
    "a a a b b A k K s S i I ſ K ı İ é É ß ẞ µ σ ς 😀 𐐨 0 7 ٣ _ - ␣ # / < & , : ] } { . . .";
const ESCAPES: &str = r"\d \D \w \W \s \S \h \H \v \V \N \R \n \n \r \t \f \a \e \0 \07 \012 \101 \400 \8 \18 \x41
    \xe9 \xC3 \x9 \xg \x \x{e9} \x{212a} \x{11000a} \x{d800} \u00e9 \u{1F600} \ud83d \ude00 \ud83d\ude00 \u12
    \U0001F600 \o{101} \N{U+41} \cJ \cj \c1 \c \- \. \/ \_ \␣ \# \é \< \> \& \] \\ \y \k \g \C \E \Q \Qa.\E \Q-\E
    \pL \PL \p{Lu} \P{Lu} \p{^Ll} \p{Nd} \p{L&} \p{Greek} \p{sc=Greek} \p{Script=Latin} \p{Any} \p{Cs} \P{Cs}
    \p{Xwd} \p{Xsp} \p{Letter} \p{Alphabetic} \p{White_Space} \p{Nope} \p";
const ASSERTIONS: &str = r"^ ^ $ $ \A \z \Z \b \b \B \B \< \> \b{start} \b{end} \b{start-half} \b{end-half} \K
    [[:<:]] [[:>:]]";
const CLASS_PARTS: &str = r"a-z A-Z j-l 0-9 +-- a-\d \d-z à-ÿ \x00-\x7f \x80-\xff Ā-𐐀 😀-😎 \ud800-\udbff - - ^ [ ] &&
    -- ~~ !! \b \B [:alpha:] [:^upper:] [:lower:] [:space:] [:punct:] [:word:] [:nope:] [: :] [.a.] [a-c] [^\w]
    [^k] \q{a|b}";
const GROUPS: &str =
    "( ( (?: (?: (?: (?= (?= (?! (?! (?<= (?<= (?<! (?<! (?> (?> (?> (?P<n> (?<m> (?'o' (?| (?i: (?-i:
    (?s: (?m: (?x: (?a: (?u: (?-u: (?U: (?^: (?i-s: (*pla: (*nlb: (*napla: (*atomic:";
const FLAGS: &str =
    "(?i) (?i) (?i) (?m) (?m) (?s) (?x) (?xx) (?a) (?ai) (?u) (?-u) (?U) (?mR) (?R-s) (?-i) (?^) (?im)
    (?) (?-) (?i-) (?J) (?#c) (?#\\)) (*UCP)";
const REPETITIONS: &str = "* * * + + + ? ? ? {2} {2,} {0} {0,2} {1,2} {1,3} {,2} {,} {1,␣2} {02} {2,1} {}";
const MARKS: &[&str] = &["", "", "", "", "?", "+"];
const PUNCTUATION: &str = "( ) ) (? [ [^ ] ] { } | | \\ * + ? ␣ # \\n - , 1 2";
const LITERAL_FLAGS: &[&str] =
    &["", "i", "m", "s", "u", "u", "iu", "mu", "su", "v", "v", "iv", "y", "gim", "uv"];

// Only Perl is given these, so that a seed keeps its patterns for the other engines.
const PERL_CHARACTERS: &str = "s s ss f fi t ﬁ ﬆ ŉ ǰ ΐ $ @";
const PERL_ESCAPES: &str = r"\xdf \xb5 \xff \x85 \xa0 \x{100} \x{␣4_1␣} \x{} \o{} \o{8} \N{U+df} \N{U+} \N{2} \c? \c` \c\
    \08 \11 \377 \{ \p{PosixAlpha} \p{Upper} \p{IsL_} \p{␣^␣Lu} \P{Any} \p{Word} \p{IsNope} \p{InGreek} \b{wb}";
const PERL_CLASS_PARTS: &str =
    r"[:alpha] [:Alpha:] [alpha:] [=a=] [:^ascii:] [:print:] : ; ^ \w-. \s\S s-s ␣";
const PERL_GROUPS: &str = "(?aa: (?aai: (?d: (?di: (?ui: (?^i: (?^aa: (?n: (?l: (?xx: (?-x: (?<1>";
const PERL_FLAGS: &str =
    "(?aa) (?aa) (?aai) (?aai) (?aai) (?aaix) (?aams) (?d) (?iu) (?n) (?p) (?ad) (?o) (?xix)";
const PERL_REPETITIONS: &str = "{1} {␣1␣} {␣,2} {1,1} {0,0} {3} {65535}";

/// Spellings, and those among them that the engine's reader takes.
struct Choices {
    all: Vec<String>,
    read: Vec<String>,
}

impl Choices {
    /// `context` puts a spelling into a pattern.
    fn new(lists: &[&str], is_read: &impl Fn(&str) -> bool, context: fn(&str) -> String) -> Self {
        let all: Vec<String> =
            lists.iter().flat_map(|list| list.split_whitespace()).map(|s| s.replace('␣', " ")).collect();
        Self { read: all.iter().filter(|spelling| is_read(&context(spelling))).cloned().collect(), all }
    }

    /// Mostly one that is read, so that most patterns are compared and not just rejected.
    fn pick(&self, rng: &mut StdRng) -> &str {
        let choices = if rng.random_ratio(1, 25) { &self.all } else { &self.read };
        choices.choose(rng).map_or("", String::as_str)
    }
}

pub struct Generator {
    /// For JavaScript, the flags of the literal that every pattern is put in.
    literal_flags: Option<&'static str>,
    characters: Choices,
    escapes: Choices,
    assertions: Choices,
    class_parts: Choices,
    groups: Choices,
    flags: Choices,
    repetitions: Choices,
    marks: Vec<&'static str>,
    fragments: Choices,
}

fn literal(pattern: &str, flags: Option<&str>) -> String {
    flags.map_or(pattern.into(), |flags| format!("/{pattern}/{flags}"))
}

impl Generator {
    pub fn all(mode: Mode) -> Vec<Self> {
        let literals = LITERAL_FLAGS.iter().copied().map(Some).filter(|_| mode.engine == Engine::JavaScript);
        [None].into_iter().chain(literals).map(|flags| Self::new(mode, flags)).collect()
    }

    fn new(mode: Mode, literal_flags: Option<&'static str>) -> Self {
        let is_read = |pattern: &str| mode.read(&literal(pattern, literal_flags), false).is_ok();
        let choices = |lists: &[&str], context| Choices::new(lists, &is_read, context);
        let [characters, escapes, class_parts, groups, flags, repetitions] = &[
            (CHARACTERS, PERL_CHARACTERS),
            (ESCAPES, PERL_ESCAPES),
            (CLASS_PARTS, PERL_CLASS_PARTS),
            (GROUPS, PERL_GROUPS),
            (FLAGS, PERL_FLAGS),
            (REPETITIONS, PERL_REPETITIONS),
        ]
        .map(|(all, perl)| if mode.engine == Engine::Perl { format!("{all} {perl}") } else { all.into() });
        let everything = [characters, escapes, ASSERTIONS, class_parts, groups, flags, repetitions];
        Self {
            literal_flags,
            characters: choices(&[characters], str::to_owned),
            escapes: choices(&[escapes], str::to_owned),
            assertions: choices(&[ASSERTIONS], str::to_owned),
            class_parts: choices(&[characters, escapes, class_parts, class_parts], |part| {
                format!("[a{part}b]")
            }),
            groups: choices(&[groups], |opener| format!("{opener}a)")),
            flags: choices(&[flags], str::to_owned),
            repetitions: choices(&[repetitions], |repetition| format!("a{repetition}")),
            marks: MARKS.iter().copied().filter(|mark| is_read(&format!("a*{mark}"))).collect(),
            fragments: Choices::new(&[&everything[..], &[PUNCTUATION; 8]].concat(), &|_| true, str::to_owned),
        }
    }

    pub fn pattern(&self, rng: &mut StdRng) -> String {
        let flags = if rng.random() { self.flags.pick(rng) } else { "" };
        let body: String = match rng.random_range(0..10) {
            // Fragments in any order try the syntax.
            0 | 1 => (0..rng.random_range(1..6)).map(|_| self.fragments.pick(rng)).collect(),
            2 => self.class(rng),
            3 | 4 => self.subpattern(rng, 2, false),
            5 => self.subpattern(rng, 3, false),
            // Few letters try the structure: which rounds and branches an atomic form keeps, say.
            _ => self.subpattern(rng, 4, true),
        };
        literal(&format!("{flags}{body}"), self.literal_flags)
    }

    fn subpattern(&self, rng: &mut StdRng, depth: u32, few_letters: bool) -> String {
        if depth == 0 || rng.random_ratio(1, 8) {
            return self.leaf(rng, few_letters);
        }
        let first = self.subpattern(rng, depth - 1, few_letters);
        match rng.random_range(0..10) {
            0..4 => first + &self.subpattern(rng, depth - 1, few_letters),
            4 | 5 => {
                format!("{}{first}|{})", self.groups.pick(rng), self.subpattern(rng, depth - 1, few_letters))
            }
            6 | 7 => format!("{}{first})", self.groups.pick(rng)),
            _ => format!("(?:{first}){}", self.repetition(rng)),
        }
    }

    fn leaf(&self, rng: &mut StdRng, few_letters: bool) -> String {
        let atom: String = match rng.random_range(0..12) {
            0 | 1 => return self.assertions.pick(rng).into(),
            2 if rng.random_ratio(1, 4) => return self.flags.pick(rng).into(),
            2 => return String::new(),
            _ if few_letters => ["a", "a", "b", "b", "[ab]", ".", r"\n"].choose(rng).unwrap().to_string(),
            3..7 => self.characters.pick(rng).into(),
            7..10 => self.escapes.pick(rng).into(),
            _ => self.class(rng),
        };
        if rng.random_ratio(1, 4) { atom + &self.repetition(rng) } else { atom }
    }

    fn repetition(&self, rng: &mut StdRng) -> String {
        format!("{}{}", self.repetitions.pick(rng), self.marks.choose(rng).unwrap_or(&""))
    }

    fn class(&self, rng: &mut StdRng) -> String {
        let parts: String = (0..rng.random_range(1..4)).map(|_| self.class_parts.pick(rng)).collect();
        format!("[{}{parts}]", if rng.random_ratio(1, 3) { "^" } else { "" })
    }
}
