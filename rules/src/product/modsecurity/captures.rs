//! Which groups of a regex take part in every match. ModSecurity 3 leaves an earlier rule's text in any other.

/// Whether the group with this number surely captures when `regex` matches. In doubt, it does not.
pub fn always_captures(regex: &str, number: usize) -> bool {
    if number == 0 {
        return true;
    }
    if [r"\Q", "(?|", "(?x", "(?n", "(?#", "(*"].iter().any(|odd| regex.contains(odd)) {
        return false;
    }
    // For the whole regex and each open group: whether it holds the wanted group, has a `|`, or is a lookaround.
    let (mut open, mut groups, mut rest) = (vec![Level::default()], 0, regex);
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        match first {
            '\\' => rest = rest.get(1..).unwrap_or(rest),
            '[' => rest = after_class(rest),
            '|' => open.last_mut().into_iter().for_each(|level| level.may_be_skipped = true),
            '(' => {
                let is_lookaround =
                    ["?=", "?!", "?<=", "?<!", "?("].iter().any(|start| rest.starts_with(start));
                let captures = !rest.starts_with('?')
                    || (!is_lookaround && ["?<", "?P<", "?'"].iter().any(|start| rest.starts_with(start)));
                groups += usize::from(captures);
                open.push(Level {
                    is_wanted: captures && groups == number,
                    holds_wanted: false,
                    may_be_skipped: is_lookaround,
                });
            }
            ')' => {
                let (Some(closed), Some(outer)) = (open.pop(), open.last_mut()) else { return false };
                let is_optional =
                    rest.starts_with(['?', '*']) || rest.starts_with("{0") || rest.starts_with("{,");
                if (closed.holds_wanted && closed.may_be_skipped)
                    || ((closed.is_wanted || closed.holds_wanted) && is_optional)
                {
                    return false;
                }
                outer.holds_wanted |= closed.is_wanted || closed.holds_wanted;
            }
            _ => {}
        }
    }
    matches!(open[..], [Level { holds_wanted: true, may_be_skipped: false, .. }])
}

#[derive(Default)]
struct Level {
    is_wanted: bool,
    holds_wanted: bool,
    may_be_skipped: bool,
}

/// `rest` starts just after the `[`.
fn after_class(rest: &str) -> &str {
    let rest = rest.strip_prefix('^').unwrap_or(rest);
    let mut chars = rest.strip_prefix(']').unwrap_or(rest).chars();
    while let Some(c) = chars.next() {
        match (
            c,
            chars.as_str().strip_prefix(':').filter(|_| c == '[').and_then(|name| name.split_once(":]")),
        ) {
            ('\\', _) => _ = chars.next(),
            (']', _) => break,
            (_, Some((name, after))) if name.chars().all(|c| c.is_ascii_alphabetic() || c == '^') => {
                chars = after.chars()
            }
            _ => {}
        }
    }
    chars.as_str()
}
