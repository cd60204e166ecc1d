//! ModSecurity's configuration language.

use super::Sink;
use super::sink::append;
use crate::lines::{self, Mark};
use crate::written::{Dialect, WrittenPattern};
use crate::{Error, Problem};

/// These name the release, and so change in every rule.
const VERSION_ACTIONS: [&str; 2] = ["ver", "rev"];
const OTHER_DIRECTIVES: &str = "directives other than `SecRule`";

/// The rule that the next one continues.
struct OpenChain {
    id: Option<String>,
    links: usize,
}

pub fn read(text: &str, sink: &mut Sink) -> Result<(), Error> {
    let mut chain = None;
    for (mark, line) in directives(text) {
        let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((&line, ""));
        let words = words(rest);
        match (name.to_ascii_lowercase().as_str(), words.as_deref()) {
            ("secrule", Some([variables, operator])) => {
                rule(mark, [variables, operator, ""], &mut chain, sink)?
            }
            ("secrule", Some([variables, operator, actions])) => {
                rule(mark, [variables, operator, actions], &mut chain, sink)?
            }
            ("secrule", _) => {
                let cause = if words.is_none() {
                    "a quote is never closed"
                } else {
                    "`SecRule` takes variables, an operator and actions"
                };
                let mut rule = WrittenPattern::new(rest, sink.place(mark));
                rule.mark(Problem::Unreadable { cause: cause.into() });
                chain = None;
                sink.push(rule)?;
            }
            ("secaction", Some([written])) => {
                let actions = actions(written);
                let id = next_id(&actions, &mut chain);
                sink.bounds.charge(mark, id.as_ref().map_or(0, String::len))?;
                sink.set_aside(
                    OTHER_DIRECTIVES,
                    id.as_deref().unwrap_or("SecAction"),
                    &format!("{actions:?}"),
                );
            }
            (lower, words) => {
                let text = words.map_or_else(|| rest.to_owned(), |words| format!("{words:?}"));
                if matches!(lower, "include" | "includeoptional") {
                    sink.set_aside("`Include` directives", name, &text);
                } else if name.starts_with("Sec") && name.chars().all(char::is_alphanumeric) {
                    sink.set_aside(OTHER_DIRECTIVES, name, &text);
                } else {
                    // A line that has lost its directive may start with a pattern.
                    sink.set_aside(OTHER_DIRECTIVES, "other directives", &format!("{name} {text}"));
                }
            }
        }
    }
    Ok(())
}

/// The id of the rule with these actions. It moves the chain on.
fn next_id(actions: &[(String, &str)], chain: &mut Option<OpenChain>) -> Option<String> {
    let value = |wanted: &str| actions.iter().find(|(name, _)| name == wanted).map(|&(_, value)| value);
    let own = value("id").filter(|id| !id.is_empty()).map(str::to_owned);
    // A link has no id, so a rule with one starts afresh.
    let OpenChain { id: head, links } =
        chain.take().filter(|_| own.is_none()).unwrap_or(OpenChain { id: own, links: 0 });
    let id = head.as_ref().map(|head| if links == 0 { head.clone() } else { format!("{head}.{links}") });
    *chain = value("chain").map(|_| OpenChain { id: head, links: links + 1 });
    id
}

fn rule(
    mark: Mark,
    [variables, operator, written]: [&str; 3],
    chain: &mut Option<OpenChain>,
    sink: &mut Sink,
) -> Result<(), Error> {
    let actions = actions(written);
    let id = next_id(&actions, chain);
    sink.bounds.charge(mark, id.as_ref().map_or(0, String::len))?;

    let mut rule = WrittenPattern::new("", sink.place(mark));
    append(&mut rule.others, "variables", variables);
    for (name, value) in actions.iter().filter(|(name, _)| name != "id") {
        let part = if name == "t" { "transformations" } else { "actions" };
        append(&mut rule.others, part, &format!("{name}:{value}"));
    }
    let test = operator.strip_prefix('!').map_or(operator, str::trim_start);
    let (name, pattern) = match test.strip_prefix('@') {
        Some(named) => named
            .split_once(char::is_whitespace)
            .map_or((named, ""), |(name, rest)| (name, rest.trim_start())),
        None => ("rx", test),
    };
    if !["rx", "rxGlobal"].iter().any(|known| name.eq_ignore_ascii_case(known)) {
        let text = format!("{operator:?} {:?}", rule.others);
        sink.set_aside(
            "rules with an operator other than `@rx`",
            id.as_deref().unwrap_or("rules without an id"),
            &text,
        );
        return Ok(());
    }
    if has_macro(pattern) {
        rule.mark(Problem::Macro);
    }
    // Every version of the product lets `.` match a line break.
    rule.set_flags("s");
    let negated = operator.starts_with('!');
    sink.push(WrittenPattern {
        id,
        pattern: pattern.to_owned(),
        negated,
        dialect: Some(Dialect::ModSecurity),
        ..rule
    })
}

/// Whether it holds `%{name}`. `%{2}` is a repeat.
pub fn has_macro(pattern: &str) -> bool {
    pattern
        .split("%{")
        .skip(1)
        .any(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && rest.contains('}'))
}

/// Each line with its continuations, unless it is blank or a comment.
pub fn directives(text: &str) -> impl Iterator<Item = (Mark, String)> {
    let is_comment = |line: &str| line.trim_start().starts_with('#');
    let mut lines = lines::numbered(text);
    std::iter::from_fn(move || {
        let (mark, mut line) = lines.find(|(_, line)| !line.trim().is_empty() && !is_comment(line))?;
        let mut whole = String::new();
        while let Some(start) = line.trim_end().strip_suffix('\\') {
            whole.push_str(start);
            line = lines.next().map_or("", |(_, line)| line);
        }
        whole.push_str(line);
        Some((mark, whole.trim().to_owned()))
    })
}

/// Splits at white space outside quotes. Only a quote loses its backslash. `None` if a quote is never closed.
pub fn words(text: &str) -> Option<Vec<String>> {
    let (mut words, mut chars) = (Vec::new(), text.chars());
    while let Some(first) = chars.find(|c| !c.is_whitespace()) {
        if first == '#' && words.len() >= 2 {
            break;
        }
        if first != '"' && first != '\'' {
            words
                .push([first].into_iter().chain(chars.by_ref().take_while(|c| !c.is_whitespace())).collect());
            continue;
        }
        let mut word = String::new();
        loop {
            match chars.next()? {
                '\\' => match chars.next()? {
                    quote if quote == first => word.push(quote),
                    other => word.extend(['\\', other]),
                },
                quote if quote == first => break,
                other => word.push(other),
            }
        }
        words.push(word);
    }
    Some(words)
}

/// Each action's name, in lower case, and its value without quotes.
fn actions(text: &str) -> Vec<(String, &str)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_action = |c: char| {
        is_quoted ^= c == '\'' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == ',' && !is_quoted
    };
    let parts = text.split(ends_action).map(|action| action.split_once(':').unwrap_or((action, "")));
    let named =
        parts.map(|(name, value)| (name.trim().to_ascii_lowercase(), value.trim().trim_matches('\'')));
    named.filter(|(name, _)| !name.is_empty() && !VERSION_ACTIONS.contains(&name.as_str())).collect()
}
