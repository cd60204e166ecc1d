//! Splits SpamAssassin's files into directives, as its own parser does.

use crate::draft::Facts;
use crate::product::folder_of;
use crate::{Error, Place};

/// One line that is neither blank nor a comment. Each of its characters stands for the byte of that number.
pub struct Directive {
    pub place: Place,
    /// In lower case, and with `_` for `-`.
    pub keyword: String,
    pub value: String,
    /// What must be so for the line to be read at all, if anything.
    pub guard: Option<Facts>,
}

/// Perl's `\s`, on bytes.
pub fn is_space(c: char) -> bool {
    matches!(c, '\t'..='\r' | ' ')
}

pub fn first_word(text: &str) -> (&str, &str) {
    text.split_once(is_space).map_or((text, ""), |(word, rest)| (word, rest.trim_start_matches(is_space)))
}

/// A `#` starts a comment anywhere, and `\#` stands for the character.
fn without_comment(line: &str) -> String {
    let end =
        line.match_indices('#').map(|(offset, _)| offset).find(|&offset| !line[..offset].ends_with('\\'));
    line[..end.unwrap_or(line.len())].replace("\\#", "#").trim_matches(is_space).to_owned()
}

/// SpamAssassin opens no block for a condition that has any other word, so the next `endif` would close another.
fn opens_block(condition: &str) -> bool {
    let is_name =
        |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let is_known = |word: &str| {
        word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') && word.matches('.').count() < 2
            || (word.len() > 1
                && word.starts_with(|c: char| !c.is_ascii_digit())
                && word.split("::").count() <= 11
                && word.split("::").all(is_name))
    };
    !condition.is_empty() && condition.split(|c| is_space(c) || "()!&|<>=+-*/".contains(c)).all(is_known)
}

/// `encoding` is given if the file starts with a byte-order mark. SpamAssassin knows of none, so it loses the first
/// line of such a file, and every line of one in UTF-16.
pub fn directives(
    file: &str,
    path: &str,
    text: &str,
    encoding: Option<&str>,
) -> Result<Vec<Directive>, Error> {
    // The guard of each open block and of its `else`, innermost last.
    let (mut directives, mut blocks, mut outermost) = (Vec::new(), Vec::<Facts>::new(), None::<Facts>);
    // SpamAssassin reads only the top of a folder, so a file further down counts only if something includes it.
    if !folder_of(path).is_empty() {
        outermost.get_or_insert_default().add("folder", folder_of(path));
    }
    for (number, line) in (1..).zip(text.split('\n')) {
        let (line, place) =
            (without_comment(line), Place { file: file.to_owned(), line: Some(number), column: None });
        let mut guard = blocks.last().cloned().or_else(|| outermost.clone());
        let mut within = |name: &str, text: &str| guard.get_or_insert_default().add(name, text).clone();
        let (mut keyword, mut value) = first_word(&line);
        let is_lost = encoding.filter(|&encoding| number == 1 || encoding != "UTF-8");
        is_lost.into_iter().for_each(|encoding| _ = within("encoding", encoding));
        let is_translated = keyword == "lang" && !first_word(value).1.is_empty();
        if is_translated {
            let (language, rest) = first_word(value);
            within("lang", language);
            (keyword, value) = first_word(rest);
        }
        let keyword = keyword.to_ascii_lowercase().replace('-', "_");
        let refuse = |cause: &str| Err(Error::Syntax { place: place.clone(), cause: cause.into() });
        match &*keyword {
            "" => {}
            "if" | "ifplugin" | "else" | "endif" | "require_version"
                if is_translated || (is_lost.is_some() && number == 1 && encoding == Some("UTF-8")) =>
            {
                return refuse(
                    "SpamAssassin may skip this line, because of `lang` or a byte-order mark, and lose count of its blocks",
                );
            }
            "if" | "ifplugin" if !opens_block(value) => {
                return refuse("SpamAssassin cannot read this condition");
            }
            "if" | "ifplugin" => blocks.push(within(
                &keyword,
                &value.split(is_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "),
            )),
            // With words after it, or with no block to close, SpamAssassin ignores the line.
            "else" if value.is_empty() => {
                blocks.last_mut().into_iter().for_each(|block| _ = block.add("else", ""))
            }
            "endif" if value.is_empty() => _ = blocks.pop(),
            "else" | "endif" => {}
            "file" => return refuse("`file` is a directive that only SpamAssassin itself may write"),
            // The installer fills this in with the right version.
            "require_version" if value == "@@VERSION@@" => {}
            "require_version" => match blocks.last_mut() {
                Some(block) => *block = within(&keyword, value),
                None => outermost = Some(within(&keyword, value)),
            },
            _ => directives.push(Directive { place, keyword, value: value.to_owned(), guard }),
        }
    }
    Ok(directives)
}
