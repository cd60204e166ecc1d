//! One side of a claim: the text that its user wrote, and the text that is read and sent for it.

use crepe_core::{ReadOptions, Reading};
use crepe_proto::v1;
use zeroize::Zeroizing;

use crate::failure::{Failure, Result};
use crate::input::Private;
use crate::warnings::Warning;

/// How a prover that knows no directives names one.
const UNKNOWN_VERB: &str = "(*NAME)";

pub struct Operand {
    /// What columns and carets refer to.
    pub written: Private,
    /// The same, behind the directive that the options ask for.
    pub text: Private,
    pub options: ReadOptions,
    /// How many characters longer that directive made it.
    added: usize,
}

impl Operand {
    /// Plain text, to which no option applies.
    pub fn plain(text: Private) -> Self {
        Self { written: text.clone(), text, options: ReadOptions::default(), added: 0 }
    }

    /// A pattern, to be read as `asked` and as any directive of its own says.
    pub fn pattern(written: Private, options: ReadOptions, asked: Reading) -> Result<Self> {
        let (own, body) = Reading::split(&written);
        if let (Some(own), Some(asked)) = (own.engine, asked.engine)
            && own != asked
        {
            let clash = format!(
                "its directive names the engine {}, but the options name {}; drop one of them (column 1)",
                own.name(),
                asked.name()
            );
            return Err(Failure { column: Some(1), ..Failure::bad_input(clash) });
        }
        let reading = Reading::new(own.engine.or(asked.engine), own.bytes || asked.bytes);
        let text = Zeroizing::new([reading.directive().as_str(), body].concat());
        Ok(Self { added: text.len().saturating_sub(written.len()), written, text, options })
    }

    pub fn to_send(&self) -> v1::Pattern {
        v1::Pattern::new(self.text.as_str(), self.options)
    }

    pub fn locate_failure(&self, mut failure: Failure) -> Failure {
        if self.added > 0 && failure.column == Some(1) && failure.message.contains(UNKNOWN_VERB) {
            failure.message += "; --engine and --bytes are sent as one, which this prover is too old to read";
        }
        self.locate(&mut failure.message, &mut failure.column);
        failure
    }

    pub fn locate_warning(&self, mut warning: Warning) -> Warning {
        self.locate(&mut warning.message, &mut warning.column);
        warning
    }

    fn locate(&self, message: &mut String, column: &mut Option<usize>) {
        move_column(message, column, |read| read.checked_sub(self.added).filter(|written| *written > 0));
    }
}

/// Turns a column of the text that was read into one of the text as written. A daemon gives the column
/// inside its message too, so that is rewritten.
pub fn move_column(message: &mut String, column: &mut Option<usize>, to: impl Fn(usize) -> Option<usize>) {
    let Some(read) = *column else { return };
    *column = to(read);
    let place = column.map(|written| format!(" (column {written})")).unwrap_or_default();
    *message = message.replace(&format!(" (column {read})"), &place);
}

#[cfg(test)]
mod tests {
    use crepe_core::pattern::Engine;

    use super::*;

    fn pcre(written: &str) -> Result<Operand> {
        let asked = Reading::new(Some(Engine::Pcre), false);
        Operand::pattern(written.to_owned().into(), ReadOptions::default(), asked)
    }

    #[test]
    fn options_join_a_directive_that_they_agree_with() {
        assert_eq!(*pcre("a").unwrap().text, "(*ENGINE=pcre)a");
        assert_eq!(*pcre("(*ENGINE=pcre)a").unwrap().text, "(*ENGINE=pcre)a");
        assert_eq!(*pcre("(*BYTES)a").unwrap().text, "(*ENGINE=pcre)(*BYTES)a");
        assert!(pcre("(*ENGINE=go)a").is_err());
    }

    #[test]
    fn a_column_is_one_of_the_text_as_written() {
        let located = |written: &str, column: usize| {
            let warning = Warning { column: Some(column), ..Warning::new(format!("why (column {column})")) };
            let Warning { message, column, .. } = pcre(written).unwrap().locate_warning(warning);
            (message, column)
        };
        assert_eq!(located("a(", 16), ("why (column 2)".into(), Some(2)));
        assert_eq!(located("(*BYTES)a(", 24), ("why (column 10)".into(), Some(10)));
        assert_eq!(located("(*ENGINE=pcre)a(", 16), ("why (column 16)".into(), Some(16)));
        assert_eq!(located("a(", 1), ("why".into(), None));
    }
}
