//! The expression of a `meta` rule, and which way each rule that it names pushes it.

use std::iter::Peekable;
use std::slice;

use super::lines::is_space;
use crate::product::signs::Signs;

/// Deeper parentheses than this are not worked out.
const MAX_DEPTH: usize = 64;
const GLOB: &str = "rules_matching";

/// A rule that an expression names.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    Exact(&'a str),
    /// Stands for the sum of the rules whose names fit this pattern, with its `*` and `?`.
    Glob(&'a str),
}

enum Expression<'a> {
    Number,
    Name(Name<'a>),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    /// A sum or a product. No value is negative, so it rises with each operand.
    Arithmetic(Vec<Self>),
    Comparison {
        greater: Box<Self>,
        smaller: Box<Self>,
    },
}

/// How an expression depends on one name.
pub struct Use<'a> {
    pub name: Name<'a>,
    pub signs: Signs,
    /// Its value counts, and not only whether it is zero.
    pub is_counted: bool,
}

pub struct Meta<'a> {
    tokens: Vec<&'a str>,
    /// `None` if it has an operator that can push either way, such as `==` or `-`.
    expression: Option<Expression<'a>>,
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_.".contains(c)
}

fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start_matches(is_space));
    while let Some(first) = rest.chars().next() {
        let in_glob = tokens.ends_with(&[GLOB, "("]);
        let in_word = |c| is_word(c) || (in_glob && "*?".contains(c));
        let length = match first {
            _ if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
            _ if ["&&", "||", ">=", "<=", "==", "!="].iter().any(|pair| rest.starts_with(pair)) => 2,
            _ => first.len_utf8(),
        };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start_matches(is_space);
    }
    tokens
}

impl<'a> Meta<'a> {
    pub fn new(text: &'a str) -> Self {
        let tokens = tokens(text);
        let mut parser = Parser { tokens: tokens.iter().peekable(), depth: 0 };
        let expression = parser.or().filter(|_| parser.tokens.next().is_none());
        Self { tokens, expression }
    }

    /// Its text, whatever its spacing. Spaces within an operator do count, since they split it.
    pub fn canonical(&self) -> String {
        self.tokens.join(" ")
    }

    pub fn names(&self) -> impl Iterator<Item = Name<'a>> {
        self.tokens.iter().enumerate().filter_map(|(index, &token)| match token {
            _ if self.tokens[..index].ends_with(&[GLOB, "("]) => Some(Name::Glob(token)),
            _ => {
                token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_').then_some(Name::Exact(token))
            }
        })
    }

    /// SpamAssassin hands the expression to Perl, and can die of one that is malformed or that divides by zero.
    pub fn may_die(&self) -> bool {
        let mut wants_operand = true;
        for &token in &self.tokens {
            wants_operand = match (wants_operand, token) {
                (true, "(" | "!" | "-" | GLOB) => true,
                (true, _) if token.len() > 1 && token.contains(['*', '?']) || token.starts_with(is_word) => {
                    false
                }
                (false, ")") => false,
                (false, "&&" | "||" | "+" | "-" | "*" | "<" | ">" | "<=" | ">=" | "==" | "!=") => true,
                _ => return true,
            };
        }
        wants_operand
    }

    /// Whether its value, unlike that of any other rule, can be below zero.
    pub fn subtracts(&self) -> bool {
        self.tokens.contains(&"-")
    }

    /// Whether it does more with values than ask if they are zero.
    pub fn counts(&self) -> bool {
        self.tokens.iter().any(|token| ["+", "*", "<", ">", "<=", ">=", GLOB].contains(token))
    }

    /// How its value depends on each name. `is_flag` tells the rules whose value is 0 or 1.
    pub fn uses(&self, is_counted: bool, is_flag: &dyn Fn(&str) -> bool) -> Vec<Use<'a>> {
        let mut uses = Vec::new();
        match &self.expression {
            Some(expression) => expression.collect(Signs::MORE, is_counted, is_flag, &mut uses),
            None => uses.extend(self.names().map(|name| Use { name, signs: Signs::BOTH, is_counted: true })),
        }
        uses
    }
}

impl<'a> Expression<'a> {
    fn collect(
        &self,
        signs: Signs,
        is_counted: bool,
        is_flag: &dyn Fn(&str) -> bool,
        uses: &mut Vec<Use<'a>>,
    ) {
        let mut each = |parts: &[Self], signs, is_counted| {
            parts.iter().for_each(|part| part.collect(signs, is_counted, is_flag, uses));
        };
        match self {
            Self::Number => {}
            Self::Name(name) => {
                uses.push(Use { name: *name, signs, is_counted: is_counted || matches!(name, Name::Glob(_)) })
            }
            Self::Not(part) => each(slice::from_ref(part), !signs, false),
            // In Perl `a || b` is the first value that is not zero, so a hit of `a` can lower it from 5 to 1.
            Self::Or(parts) if is_counted && !self.is_flag(is_flag) => each(parts, Signs::BOTH, true),
            Self::And(parts) | Self::Or(parts) => each(parts, signs, is_counted),
            Self::Arithmetic(parts) => each(parts, signs, true),
            Self::Comparison { greater, smaller } => {
                each(slice::from_ref(greater), signs, true);
                each(slice::from_ref(smaller), !signs, true);
            }
        }
    }

    fn is_flag(&self, is_flag: &dyn Fn(&str) -> bool) -> bool {
        match self {
            Self::Not(_) | Self::Comparison { .. } => true,
            Self::Name(Name::Exact(name)) => is_flag(name),
            Self::And(parts) | Self::Or(parts) => parts.iter().all(|part| part.is_flag(is_flag)),
            Self::Number | Self::Name(Name::Glob(_)) | Self::Arithmetic(_) => false,
        }
    }
}

/// Reads with Perl's precedence.
struct Parser<'t, 'a> {
    tokens: Peekable<slice::Iter<'t, &'a str>>,
    depth: usize,
}

impl<'a> Parser<'_, 'a> {
    fn eat(&mut self, wanted: &[&str]) -> Option<&'a str> {
        self.tokens.next_if(|token| wanted.contains(token)).copied()
    }

    fn series(
        &mut self,
        operators: &[&str],
        operand: fn(&mut Self) -> Option<Expression<'a>>,
        join: fn(Vec<Expression<'a>>) -> Expression<'a>,
    ) -> Option<Expression<'a>> {
        let mut parts = vec![operand(self)?];
        while self.eat(operators).is_some() {
            parts.push(operand(self)?);
        }
        if parts.len() == 1 { parts.pop() } else { Some(join(parts)) }
    }

    fn or(&mut self) -> Option<Expression<'a>> {
        self.series(
            &["||"],
            |parser| parser.series(&["&&"], Self::comparison, Expression::And),
            Expression::Or,
        )
    }

    fn comparison(&mut self) -> Option<Expression<'a>> {
        let arithmetic =
            |parser: &mut Self| parser.series(&["+", "*"], Self::operand, Expression::Arithmetic);
        let left = arithmetic(self)?;
        let Some(operator) = self.eat(&["<", "<=", ">", ">="]) else { return Some(left) };
        let [left, right] = [left, arithmetic(self)?].map(Box::new);
        let (greater, smaller) = if operator.starts_with('>') { (left, right) } else { (right, left) };
        Some(Expression::Comparison { greater, smaller })
    }

    fn operand(&mut self) -> Option<Expression<'a>> {
        self.depth += 1;
        let operand = match *self.tokens.next().filter(|_| self.depth <= MAX_DEPTH)? {
            "!" => Expression::Not(Box::new(self.operand()?)),
            "(" => self.or().filter(|_| self.eat(&[")"]).is_some())?,
            GLOB => {
                let glob = self.eat(&["("]).and_then(|_| self.tokens.next())?;
                self.eat(&[")"]).map(|_| Expression::Name(Name::Glob(glob)))?
            }
            number if number.starts_with(|c: char| c.is_ascii_digit()) => Expression::Number,
            name if name.starts_with(is_word) && !name.contains('.') => Expression::Name(Name::Exact(name)),
            _ => return None,
        };
        self.depth -= 1;
        Some(operand)
    }
}
