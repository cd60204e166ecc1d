use crate::{lines, read};

/// A kind of rule file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    JsonLines,
    Json,
    Yaml,
    Toml,
    ModSecurity,
    SpamAssassin,
    Csv,
    Text,
}

impl Format {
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

    /// The format of a file or pipe whose name says nothing: [`Text`](Self::Text), unless another clearly fits.
    pub fn guess(text: &str) -> Self {
        read::guess(&lines::clean(text))
    }
}

/// The product that a rule was written for, which brings its engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    Gitleaks,
    NoseyParker,
    Uap,
    ModSecurity,
    SpamAssassin,
}

impl Dialect {
    /// The product's name, as its makers write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gitleaks => "gitleaks",
            Self::NoseyParker => "Nosey Parker",
            Self::Uap => "uap-core",
            Self::ModSecurity => "ModSecurity",
            Self::SpamAssassin => "SpamAssassin",
        }
    }
}
