//! What the rules of each product mean. The module of a product's name holds its [`Description`].

mod description;
mod gitleaks;
mod modsecurity;
mod noseyparker;
mod plain;
mod signs;
mod spamassassin;
mod speller;
mod spelling;
mod tables;
mod uap;

use crepe_core::Reading;

use crate::read::Found;
use crate::{Format, Product};
use description::Description;
pub use description::{DocumentFiles, Files, OwnFormat, SetReader, TextFile};
pub use plain::PlainSet;
pub use speller::Speller;
pub use tables::Document;

impl Product {
    fn description(self) -> &'static Description {
        match self {
            Self::AnyModSecurity | Self::ModSecurity3 => &modsecurity::DESCRIPTION,
            Self::ModSecurity2 => &modsecurity::VERSION_2,
            Self::Coraza => &modsecurity::CORAZA,
            Self::SpamAssassin => &spamassassin::DESCRIPTION,
            Self::Gitleaks => &gitleaks::DESCRIPTION,
            Self::NoseyParker => &noseyparker::DESCRIPTION,
            Self::Uap => &uap::DESCRIPTION,
            Self::Plain => &plain::DESCRIPTION,
        }
    }

    /// Whether its files are in a common format such as YAML, so that only their keys tell them from plain rules.
    pub fn is_recognised_by_keys(self) -> bool {
        self.documents().is_some()
    }

    pub(crate) fn files(self) -> &'static Files {
        &self.description().files
    }

    pub(crate) fn documents(self) -> Option<&'static DocumentFiles> {
        if let Files::DocumentFiles(documents) = self.files() { Some(documents) } else { None }
    }

    fn own_format(self) -> Option<&'static OwnFormat> {
        if let Files::OwnFormat(own) = self.files() { Some(own) } else { None }
    }

    /// The format of its files, if it has only one.
    pub(crate) fn format(self) -> Option<Format> {
        self.documents().map(|documents| documents.format).or(self.own_format().map(|own| own.format))
    }

    fn reading(self) -> Reading {
        Reading::new(self.description().engine, self.description().matches_bytes)
    }
}

/// The first product in the list that has `format` as its own.
pub fn owning(format: Format) -> Option<(Product, &'static OwnFormat)> {
    own_formats().find(|(_, own)| own.format == format)
}

/// The format of a file whose name ends in one of some product's [further extensions](OwnFormat::further_extensions).
pub fn format_by_extension(name: &str) -> Option<Format> {
    let fits =
        |own: &OwnFormat| own.further_extensions.iter().any(|extension| has_extension(name, extension));
    own_formats().find(|(_, own)| fits(own)).map(|(_, own)| own.format)
}

fn own_formats() -> impl Iterator<Item = (Product, &'static OwnFormat)> {
    Product::ALL.iter().filter_map(|&product| Some((product, product.own_format()?)))
}

/// The product of a JSON, YAML or TOML file. One rule that shows its origin speaks for the file.
pub fn recognise(found: &Found) -> Product {
    let of_rule = |rule| {
        let is_its = |product: &Product| product.documents().is_some_and(|its| (its.shows_origin)(rule));
        Product::ALL.iter().copied().find(is_its)
    };
    found.rules.iter().find_map(of_rule).unwrap_or(Product::Plain)
}

fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, own)| own.eq_ignore_ascii_case(extension))
}

/// Whether `word` is one of the words of `list`, which spaces separate.
fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// The folder of the file at this path within a set, or `""` at its top.
fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}
