use crepe_rules::Format::{self, Csv, Json, ModSecurity, Toml, Yaml};
use crepe_rules::{Error, Options};

use crate::samples::sample;
use crate::support::*;

fn depth_limit(format: Format, text: &str, max_depth: Option<usize>) -> Option<usize> {
    match read_with(format, text, &options(|o| o.max_depth = max_depth)) {
        Ok(_) => None,
        Err(Error::TooDeep { limit, .. }) => Some(limit),
        Err(error) => panic!("{format:?}: {error}"),
    }
}

fn expands_too_much(format: Format, text: &str, options: &Options) -> bool {
    matches!(read_with(format, text, options), Err(Error::TooMuchExpansion { .. }))
}

#[test]
fn the_rule_limit_is_exact_and_counts_earlier_files() {
    let at_most = |limit| options(|o| o.max_rules = Some(limit));
    for &format in Format::ALL {
        let mut set = read_with(format, sample(format), &at_most(2)).unwrap();
        assert_eq!(set.read("g", "", "x", Format::Text, &at_most(2)), Err(Error::TooManyRules { limit: 2 }));
        assert_eq!(
            read_with(format, sample(format), &at_most(1)).unwrap_err(),
            Error::TooManyRules { limit: 1 }
        );
    }
}

#[test]
fn the_depth_limit_is_exact() {
    let nested =
        |depth: usize| format!("{}{{\"regex\": \"a\"}}{}", "[".repeat(depth - 2), "]".repeat(depth - 2));
    for format in [Json, Yaml] {
        assert_eq!(rules(format, &nested(64)), ["=a"]);
        assert_eq!(depth_limit(format, &nested(65), None), Some(64));
        assert_eq!(depth_limit(format, &nested(256), Some(usize::MAX)), None);
    }
    assert_eq!(depth_limit(Toml, "a.b = 1", Some(3)), None);
    assert_eq!(depth_limit(Toml, "a.b.c = 1", Some(3)), Some(3));
}

#[test]
fn endless_nesting_is_refused_on_a_small_stack() {
    let dotted = format!("{}a = {{", "a.".repeat(70));
    let texts = [
        (Json, "[".repeat(100_000), 256),
        (Json, "{\"a\":".repeat(100_000), 256),
        (Yaml, "[".repeat(100_000), 255),
        (Yaml, "- ".repeat(100_000), 256),
        (Toml, format!("a = {}", "[".repeat(100_000)), 80),
        (Toml, format!("{}a = 1", "a.".repeat(100_000)), 80),
        (Toml, format!("{}{}", dotted.repeat(79), "}".repeat(79)), 256),
    ];
    for (format, text, greatest) in texts {
        assert_eq!(depth_limit(format, &text, None), Some(64));
        assert_eq!(depth_limit(format, &text, Some(usize::MAX)), Some(greatest));
    }
}

#[test]
fn aliases_count_towards_depth() {
    let links: String = (1..100).map(|n| format!("- &a{n} [*a{}]\n", n - 1)).collect();
    assert_eq!(depth_limit(Yaml, &format!("- &a0 x\n{links}"), None), Some(64));
}

#[test]
fn alias_bombs_are_refused() {
    for level in ["[*p, *p, *p]", "{<<: [*p, *p], a: *p}", "{*p : *p }"] {
        let levels: String =
            (1..40).map(|n| format!("- &a{n} {}\n", level.replace('p', &format!("a{}", n - 1)))).collect();
        assert!(
            expands_too_much(Yaml, &format!("- &a0 {{regex: x}}\n{levels}"), &Options::default()),
            "{level}"
        );
    }
}

#[test]
fn a_long_name_counts_each_time_that_it_is_copied() {
    let long = "n".repeat(1000);
    let texts = [
        (Yaml, format!("%TAG !t! {long}\n---\n{}", "- !t!a b\n".repeat(100))),
        (Json, format!("{{\"{long}\": [{}]}}", "{\"regex\": \"a\"},".repeat(100))),
        (Csv, format!("regex,{long}\n{}", "a,b\n".repeat(100))),
        (ModSecurity, format!("SecRule A a id:{long},chain\n{}", "SecRule A a chain\n".repeat(100))),
    ];
    for (format, text) in texts {
        assert!(expands_too_much(format, &text, &options(|o| o.max_expansion = Some(50_000))), "{format:?}");
        assert!(read_with(format, &text, &Options::default()).is_ok());
    }
}

#[test]
fn a_long_line_is_read_whole() {
    let long = "%{1<".repeat(100_000);
    for &format in Format::ALL {
        let set = read(format, &sample(format).replace("жж", &long));
        assert!(set.rules[1].pattern == format!("^{long}+$"), "{format:?}");
    }
}
