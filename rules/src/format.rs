//! The kinds of rule file.

/// A kind of rule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One JSON value a line.
    JsonLines,
    /// JSON, which may have comments and trailing commas.
    Json,
    /// YAML, in one document or several.
    Yaml,
    /// TOML.
    Toml,
    /// ModSecurity's directives, such as `SecRule`.
    ModSecurity,
    /// SpamAssassin's directives, such as `body` and `score`.
    SpamAssassin,
    /// A table with a header row.
    Csv,
    /// One pattern a line.
    Text,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::JsonLines,
        Self::Json,
        Self::Yaml,
        Self::Toml,
        Self::ModSecurity,
        Self::SpamAssassin,
        Self::Csv,
        Self::Text,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::JsonLines => "jsonl",
            Self::Json => "json",
            Self::Yaml => "yaml",
            Self::Toml => "toml",
            Self::ModSecurity => "modsecurity",
            Self::SpamAssassin => "spamassassin",
            Self::Csv => "csv",
            Self::Text => "text",
        }
    }

    /// Whether its files are lists and maps within each other.
    pub(crate) fn is_tree(self) -> bool {
        matches!(self, Self::Json | Self::JsonLines | Self::Yaml | Self::Toml)
    }

    /// The format that a name's extension stands for, in any case.
    pub fn from_file_name(name: &str) -> Option<Self> {
        let (_, extension) = name.rsplit_once('.')?;
        Some(match extension.to_ascii_lowercase().as_str() {
            "jsonl" | "ndjson" => Self::JsonLines,
            "json" | "jsonc" => Self::Json,
            "yaml" | "yml" => Self::Yaml,
            "toml" => Self::Toml,
            "conf" => Self::ModSecurity,
            "cf" => Self::SpamAssassin,
            "csv" | "tsv" => Self::Csv,
            "txt" => Self::Text,
            _ => return None,
        })
    }
}
