//! Parses the notation of the rule declarations.
//!
//! Its only inputs are those constants, all of which the tests parse, so a mistake in one panics.

/// A name, or an operator or function applied to arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub head: &'static str,
    pub arguments: Vec<Expr>,
}

/// The infix operators, loosest first. None associates: the declarations bracket what nests.
const INFIX: [&[&str]; 4] = [&["=", "≠", "≡", "⊆"], &["|"], &["·"], &[":", "+", ".."]];

pub fn parse(text: &'static str) -> Expr {
    let mut parser = Parser { rest: text };
    let expr = parser.infix(0);
    assert!(parser.rest.is_empty(), "cannot parse {text:?}");
    expr
}

struct Parser {
    rest: &'static str,
}

impl Parser {
    fn eat(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn enclosed(&mut self, closer: &str) -> Vec<Expr> {
        let mut items = vec![self.infix(0)];
        while self.eat(",") {
            items.push(self.infix(0));
        }
        assert!(self.eat(closer), "no {closer} before {:?}", self.rest);
        items
    }

    fn infix(&mut self, level: usize) -> Expr {
        let Some(operators) = INFIX.get(level) else {
            let operand = self.primary();
            return if self.eat("*") { Expr { head: "*", arguments: vec![operand] } } else { operand };
        };
        let left = self.infix(level + 1);
        match operators.iter().find(|operator| self.eat(operator)) {
            Some(head) => Expr { head, arguments: vec![left, self.infix(level + 1)] },
            None => left,
        }
    }

    fn primary(&mut self) -> Expr {
        if self.eat("(") {
            return self.enclosed(")").remove(0);
        }
        if self.eat("[") {
            return Expr { head: "[]", arguments: self.enclosed("]") };
        }
        let text = self.rest.trim_start();
        let length = text.find(|c: char| !c.is_alphanumeric() && !"∅⊤⊥".contains(c)).unwrap_or(text.len());
        assert!(length > 0, "no name before {text:?}");
        let head;
        (head, self.rest) = text.split_at(length);
        Expr { head, arguments: if self.eat("(") { self.enclosed(")") } else { Vec::new() } }
    }
}
