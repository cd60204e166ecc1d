use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Node, Value};
use crate::Error;
use crate::bounds::Bounds;
use crate::lines::Index;

const PARSER_DEPTH: usize = 80;

pub fn parse(text: &str, bounds: &Bounds) -> Result<Arc<Node>, Error> {
    let index = Index::new(text, 1);
    let table = DeTable::parse(text).map_err(|error| {
        let mark = index.mark(error.span().map_or(0, |span| span.start));
        // The message alone: the error's `Display` quotes the line.
        match error.message() {
            message if message.contains("recurs") => bounds.too_deep(mark, PARSER_DEPTH),
            message => bounds.syntax(mark, format!("this is not TOML: {message}")),
        }
    })?;
    convert(Spanned::new(table.span(), DeValue::Table(table.into_inner())), 1, &index, bounds)
}

fn convert(
    value: Spanned<DeValue>,
    depth: usize,
    index: &Index,
    bounds: &Bounds,
) -> Result<Arc<Node>, Error> {
    let mark = index.mark(value.span().start);
    bounds.check_depth(mark, depth)?;
    let inner = |value| convert(value, depth + 1, index, bounds);
    let value = match value.into_inner() {
        DeValue::String(text) => Value::Text(text.into_owned()),
        DeValue::Integer(number) => Value::Word(number.to_string()),
        DeValue::Float(number) => Value::Word(number.to_string()),
        DeValue::Boolean(truth) => Value::Word(truth.to_string()),
        DeValue::Datetime(date) => Value::Word(date.to_string()),
        DeValue::Array(items) => Value::List(items.into_iter().map(inner).collect::<Result<_, _>>()?),
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.into_iter().collect();
            entries.sort_by_key(|(key, _)| key.span().start);
            let entries =
                entries.into_iter().map(|(key, value)| Ok((key.into_inner().into_owned(), inner(value)?)));
            Value::Map(entries.collect::<Result<_, _>>()?)
        }
    };
    Ok(Node::new(mark, value))
}
