//! The list of the products whose rules Crêpe knows.
//!
//! It holds only their names, so that a program which checks proofs can word its report without any reader of rule
//! files. `product` has a description of each.

use std::fmt;

/// Each entry is a variant, its name on the command line and in a manifest, and its name as its makers write it.
macro_rules! products {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $title:literal;)*) => {
        /// The program that runs a rule set.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Product {
            $(#[doc = concat!($title, ".")] $(#[$doc])* $variant,)*
        }

        impl Product {
            /// Every product.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name on the command line and in a manifest.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn title(self) -> &'static str {
                match self {
                    $(Self::$variant => $title,)*
                }
            }
        }
    };
}

// A manifest lists its products in this order, so the entries must keep their order among themselves.
products! {
    /// A change must be safe in all three.
    AnyModSecurity: "modsecurity", "ModSecurity 2 or 3, or Coraza";
    /// It is a module of Apache.
    ModSecurity2: "modsecurity2", "ModSecurity 2";
    /// It is also called libmodsecurity.
    ModSecurity3: "modsecurity3", "ModSecurity 3";
    /// It reads ModSecurity's rules with Go's engine.
    Coraza: "coraza", "Coraza";
    SpamAssassin: "spamassassin", "SpamAssassin";
    Gitleaks: "gitleaks", "gitleaks";
    NoseyParker: "noseyparker", "Nosey Parker";
    Uap: "uap", "uap-core";
    /// Each rule is a pattern with some keys beside it.
    Plain: "none", "no known product";
}

impl Product {
    /// The product that has this [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|product| product.name() == name)
    }
}

impl fmt::Display for Product {
    /// Its name as its makers write it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.title())
    }
}
