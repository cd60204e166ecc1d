//! What holds for every format.

use crepe_rules::Format;

use crate::samples::{PATTERNS, SECRET, sample};
use crate::support::*;

#[test]
fn each_format_gives_the_same_patterns() {
    for &format in Format::ALL {
        let set = read(format, sample(format));
        assert_eq!(set.rules.iter().map(|rule| &rule.pattern).collect::<Vec<_>>(), PATTERNS, "{format:?}");
        assert_eq!(problems(&set), [None, None]);
        assert!(!format!("{set:?}").contains(SECRET));
    }
}

#[test]
fn line_ends_and_byte_order_marks_change_nothing() {
    for &format in Format::ALL {
        let clean = sample(format);
        let saved = [
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replacen('\n', "\r\n", 1),
            clean.trim_end().to_owned(),
            format!("\u{feff}{clean}"),
            format!("{clean}\n  \n\n"),
        ];
        for text in saved {
            assert_eq!(read(format, &text).rules, read(format, clean).rules, "{text:?}");
        }
    }
}

#[test]
fn comments_and_blank_lines_change_only_the_places() {
    for &format in Format::ALL {
        let sign = if format == Format::Json { "//" } else { "#" };
        let (clean, text) = (sample(format), format!("{sign} it's \"new\n\n{}\n{sign} end", sample(format)));
        assert_eq!(rules(format, &text), rules(format, clean), "{format:?}");
        assert_eq!(lines(&read(format, &text))[1], lines(&read(format, clean))[1] + 2);
    }
}

#[test]
fn an_empty_file_has_no_rules() {
    for &format in Format::ALL {
        for text in ["", "\u{feff}", " \r\n\n"] {
            assert!(read(format, text).rules.is_empty());
        }
    }
}

#[test]
fn a_nul_never_cuts_a_file_short() {
    for &format in Format::ALL.iter().filter(|format| !format.name().starts_with("json")) {
        let message = refusal(format, &format!("\n\0{}", sample(format)));
        assert!(message.starts_with("f:2: there is a NUL"), "{message}");
    }
    assert_eq!(rules(Format::JsonLines, "\"a\"\n\0\0\n\"b\""), ["=a", "=!", "=b"]);
}

#[test]
fn a_name_gives_a_format() {
    for (name, format) in [("a.NDJSON", Format::JsonLines), ("a.b.yml", Format::Yaml), ("a.tsv", Format::Csv)]
    {
        assert_eq!(Format::from_file_name(name), Some(format));
    }
    for name in ["json", "a.conf.example", "a.d/b"] {
        assert_eq!(Format::from_file_name(name), None);
    }
}

#[test]
fn a_text_gives_a_format() {
    for &format in Format::ALL {
        assert_eq!(rules(Format::guess(sample(format)), sample(format)), rules(format, sample(format)));
    }
    for text in [
        r#"["a", "b"]"#,
        "[\n\"a\",\n\"b\"\n]",
        "- regexp: a\n- regexp: b",
        "- {n: 1, regex: a}\n- {regex: b}",
    ] {
        assert_eq!(rules(Format::guess(text), text), ["=a", "=b"], "{text}");
    }
}

#[test]
fn patterns_that_look_like_a_format_are_plain_text() {
    for text in [r"pattern:\s+", "[a-z]+\nregex=\\w", r#"["']"#, "a,b|regex|c", "body of mail"] {
        assert_eq!(Format::guess(text), Format::Text, "{text}");
    }
}
