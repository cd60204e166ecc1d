//! SpamAssassin: named tests, each with a score, and `meta` rules that combine them.
//!
//! The set catches more if no message scores less. All files share one list of names, and a later line wins.

mod influence;
mod lines;
mod meta;
mod test;

use std::collections::{BTreeMap, BTreeSet};

use crepe_core::Engine;
use crepe_core::pattern::check_syntax;
use crepe_core::release::Direction;

use super::description::{Description, Files, NamedFiles, OwnFormat, SetReader, TextFile};
use super::has_extension;
use super::signs::Signs;
use super::speller::Speller;
use crate::draft::{Draft, DraftPattern, DraftRule, Facts};
use crate::read::version_1;
use crate::read::{TESTS, append};
use crate::written::{Dialect, WrittenPattern};
use crate::{Error, Format, Problem, Product};
use influence::{Influence, Influences};
use lines::{Directive, directives, first_word, is_space};
use meta::Meta;

pub const DESCRIPTION: Description = Description {
    engine: Some(Engine::Perl),
    matches_bytes: true,
    settings: "(?aa)",
    files: Files::OwnFormat(OwnFormat {
        format: Format::SpamAssassin,
        further_extensions: &[PREAMBLE],
        takes_any_bytes: true,
        reader: || Box::new(Reader::default()),
    }),
};

/// SpamAssassin reads the files with this extension before the rules, and they can hold any directive.
const PREAMBLE: &str = "pre";
const NOTES: [&str; 2] = ["describe", "test"];
/// Each is followed by the name of the rule that it is about.
const SETTINGS: [&str; 4] = ["score", "tflags", "priority", "reuse"];
/// These can change which blocks are read after them.
const LOADERS: [&str; 3] = ["loadplugin", "tryplugin", "include"];

#[derive(Default)]
struct Reader {
    preambles: Vec<Directive>,
    rule_files: Vec<Directive>,
}

impl SetReader for Reader {
    fn add(&mut self, given: TextFile) -> Result<(), Error> {
        let TextFile { file, text, marked_as } = given;
        let bytes = match marked_as {
            None => &file.bytes,
            Some("UTF-8") => &file.bytes['\u{feff}'.len_utf8()..],
            Some(_) => text.as_bytes(),
        };
        // SpamAssassin reads bytes, so each becomes the character of its number.
        let text: &String = &bytes.iter().copied().map(char::from).collect();
        let text = TextFile { text, ..given }.with_line_feeds(Product::SpamAssassin)?;
        let list =
            if has_extension(&file.name, PREAMBLE) { &mut self.preambles } else { &mut self.rule_files };
        list.extend(directives(&file.name, &file.path, &text, marked_as)?);
        Ok(())
    }

    fn finish(
        self: Box<Self>,
        _: Product,
        speller: Speller,
        _: NamedFiles,
        draft: &mut Draft,
    ) -> Result<(), Error> {
        let Self { mut preambles, rule_files } = *self;
        preambles.extend(rule_files);
        read(&preambles, speller, draft);
        Ok(())
    }
}

/// The lines about one name, in order.
#[derive(Default)]
struct Lines<'a> {
    /// Each with the number of [`LOADERS`] before it.
    definitions: Vec<(&'a Directive, usize)>,
    settings: Vec<(&'a Directive, usize)>,
}

fn name_of(directive: &Directive) -> &str {
    first_word(&directive.value).0
}

/// What follows the rule's name.
fn body(directive: &Directive) -> &str {
    first_word(&directive.value).1
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

fn spaced(text: &str) -> String {
    words(text).collect::<Vec<_>>().join(" ")
}

fn add_guard(facts: &mut Facts, (directive, loaders): (&Directive, usize)) {
    if let Some(guard) = &directive.guard {
        facts.add("guard", guard.digest().0).add("after loaders", loaders.to_string());
    }
}

fn is_valid_name(name: &str) -> bool {
    (1..=100).contains(&name.len())
        && !name.starts_with(|c: char| c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn read(directives: &[Directive], speller: Speller, draft: &mut Draft) {
    let is_definition =
        |directive: &Directive| directive.keyword == "meta" || TESTS.contains(&&*directive.keyword);
    let mut names: Vec<&str> = Vec::new();
    let mut by_name: BTreeMap<&str, Lines> = BTreeMap::new();
    for name in directives.iter().filter(|directive| is_definition(directive)).map(name_of) {
        by_name.entry(name).or_insert_with(|| {
            names.push(name);
            Lines::default()
        });
    }
    let (mut templates, mut mentioned, mut loaders) = (BTreeSet::new(), BTreeSet::new(), 0);
    for directive in directives {
        let Directive { keyword, value, .. } = directive;
        let is_setting = SETTINGS.contains(&&**keyword) || NOTES.contains(&&**keyword);
        match by_name.get_mut(name_of(directive)) {
            Some(lines) if is_definition(directive) => lines.definitions.push((directive, loaders)),
            Some(lines) if is_setting => lines.settings.push((directive, loaders)),
            _ if NOTES.contains(&&**keyword) => {}
            _ => {
                let names = words(value).filter(|word| by_name.contains_key(word));
                if keyword == "replace_rules" {
                    templates.extend(names)
                } else {
                    mentioned.extend(names)
                }
                // A line that has lost its keyword may start with a pattern.
                let is_word = keyword.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
                draft.describe(if is_word { keyword } else { "other directives" }, value);
                add_guard(draft.conditions.add(keyword, value), (directive, loaders));
                draft.unread_files += u32::from(keyword == "include");
                loaders += usize::from(LOADERS.contains(&&**keyword));
            }
        }
    }

    // Where the set has another mark for a template's tags, any pattern may hold one.
    let has_own_mark = |directive: &Directive| directive.keyword == "replace_start" && directive.value != "<";
    let tag_start = if directives.iter().any(has_own_mark) { "" } else { "<" };
    let (mut nodes, mut rules) = (Influences::new(), Vec::new());
    for name in names {
        let (rule, mut node) =
            rule(name, &by_name[name], templates.contains(name).then_some(tag_start), speller);
        // Another directive, such as `shortcircuit`, may do anything with a hit.
        if mentioned.contains(name) {
            node.signs = Signs::BOTH;
        }
        node.is_named = mentioned.contains(name) || templates.contains(name);
        nodes.insert(name, node);
        rules.push((name, rule));
    }
    influence::spread(&mut nodes);
    for (name, mut rule) in rules {
        let node = &nodes[name];
        (rule.direction, rule.is_named) = (node.signs.direction(), node.is_named);
        for pattern in &mut rule.patterns {
            let direction = if pattern.written.negated { !rule.direction } else { rule.direction };
            pattern.part.direction = if node.is_multiple { Direction::Unknown } else { direction };
        }
        draft.add(rule);
    }
}

/// `tag_start` is given if the rule is a template.
fn rule<'a>(
    name: &str,
    lines: &Lines<'a>,
    tag_start: Option<&str>,
    speller: Speller,
) -> (DraftRule, Influence<'a>) {
    let pattern_of = |directive: &Directive| {
        let written = test::written(&directive.keyword, body(directive), &directive.place);
        written.filter(|_| directive.keyword != "meta").map(|written| pattern(written, tag_start, speller))
    };
    let mut definitions: Vec<_> = lines.definitions.iter().map(|&line| (line, pattern_of(line.0))).collect();
    // A definition that SpamAssassin cannot read leaves the one before it in force.
    let surely_wins = |((directive, _), pattern): &((&Directive, usize), Option<DraftPattern>)| {
        let is_read = |pattern: &DraftPattern| {
            let header = pattern.written.others.get("header").map_or("-", |header| header.trim_end());
            !header.is_empty()
                && header.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
                && pattern.written.problem.is_none()
                && check_syntax(&pattern.sealed.pattern, pattern.sealed.options, speller.limits).is_ok()
        };
        directive.guard.is_none()
            && directive.keyword != "mimeheader"
            && pattern.as_ref().is_some_and(is_read)
    };
    let last = (1..definitions.len()).rfind(|&index| surely_wins(&definitions[index]));
    definitions.drain(..last.unwrap_or(0));

    // Where the name was left out, the pattern stands in its place.
    let id = name
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || c == '_')
        .then(|| name.to_owned())
        .filter(|id| !id.is_empty());
    let mut rule = DraftRule::new(Product::SpamAssassin, id.clone(), definitions[0].0.0.place.clone());
    let kind = [!is_valid_name(name), name.starts_with("__"), name.starts_with("T_")];
    rule.conditions.add("kind of name", kind.map(u8::from));
    let mut node = Influence::default();
    for (line @ (directive, _), pattern) in definitions {
        add_guard(rule.conditions.add("definition", &directive.keyword), line);
        match pattern {
            Some(mut pattern) => {
                let sets_tag = test::sets_tag(&pattern.written.pattern);
                let may_die = test::may_die(&pattern.written.pattern)
                    && check_syntax(&pattern.sealed.pattern, pattern.sealed.options, speller.limits).is_err();
                node.signs |= if sets_tag || may_die { Signs::BOTH } else { Signs::NONE };
                rule.conditions.add("sets a tag", [u8::from(sets_tag)]);
                pattern.written.others.iter().for_each(|(name, text)| _ = rule.conditions.add(name, text));
                let number = rule.patterns.len() + 1;
                pattern.part.name = if number == 1 { String::new() } else { format!(".{number}") };
                pattern.written.id = id.as_ref().map(|id| format!("{id}{}", pattern.part.name));
                rule.patterns.push(pattern);
            }
            None if directive.keyword == "meta" => {
                let meta = Meta::new(body(directive));
                node.signs |= if meta.may_die() { Signs::BOTH } else { Signs::NONE };
                rule.conditions.add("meta", meta.canonical());
                node.metas.push(meta);
            }
            None => {
                node.signs |= if test::sets_own_score(body(directive)) { Signs::BOTH } else { Signs::NONE };
                rule.conditions.add("test", body(directive));
            }
        }
    }
    for &line @ (Directive { keyword, value, .. }, _) in &lines.settings {
        let text = spaced(first_word(value).1);
        if let Some(first) = rule.patterns.first_mut().filter(|_| keyword != "test") {
            append(&mut first.written.others, keyword, &text);
        }
        if !NOTES.contains(&&**keyword) {
            add_guard(rule.conditions.add(keyword, text), line);
        }
    }
    let has_flag = |flag| {
        let flags = lines.settings.iter().filter(|(directive, _)| directive.keyword == "tflags");
        flags
            .flat_map(|(directive, _)| body(directive).split(|c: char| !c.is_alphanumeric()))
            .any(|word| word == flag)
    };
    node.is_multiple = has_flag("multiple");
    // Counting the hits of a `!~` never ends, and Perl takes `maxhits=09` for a bad octal number.
    let is_octal = |(directive, _): &(&Directive, usize)| directive.value.contains("maxhits=0");
    if node.is_multiple
        && (rule.patterns.iter().any(|pattern| pattern.written.negated)
            || lines.settings.iter().any(is_octal))
    {
        node.signs = Signs::BOTH;
    }
    node.signs |= if name.starts_with("__") { Signs::NONE } else { score_signs(lines, has_flag("nice")) };
    (rule, node)
}

fn pattern(mut written: WrittenPattern, tag_start: Option<&str>, speller: Speller) -> DraftPattern {
    if tag_start.is_some_and(|start| written.pattern.contains(start)) {
        written.mark(Problem::Template);
    }
    let mut as_in_version_1 = written.clone();
    as_in_version_1.set_flags(&written.flags.replace('o', ""));
    let as_in_version_1 =
        speller.free_pattern(as_in_version_1, version_1::reading(Some(Dialect::SpamAssassin)));
    let mut pattern = speller.pattern(written, Product::SpamAssassin);
    pattern.sealed.version_1_pattern = Some(as_in_version_1.sealed.pattern.clone());
    pattern
}

/// The signs of every score that the rule may end up with. Without one it scores 1, or -1 if it is `nice`.
fn score_signs(lines: &Lines, is_nice: bool) -> Signs {
    let flags = lines.settings.iter().filter(|(directive, _)| directive.keyword == "tflags");
    let is_surely_nice =
        flags.clone().count() == 1 && flags.clone().all(|(directive, _)| directive.guard.is_none());
    let mut signs = match (is_nice, is_surely_nice) {
        (false, _) => Signs::MORE,
        (true, true) => Signs::LESS,
        (true, false) => Signs::BOTH,
    };
    for (directive, _) in lines.settings.iter().filter(|(directive, _)| directive.keyword == "score") {
        let scores: Vec<&str> = words(body(directive)).collect();
        let is_number = |score: &&str| {
            let (whole, fraction) = score
                .strip_prefix('-')
                .unwrap_or(score)
                .split_once('.')
                .unwrap_or((score.strip_prefix('-').unwrap_or(score), "0"));
            [whole, fraction]
                .iter()
                .all(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        };
        // A line that is relative, malformed or in a block may leave the earlier score standing.
        if directive.guard.is_none() && [1, 4].contains(&scores.len()) && scores.iter().all(is_number) {
            signs = Signs::NONE;
        }
        let nonzero = scores.iter().filter(|score| score.contains(|c: char| ('1'..='9').contains(&c)));
        signs |= nonzero.map(|score| if score.contains('-') { Signs::LESS } else { Signs::MORE }).collect();
    }
    signs
}
