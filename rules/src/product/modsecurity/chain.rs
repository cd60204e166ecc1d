//! A `SecRule` or a `SecAction` with the links that are chained to it, as each reader sees them.

use super::lexers::{CONTINUATION, Statement};
use crate::{Place, Product};

#[derive(Clone, PartialEq, Eq)]
pub struct Action {
    /// In lower case.
    pub name: String,
    /// Without its quotes.
    pub value: String,
    /// With its name, as the rule has it.
    pub written: String,
    /// Its quotes stand so that the products may end it at different commas. It could then hide other actions.
    pub is_ambiguous: bool,
}

pub fn actions(text: &str) -> Vec<Action> {
    let text = text.replace(CONTINUATION, "");
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_action = |c: char| {
        is_quoted ^= c == '\'' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        c == ',' && !is_quoted
    };
    let action = |written: &str| {
        let (name, value) = written.split_once(':').unwrap_or((written, ""));
        let value = value.trim();
        let inner = value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        let is_ambiguous = match inner {
            Some(inner) => {
                inner.ends_with('\\') || inner.contains(r"\\'") || inner.replace(r"\'", "").contains('\'')
            }
            None => value.contains(|c: char| c.is_whitespace() || "'\"".contains(c)) || value.ends_with('\\'),
        };
        let (name, value) = (name.trim().to_ascii_lowercase(), inner.unwrap_or(value).to_owned());
        Action { name, value, written: written.trim().to_owned(), is_ambiguous }
    };
    text.split(ends_action).filter(|_| !text.trim().is_empty()).map(action).collect()
}

#[derive(Clone, PartialEq, Eq)]
pub struct Operator {
    /// In lower case, without its `@`.
    pub name: String,
    pub argument: String,
    pub is_negated: bool,
}

impl Operator {
    fn new(text: &str, reader: Product) -> Self {
        let skips_spaces = matches!(reader, Product::AnyModSecurity | Product::ModSecurity2);
        let test =
            text.strip_prefix('!').map_or(text, |test| if skips_spaces { test.trim_start() } else { test });
        let (name, argument) = match test.strip_prefix('@') {
            None => ("rx", test),
            Some(named) => {
                let (name, argument) = named.split_once(char::is_whitespace).unwrap_or((named, ""));
                (name, if skips_spaces { argument.trim_start() } else { argument })
            }
        };
        let argument = if reader == Product::Coraza { argument.trim() } else { argument };
        Self {
            name: name.to_ascii_lowercase(),
            argument: argument.to_owned(),
            is_negated: text.starts_with('!'),
        }
    }

    pub fn is_regex(&self) -> bool {
        ["rx", "rxglobal"].contains(&&*self.name)
    }
}

/// One link, as one reader sees it.
pub struct View {
    pub reader: Product,
    pub variables: String,
    /// A `SecAction` has none.
    pub operator: Option<Operator>,
    pub actions: Vec<Action>,
}

pub struct Link {
    pub place: Place,
    /// The line after the directive's name.
    pub text: String,
    /// One for each reader, and at least one.
    pub views: Vec<View>,
}

impl Link {
    /// `None` if the statement does not have the words of a rule.
    pub fn new(statement: &Statement, readers: &[Product]) -> Option<Self> {
        let is_action = statement.name.eq_ignore_ascii_case("SecAction");
        let view = |(&reader, words): (&Product, &Vec<String>)| {
            let (variables, operator, written) = match (is_action, &words[..]) {
                (true, [actions]) => ("", None, &**actions),
                (false, [variables, operator]) => (&**variables, Some(operator), ""),
                (false, [variables, operator, actions]) => (&**variables, Some(operator), &**actions),
                _ => return None,
            };
            let operator = operator.map(|text| Operator::new(text, reader));
            Some(View { reader, variables: variables.to_owned(), operator, actions: actions(written) })
        };
        let views = readers.iter().zip(statement.words.as_ref()?).map(view).collect::<Option<_>>()?;
        Some(Self { place: statement.place.clone(), text: statement.rest.clone(), views })
    }

    /// The actions that any reader finds.
    pub fn actions(&self) -> impl Iterator<Item = &Action> + Clone {
        self.views.iter().flat_map(|view| &view.actions)
    }

    /// The value of the last action of this name.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.views[0].actions.iter().rfind(|action| action.name == name).map(|action| &*action.value)
    }

    pub fn operator(&self) -> Option<&Operator> {
        self.views[0].operator.as_ref()
    }
}

pub struct Chain {
    /// At least one.
    pub links: Vec<Link>,
    /// How many directives other than rules stand before it.
    pub section: u32,
}

impl Chain {
    pub fn id(&self) -> Option<&str> {
        self.links[0].value("id").filter(|id| !id.is_empty())
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> + Clone {
        self.links.iter().flat_map(Link::actions)
    }

    /// Whether the next rule is one more link.
    pub fn is_open(&self) -> bool {
        self.links.last().is_some_and(|link| link.value("chain").is_some())
    }

    /// Its phase, from 1 to 5, if it names one.
    pub fn phase(&self) -> Option<usize> {
        match self.links[0].value("phase")? {
            "request" => Some(2),
            "response" => Some(4),
            "logging" => Some(5),
            number => number.parse().ok().filter(|phase| (1..=5).contains(phase)),
        }
    }
}
