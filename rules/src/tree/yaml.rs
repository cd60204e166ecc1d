use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, Tag};

use super::{Entry, Node, Value};
use crate::Error;
use crate::bounds::Bounds;
use crate::lines::Mark;

/// What a value weighs beside its text.
const NODE_BYTES: usize = 32;
const PARSER_DEPTH: usize = 255;

/// A value, with what it would take up if every alias were written out.
#[derive(Clone)]
struct Built {
    node: Arc<Node>,
    bytes: usize,
    height: usize,
}

/// A list or a map whose end has not come.
struct Open {
    mark: Mark,
    anchor: usize,
    items: Vec<Built>,
}

fn mark_of(marker: &Marker) -> Mark {
    Mark { line: marker.line(), column: marker.col() + 1 }
}

/// Each document of the text. A plain scalar is text, so `0123` and `no` stay as written.
pub fn parse(text: &str, bounds: &mut Bounds) -> Result<Vec<Arc<Node>>, Error> {
    let (mut documents, mut open, mut anchors) =
        (Vec::new(), Vec::<Open>::new(), HashMap::<usize, Built>::new());
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| {
            if error.info().contains("recursion limit") {
                return bounds.too_deep(mark_of(error.marker()), PARSER_DEPTH);
            }
            // What follows a colon there is a character of the file.
            let cause = error.info().split(": `").next().unwrap_or_default();
            bounds.syntax(mark_of(error.marker()), format!("this is not YAML: {cause}"))
        })?;
        let mark = mark_of(&span.start);
        // A `%TAG` line names a prefix of any length, which each use copies.
        if let Event::Scalar(.., Some(tag))
        | Event::SequenceStart(_, Some(tag))
        | Event::MappingStart(_, Some(tag)) = &event
        {
            bounds.charge(mark, tag.handle.len())?;
        }
        let (built, anchor) = match event {
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push(Open { mark, anchor, items: Vec::new() });
                bounds.check_depth(mark, open.len())?;
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { mark, anchor, items }) = open.pop() else { continue };
                let bytes = items.iter().fold(NODE_BYTES, |sum, item| sum.saturating_add(item.bytes));
                let height = 1 + items.iter().map(|item| item.height).max().unwrap_or(0);
                let items = items.into_iter().map(|item| item.node).collect();
                let value =
                    if event == Event::SequenceEnd { Value::List(items) } else { Value::Map(entries(items)) };
                (Built { node: Node::new(mark, value), bytes, height }, anchor)
            }
            Event::Scalar(text, style, anchor, tag) => {
                let bytes = NODE_BYTES + text.len() + tag.as_ref().map_or(0, |tag| tag.suffix.len());
                let value = scalar(text.into_owned(), style, tag.as_deref());
                (Built { node: Node::new(mark, value), bytes, height: 1 }, anchor)
            }
            Event::Alias(anchor) => {
                let built = anchors
                    .get(&anchor)
                    .ok_or_else(|| bounds.syntax(mark, "an alias stands inside its own anchor"))?;
                bounds.charge(mark, built.bytes)?;
                // With its own mark, so that an id repeated by an alias has two places.
                (Built { node: Node::new(mark, built.node.value.clone()), ..*built }, 0)
            }
            _ => continue,
        };
        bounds.check_depth(mark, open.len() + built.height)?;
        if anchor != 0 {
            anchors.insert(anchor, built.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.items.push(built),
            None => documents.push(built.node),
        }
    }
    Ok(documents)
}

fn scalar(text: String, style: ScalarStyle, tag: Option<&Tag>) -> Value {
    match tag {
        Some(tag) if tag.is_yaml_core_schema() && tag.suffix == "str" => Value::Text(text),
        Some(tag) if tag.is_yaml_core_schema() && tag.suffix != "binary" => Value::Word(text),
        // What `!include x` stands for is not `x`.
        Some(tag) => Value::Word(format!("!{} {text}", tag.suffix)),
        None if style == ScalarStyle::Plain && matches!(&*text, "" | "~" | "null" | "Null" | "NULL") => {
            Value::Null
        }
        None => Value::Text(text),
    }
}

/// A map's own entries, and then those that `<<` brings under other keys.
fn entries(items: Vec<Arc<Node>>) -> Vec<Entry> {
    let (mut own, mut merged) = (Vec::new(), Vec::new());
    for [key, value] in items.as_chunks().0 {
        match (key.text(), &value.value) {
            (Some("<<"), Value::List(maps)) => merged.extend(maps),
            (Some("<<"), Value::Map(_)) => merged.push(value),
            (Some(key), _) => own.push((key.to_owned(), value.clone())),
            // Its text would be quoted again at each level, and so double.
            (None, _) => own.push((String::new(), value.clone())),
        }
    }
    if merged.is_empty() {
        return own;
    }
    let mut keys: HashSet<String> = own.iter().map(|(key, _)| key.clone()).collect();
    for map in merged {
        if let Value::Map(entries) = &map.value {
            own.extend(entries.iter().filter(|(key, _)| keys.insert(key.clone())).cloned());
        }
    }
    own
}
