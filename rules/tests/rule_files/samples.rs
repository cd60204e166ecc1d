//! The same two rules in each format.

use crepe_rules::Format;

/// Only the patterns have this letter.
pub const SECRET: char = 'ж';
pub const PATTERNS: [&str; 2] = [r"ж\d{1,2}", "^жж+$"];

pub fn sample(format: Format) -> &'static str {
    match format {
        Format::JsonLines => {
            "{\"id\": \"A\", \"pattern\": \"ж\\\\d{1,2}\"}\n{\"id\": \"B\", \"pattern\": \"^жж+$\"}\n"
        }
        Format::Json => {
            "[\n{\"id\": \"A\", \"pattern\": \"ж\\\\d{1,2}\"},\n{\"id\": \"B\", \"pattern\": \"^жж+$\"}\n]\n"
        }
        Format::Yaml => {
            "base: &base {tags: [x]}\nrules:\n- id: A\n  <<: *base\n  pattern: 'ж\\d{1,2}'\n- id: B\n  pattern: |-\n    ^жж+$\n"
        }
        Format::Toml => {
            "[[rules]]\nid = 'A'\nregex = '''ж\\d{1,2}'''\ntags = [{x = 1}]\n[[rules]]\nid = 'B'\nregex = \"^жж+$\"\n"
        }
        Format::ModSecurity => {
            "SecRule ARGS \"@rx ж\\d{1,2}\" \\\n  \"id:A,\\\n  msg:'x'\"\nSecRule ARGS \"^жж+$\" \"id:B\"\n"
        }
        Format::SpamAssassin => "body A /ж\\d{1,2}/i\nscore A 1\nheader B Subject =~ m{^жж+$}\n",
        Format::Csv => "id,pattern,note\nA,\"ж\\d{1,2}\",x\nB,^жж+$,y\n",
        Format::Text => "ж\\d{1,2}\n^жж+$\n",
        _ => panic!("{format:?} has no sample"),
    }
}
