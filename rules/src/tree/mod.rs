//! JSON, YAML and TOML as one kind of tree.

pub mod json;
pub mod toml;
pub mod yaml;

use std::fmt::Write;
use std::sync::Arc;

use crate::lines::Mark;

pub struct Node {
    pub mark: Mark,
    pub value: Value,
}

pub type Entry = (String, Arc<Node>);

#[derive(Clone)]
pub enum Value {
    Null,
    Text(String),
    /// A number, a date, a boolean, or a YAML scalar with a tag, as written.
    Word(String),
    List(Vec<Arc<Node>>),
    Map(Vec<Entry>),
}

impl Node {
    fn new(mark: Mark, value: Value) -> Arc<Self> {
        Arc::new(Self { mark, value })
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    /// Those of a map. Anything else has none.
    pub fn entries(&self) -> &[Entry] {
        if let Value::Map(entries) = &self.value { entries } else { &[] }
    }

    pub fn scalar(&self) -> Option<&str> {
        if let Value::Text(text) | Value::Word(text) = &self.value { Some(text) } else { None }
    }

    /// A text that layout, comments and the order of keys do not change.
    pub fn canonical(&self) -> String {
        let mut text = String::new();
        self.write(&mut text);
        text
    }

    fn write(&self, out: &mut String) {
        match &self.value {
            Value::Null => out.push_str("null"),
            Value::Text(text) | Value::Word(text) => quote(text, out),
            Value::List(items) => {
                out.push('[');
                items.iter().for_each(|item| item.write(out));
                out.push(']');
            }
            Value::Map(entries) => {
                let mut sorted: Vec<&Entry> = entries.iter().collect();
                sorted.sort_by_key(|(key, _)| key);
                out.push('{');
                for (key, value) in sorted {
                    quote(key, out);
                    value.write(out);
                }
                out.push('}');
            }
        }
    }
}

fn quote(text: &str, out: &mut String) {
    write!(out, "{text:?}").expect("a string takes any text");
}
