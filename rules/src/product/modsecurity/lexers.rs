//! Splits a file into directives and their words. The three products do it in three ways.

use crate::read;
use crate::{Error, Place, Product};

/// A line with its continuations.
pub struct Statement {
    pub place: Place,
    /// As written.
    pub name: String,
    /// The line after the name.
    pub rest: String,
    /// Its words, for each reader that was asked. `None` if a quote is never closed.
    pub words: Option<Vec<Vec<String>>>,
}

/// ModSecurity 3 does not join lines. It skips this mark in most places, but keeps it in an operator's text.
pub const CONTINUATION: &str = "\\\n";

/// The readers of `product`'s files. With no product named, the first reads as version 1 of the manifest did.
pub fn readers(product: Product) -> Vec<Product> {
    match product {
        Product::AnyModSecurity => {
            vec![product, Product::ModSecurity2, Product::ModSecurity3, Product::Coraza]
        }
        _ => vec![product],
    }
}

/// Fails if the readers do not find the same directives.
pub fn statements(file: &str, text: &str, readers: &[Product]) -> Result<Vec<Statement>, Error> {
    let place = |line| Place { file: file.to_owned(), line: Some(line), column: None };
    let readings: Vec<Vec<(usize, String)>> = readers.iter().map(|&reader| lines(text, reader)).collect();
    let disagreement = |line, reader: Product| Error::Syntax {
        place: place(line),
        cause: format!(
            "{reader} does not read this line as the other products do: look for a backslash at the end of a comment \
             or before a space, here or on the line above, or name your product with --product"
        ),
    };
    for (&reader, reading) in readers.iter().zip(&readings).skip(1) {
        let starts = |reading: &[(usize, String)], index: usize| {
            reading.get(index).map_or(usize::MAX, |(line, _)| *line)
        };
        let mut pairs = (0..reading.len().max(readings[0].len()))
            .map(|index| [reading, &readings[0]].map(|all| starts(all, index)));
        if let Some([own, first]) = pairs.find(|[own, first]| own != first) {
            return Err(disagreement(own.min(first), reader));
        }
    }
    let statement = |(index, (line, text)): (usize, &(usize, String))| {
        let read = |(&reader, reading): (&Product, &Vec<(usize, String)>)| {
            words(split_name(&reading[index].1).1, reader)
        };
        let words: Option<Vec<_>> = readers.iter().zip(&readings).map(read).collect();
        let (name, rest) = split_name(text);
        let counts = words.iter().flatten().map(Vec::len);
        let first = counts.clone().next().filter(|_| name.eq_ignore_ascii_case("SecRule"));
        if let Some((&reader, _)) =
            readers.iter().zip(counts).find(|(_, count)| first.is_some_and(|first| first != *count))
        {
            return Err(disagreement(*line, reader));
        }
        Ok(Statement {
            place: place(*line),
            name: name.to_owned(),
            rest: rest.replace(CONTINUATION, ""),
            words,
        })
    };
    readings[0].iter().enumerate().map(statement).collect()
}

fn split_name(line: &str) -> (&str, &str) {
    line.split_at(line.find(|c: char| c.is_ascii_whitespace() || c == '\\').unwrap_or(line.len()))
}

fn lines(text: &str, reader: Product) -> Vec<(usize, String)> {
    if reader == Product::AnyModSecurity {
        return read::modsecurity::directives(text).map(|(mark, line)| (mark.line, line)).collect();
    }
    let is_comment = |line: &str| line.trim_ascii_start().starts_with('#');
    // Coraza drops blank lines and comments before it joins anything, and trims each line.
    let is_coraza = reader == Product::Coraza;
    let physical = (1..)
        .zip(text.split('\n'))
        .map(|(number, line)| (number, if is_coraza { line.trim() } else { line }));
    let mut physical =
        physical.filter(|(_, line)| !is_coraza || !(line.is_empty() || is_comment(line))).peekable();
    let mut found = Vec::new();
    while let Some((number, mut line)) = physical.next() {
        // Apache continues any comment, and ModSecurity 3 only a rule that is commented out.
        if reader == Product::ModSecurity3 && is_comment(line) {
            let Some(name) = commented_rule(line) else { continue };
            line = line.trim_ascii_end();
            while name == "SecRule" && physical.next_if(|(_, next)| next.is_empty()).is_some() {}
        }
        let mut whole = String::new();
        while let Some(start) = line.strip_suffix('\\') {
            whole.extend([start, if reader == Product::ModSecurity3 { CONTINUATION } else { "" }]);
            line = physical.next().map_or("", |(_, line)| line);
        }
        whole += line;
        let whole = whole.trim_ascii().trim_start_matches(CONTINUATION).trim_ascii();
        found.extend((!whole.is_empty() && !is_comment(whole)).then(|| (number, whole.to_owned())));
    }
    found
}

/// The name of the rule in a comment that ModSecurity 3 continues. Here it minds the case, and allows only one `#`.
fn commented_rule(comment: &str) -> Option<&'static str> {
    let text = comment.trim_ascii().strip_prefix('#')?.strip_suffix('\\')?.trim_start_matches([' ', '\t']);
    let is_named = |name: &&str| text.strip_prefix(*name).is_some_and(|rest| rest.starts_with(|c| c != '\\'));
    ["SecRule", "SecAction"].into_iter().find(is_named)
}

/// Splits at white space outside quotes.
fn words(text: &str, reader: Product) -> Option<Vec<String>> {
    if reader == Product::AnyModSecurity {
        return read::modsecurity::words(text);
    }
    let (mut words, mut rest) = (Vec::new(), text);
    loop {
        rest = rest.trim_ascii_start();
        if let Some(after) = rest.strip_prefix(CONTINUATION) {
            rest = after;
            continue;
        }
        let quote = rest.chars().next().filter(|first| ['"', '\''].contains(first));
        if rest.is_empty() || (rest.starts_with('#') && words.len() >= 2) {
            return Some(words);
        }
        let (mut word, mut chars) = (String::new(), rest[quote.map_or(0, char::len_utf8)..].chars());
        loop {
            match (chars.next(), chars.clone().next()) {
                (None, _) if quote.is_some() => return None,
                (Some('\\'), Some('\n')) if quote.is_none() => {
                    chars.next();
                    chars = chars.as_str().trim_ascii_start().chars();
                    if !word.ends_with('|') {
                        break;
                    }
                }
                // Apache takes the backslash away from a backslash and from the word's own quote.
                (Some('\\'), Some(next)) if next == '\\' || Some(next) == quote => {
                    word.extend(
                        (reader != Product::ModSecurity2).then_some('\\').into_iter().chain(chars.next()),
                    );
                }
                (Some(c), _) if quote.map_or(!c.is_ascii_whitespace(), |quote| c != quote) => word.push(c),
                _ => break,
            }
        }
        words.push(word);
        rest = chars.as_str();
    }
}
