use std::sync::Arc;

use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, ParseOptions, ast};

use super::{Node, Value};
use crate::Error;
use crate::bounds::Bounds;
use crate::lines::Index;

const PARSER_DEPTH: usize = 512;

/// Reads JSON that may have comments and trailing commas. There is no value in a text of only comments.
pub fn parse(text: &str, first_line: usize, bounds: &Bounds) -> Result<Option<Arc<Node>>, Error> {
    // Looser strings would turn a pattern's `\d` into `d`.
    let options = ParseOptions {
        allow_extended_string_escapes: false,
        allow_single_quoted_strings: false,
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        ..ParseOptions::default()
    };
    let index = Index::new(text, first_line);
    let parsed = jsonc_parser::parse_to_ast(text, &CollectOptions::default(), &options).map_err(|error| {
        let mark = index.mark(error.range().start);
        match error.kind() {
            ParseErrorKind::NestingDepthExceeded => bounds.too_deep(mark, PARSER_DEPTH),
            // The parser's own message can quote the string.
            ParseErrorKind::String(_) => bounds.syntax(
                mark,
                "this is not JSON: a string is not closed, or has a bad escape (write `\\` as `\\\\`)",
            ),
            kind => bounds.syntax(mark, format!("this is not JSON: {kind}")),
        }
    })?;
    parsed.value.map(|value| convert(value, 1, &index, bounds)).transpose()
}

fn convert(value: ast::Value, depth: usize, index: &Index, bounds: &Bounds) -> Result<Arc<Node>, Error> {
    let mark = index.mark(value.start());
    bounds.check_depth(mark, depth)?;
    let inner = |value| convert(value, depth + 1, index, bounds);
    let value = match value {
        ast::Value::NullKeyword(_) => Value::Null,
        ast::Value::StringLit(text) => Value::Text(text.value.into_owned()),
        ast::Value::NumberLit(number) => Value::Word(number.value.to_owned()),
        ast::Value::BooleanLit(truth) => Value::Word(truth.value.to_string()),
        ast::Value::Array(list) => {
            Value::List(list.elements.into_iter().map(inner).collect::<Result<_, _>>()?)
        }
        ast::Value::Object(map) => {
            let entries =
                map.properties.into_iter().map(|entry| Ok((entry.name.into_string(), inner(entry.value)?)));
            Value::Map(entries.collect::<Result<_, _>>()?)
        }
    };
    Ok(Node::new(mark, value))
}
