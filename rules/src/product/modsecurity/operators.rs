//! Turns the operators that stand for a set of texts into patterns. Any other operator is a condition.

use crepe_core::pattern::are_read_alike;
use crepe_core::release::Direction;
use crepe_core::{Engine, Reading};

use super::chain::{Link, Operator, View};
use super::words::blind_spots;
use crate::draft::{DraftPattern, DraftRule};
use crate::product::speller::{Speller, any_word, literal};
use crate::read::has_macro;
use crate::written::{Dialect, WrittenPattern};
use crate::{Error, LoadOptions, Problem, Product};

/// Reads a file that a rule names. It gives `None` if it is not at hand.
pub type ReadNamed<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Vec<u8>>, Error>;

/// The link's pattern, if it has one. Whatever else its operator holds is added to the rule's conditions.
pub fn pattern(
    link: &Link,
    rule: &mut DraftRule,
    speller: Speller,
    beside: ReadNamed,
) -> Result<Option<DraftPattern>, Error> {
    let operators = || link.views.iter().filter_map(|view| view.operator.as_ref());
    for Operator { name, is_negated, .. } in operators() {
        rule.conditions.add("operator", name).add("negated", [u8::from(*is_negated)]);
    }
    let Some(operator) = link.operator() else { return Ok(None) };
    if operator.is_regex() {
        return Ok(Some(regex(link, operator, rule, speller)));
    }
    let Operator { name, argument, is_negated } = operator;
    // The products differ on backslashes, and on quotes and bars in a list of words.
    let is_plain =
        operators().all(|other| other == operator) && !argument.contains("%{") && !argument.contains('\\');
    let mut words = Vec::new();
    let text = match &**name {
        "pmf" | "pmfromfile" | "ipmatchf" | "ipmatchfromfile" | "fuzzyhash" | "validateschema"
        | "validatedtd" | "inspectfile" => {
            words = files(operator, rule, beside)?;
            None
        }
        _ if !is_plain || argument.is_empty() => None,
        "contains" => Some(literal(argument)),
        "streq" => Some(format!(r"\A{}\z", literal(argument))),
        "beginswith" => Some(format!(r"\A{}", literal(argument))),
        "endswith" => Some(format!(r"{}\z", literal(argument))),
        "pm" if argument.split(' ').filter(|word| !word.is_empty()).all(is_plain_word)
            && !argument.contains('"') =>
        {
            words.extend(argument.split(' ').filter(|word| !word.is_empty()).map(str::to_owned));
            word_list(&words)
        }
        _ => None,
    };
    if text.is_none() {
        operators().for_each(|operator| _ = rule.conditions.add("argument", &operator.argument));
    }
    if link.views.iter().any(|view| view.reader != Product::Coraza) {
        rule.conditions.add("blind spots", blind_spots(&words).digest().0);
    }
    let built = |text| {
        let mut pattern =
            speller.built_pattern(text, Reading::new(Some(Engine::Pcre), true), link.place.clone());
        (pattern.written.negated, pattern.sealed.negated) = (*is_negated, *is_negated);
        pattern.extra(if name.starts_with("pm") { "pm" } else { name }, Direction::More)
    };
    Ok(text.or_else(|| word_list(&words)).map(built))
}

/// Whether all three products take a word of a list as it stands, and ignore its case in the same way.
fn is_plain_word(word: &str) -> bool {
    word.trim() == word
        && !word
            .contains(|c: char| "|\\".contains(c) || c.is_control() || (!c.is_ascii() && c.is_uppercase()))
}

fn word_list(words: &[String]) -> Option<String> {
    (!words.is_empty())
        .then(|| format!("(?i){}", any_word(words.iter().map(|word| word.to_ascii_lowercase()))))
}

/// The words in the files that an operator names. All else in those files is a condition.
fn files(operator: &Operator, rule: &mut DraftRule, beside: ReadNamed) -> Result<Vec<String>, Error> {
    let mut words = Vec::new();
    for name in
        operator.argument.split_whitespace().take(if operator.name == "fuzzyhash" { 1 } else { usize::MAX })
    {
        let Some(bytes) = beside(name)? else {
            rule.conditions.add("unread file", name);
            continue;
        };
        if !operator.name.starts_with("pm") {
            rule.conditions.add("file", bytes);
            continue;
        }
        for line in
            bytes.split(|&byte| byte == b'\n').filter(|line| !line.is_empty() && !line.starts_with(b"#"))
        {
            match str::from_utf8(line)
                .ok()
                .filter(|word| is_plain_word(word) && !word.starts_with('\u{feff}'))
            {
                Some(word) => words.push(word.to_owned()),
                None => _ = rule.conditions.add("line", line),
            }
        }
    }
    Ok(words)
}

fn regex(link: &Link, operator: &Operator, rule: &mut DraftRule, speller: Speller) -> DraftPattern {
    let read = |view: &View, operator: &Operator, speller: Speller, rule: &mut DraftRule| {
        let mut written = WrittenPattern::new(&operator.argument, link.place.clone());
        (written.negated, written.dialect) = (operator.is_negated, Some(Dialect::ModSecurity));
        let is_binary = view.reader == Product::Coraza && has_stray_bytes(&operator.argument);
        let is_any = view.reader == Product::AnyModSecurity;
        written.set_flags(match view.reader {
            // Coraza hands such a regex to another engine, which reads bytes and is given no flags.
            _ if is_binary => "",
            Product::ModSecurity3 | Product::Coraza => "ms",
            _ => "s",
        });
        rule.conditions.add("binary", [u8::from(is_binary)]);
        // Each product has its own way with `%{2}`, and Apache fills in `${NAME}`.
        let has_variable =
            view.reader == Product::ModSecurity2 && has_macro(&operator.argument.replace("${", "%{"));
        if has_macro(&operator.argument)
            || has_variable
            || (!is_any && operator.argument.contains("%{"))
            || !operator.is_regex()
        {
            written.mark(Problem::Macro);
            rule.conditions.add("argument", &operator.argument);
        }
        let pattern = speller.pattern(written, view.reader);
        rule.check(&pattern, speller);
        pattern
    };
    let mut pattern = read(&link.views[0], operator, speller, rule);
    // An engine that the user names takes the place of the products' own.
    if speller.options.engine.is_none_or(|engine| engine == Engine::Pcre) {
        let options = &LoadOptions { engine: None, is_bytes: false, ..speller.options.clone() };
        let speller = Speller { options, ..speller };
        let rivals = link.views[1..]
            .iter()
            .filter_map(|view| Some(read(view, view.operator.as_ref()?, speller, rule)));
        pattern.sealed.rivals =
            rivals.map(|rival| (!rival.sealed.is_incomplete).then(|| rival.sealed.pattern.clone())).collect();
    }
    let sealed = &pattern.sealed;
    let rivals: Option<Vec<&str>> = sealed.rivals.iter().map(Option::as_deref).collect();
    pattern.part.disputed = !sealed.rivals.is_empty()
        && !rivals
            .is_some_and(|rivals| are_read_alike(&sealed.pattern, &rivals, sealed.options, speller.limits));
    pattern
}

/// Whether the regex is not UTF-8 once each `\xHH` in it is written as its byte.
fn has_stray_bytes(regex: &str) -> bool {
    let mut pieces = regex.split(r"\x");
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend([b'x'].into_iter().chain(piece.bytes())),
        }
    }
    str::from_utf8(&bytes).is_err()
}
