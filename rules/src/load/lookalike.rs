//! Any text reads as one pattern a line. This tells the files that are more likely something else.

use crepe_core::advice::accepts_nothing;
use crepe_core::pattern;

use crate::product::Speller;
use crate::read::is_filled;

/// The first lines say enough.
const SAMPLE_LINES: usize = 200;

pub fn is_lfs_pointer(text: &str) -> bool {
    text.starts_with("version https://git-lfs.github.com/spec/") && text.contains("\noid sha256:")
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}

fn is_slashed(line: &str) -> bool {
    let flags = line.strip_prefix('/').and_then(|rest| rest.rsplit_once('/')).map(|(_, flags)| flags);
    flags.is_some_and(|flags| flags.chars().all(|c| "gimsuxADUHVW8PLCQ".contains(c)))
}

fn is_element(line: &str) -> bool {
    let name =
        line.strip_prefix('<').map(|rest| rest.trim_start_matches('/').split([' ', '>', '/', ':']).next());
    line.ends_with('>') && name.flatten().is_some_and(is_name)
}

fn is_network_rule(line: &str) -> bool {
    let action = line.split(' ').next().unwrap_or_default();
    ["alert", "drop", "pass", "reject", "log", "block"].contains(&action)
        && line.contains("sid:")
        && line.ends_with(')')
}

fn is_yara_rule(line: &str) -> bool {
    let words: Vec<&str> =
        line.split([' ', '\t', '{', ':']).skip_while(|word| ["private", "global"].contains(word)).collect();
    matches!(words[..], ["rule", name, ..] if is_name(name))
}

fn is_assignment(line: &str, separator: &str) -> bool {
    let line = line.trim_start_matches("- ");
    let key = line.split_once(separator).map(|(key, _)| key).or(line.strip_suffix(separator.trim_end()));
    key.is_some_and(|key| is_name(key.trim_end()))
}

/// Why `text` should not be taken for a list of patterns, if there is a reason.
pub fn objection(text: &str, speller: Speller) -> Option<String> {
    let lines: Vec<&str> = text.lines().filter(|line| is_filled(line)).take(SAMPLE_LINES).collect();
    let any = |test: &dyn Fn(&str) -> bool| lines.iter().any(|line| test(line.trim()));
    let most =
        |test: &dyn Fn(&str) -> bool| 2 * lines.iter().filter(|line| test(line.trim())).count() > lines.len();
    let is_numbered = |line: &str| {
        line.split_once(':').is_some_and(|(id, rest)| id.parse::<u64>().is_ok() && is_slashed(rest))
    };
    let is_section =
        |line: &str| line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).is_some_and(is_name);
    let formats = [
        (
            "XML",
            any(&|line| line.starts_with("<?xml "))
                || (most(&is_element) && any(&|line| line.contains("</") || line.ends_with("/>"))),
        ),
        ("Suricata or Snort rules", any(&is_network_rule)),
        ("YARA rules", any(&is_yara_rule) && any(&|line| line.contains("condition:"))),
        ("a Sigma rule", any(&|line| line == "detection:") && any(&|line| line.starts_with("condition:"))),
        ("a fail2ban filter", any(&|line| is_assignment(line, "=") && line.starts_with("failregex"))),
        ("a Hyperscan list", most(&is_numbered)),
        ("a list of patterns between slashes", most(&is_slashed)),
        ("an INI or TOML file", any(&is_section) && any(&|line| is_assignment(line, " = "))),
        ("YAML", lines.len() > 1 && most(&|line| is_assignment(line, ": "))),
        ("a script", text.starts_with("#!/")),
    ];
    if let Some((format, _)) = formats.into_iter().find(|(_, fits)| *fits) {
        return Some(format!("it looks like {format}, which Crêpe cannot read"));
    }
    let directive = pattern::Reading::new(speller.options.engine, speller.options.is_bytes).directive();
    let matches_nothing = |line: &str| match pattern::read(
        &format!("{directive}{line}"),
        speller.read_options(),
        speller.limits,
    ) {
        Ok(parsed) => accepts_nothing(&parsed.regex).is_some(),
        Err(error) => error.is_invalid() && !line.starts_with("(*"),
    };
    most(&matches_nothing).then(|| "most of its lines are no pattern, or match no text at all".to_owned())
}
