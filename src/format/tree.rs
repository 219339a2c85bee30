//! Parses JSON and YAML into one kind of tree. Its nodes know their lines, for messages, and keep numbers as text, so
//! that they can be read exactly.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use yaml_rust2::parser::{Event, Parser};

use super::error::{AtLine, Fault};
use super::lines;
use crate::automaton::{Symbol, Transition};
use crate::limits;
use crate::number::Number;
use crate::text::{printable, quoted};

/// A JSON or YAML value and the line on which it starts, counted from 1. Its accessors report faults on that line.
#[derive(Clone)]
pub struct TreeNode<'a> {
    pub line: usize,
    pub value: Value<'a>,
}

/// The content of a `TreeNode`.
#[derive(Clone)]
pub enum Value<'a> {
    /// The text of a string, a number or any other single value.
    Scalar(Cow<'a, str>),
    /// A YAML list, which is parsed in full.
    List(Box<[TreeNode<'a>]>),
    /// The text of a JSON list. It is split only on demand, since the whole tree would take many times the file's size.
    RawList(&'a str),
    /// The entries of an object in the order of the file, repeated keys included.
    Map(Box<[(String, TreeNode<'a>)]>),
}

impl<'a> TreeNode<'a> {
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::syntax(self.line, message.into())
    }

    pub fn entries(&self) -> Result<&[(String, TreeNode<'a>)], Fault> {
        match &self.value {
            Value::Map(entries) => Ok(entries),
            _ => Err(self.fault("expected an object with named fields here")),
        }
    }

    /// Looks up the field `key` of an object, ignoring case. A missing field is `None`, and a repeated one is a fault.
    pub fn optional(&self, key: &str) -> Result<Option<&TreeNode<'a>>, Fault> {
        let mut found = self.entries()?.iter().filter(|(name, _)| name.eq_ignore_ascii_case(key));
        match (found.next(), found.next()) {
            (_, Some((_, again))) => Err(again.fault(format!("the field `{key}` is repeated; keep one"))),
            (first, None) => Ok(first.map(|(_, node)| node)),
        }
    }

    /// Looks up the field `key` of an object, ignoring case, and refuses an object without it.
    pub fn field(&self, key: &str) -> Result<&TreeNode<'a>, Fault> {
        self.optional(key)?.ok_or_else(|| self.fault(format!("the field `{key}` is missing; add it")))
    }

    /// Returns the items of a list. A JSON list is parsed again on each call.
    pub fn list(&self) -> Result<Cow<'_, [TreeNode<'a>]>, Fault> {
        match &self.value {
            Value::List(items) => Ok(Cow::Borrowed(items)),
            Value::RawList(text) => {
                let items: Vec<&RawValue> =
                    serde_json::from_str(text).map_err(|error| invalid(self.line, error))?;
                let mut walk = JsonWalk { unread: text, line: self.line };
                let mut nodes = Vec::with_capacity(items.len());
                for item in items {
                    nodes.push(walk.node(item, 0)?);
                }
                Ok(Cow::Owned(nodes))
            }
            _ => Err(self.fault("expected a list here")),
        }
    }

    /// Returns the items of a list that must have `count` of them. In a message, `what` names the things counted.
    pub fn list_of(&self, count: usize, what: &str) -> Result<Cow<'_, [TreeNode<'a>]>, Fault> {
        let items = self.list()?;
        self.check_count(items.len(), count, what)?;
        Ok(items)
    }

    fn check_count(&self, found: usize, count: usize, what: &str) -> Result<(), Fault> {
        if found != count {
            return Err(self.fault(format!(
                "this list has {found} entries for {count} {what}; it is ragged or truncated, or has a decimal comma"
            )));
        }
        Ok(())
    }

    pub fn text(&self) -> Result<&str, Fault> {
        match &self.value {
            Value::Scalar(text) => Ok(text),
            _ => Err(self.fault("expected a single number or string here")),
        }
    }

    pub fn number(&self) -> Result<Number, Fault> {
        self.text()?.parse().at_line(self.line)
    }

    /// Parses a whole number that must be below `limit`. In a message, `what` names its kind, such as "state".
    pub fn index(&self, what: &str, limit: usize) -> Result<usize, Fault> {
        // numpy turns a table of integers and weights into floats throughout.
        lines::index(self.text()?.trim_end_matches(".0"), what, limit, self.line)
    }

    /// Reads the entries of a plain list, of a matrix of one row, or of a matrix of one column.
    pub fn flat_vector(&self) -> Result<Vec<Number>, Fault> {
        let items = self.list()?;
        let is_list = |item: &TreeNode| matches!(item.value, Value::List(_) | Value::RawList(_));
        match &items[..] {
            [row] if is_list(row) => row.list()?.iter().map(TreeNode::number).collect(),
            [first, ..] if is_list(first) => {
                items.iter().map(|row| row.list_of(1, "column")?[0].number()).collect()
            }
            entries => entries.iter().map(TreeNode::number).collect(),
        }
    }

    /// Reads a vector, in any form that `flat_vector` takes, which must have one entry for each state.
    pub fn vector(&self, states: usize) -> Result<Vec<Number>, Fault> {
        let entries = self.flat_vector()?;
        self.check_count(entries.len(), states, "states")?;
        Ok(entries)
    }

    /// Adds the non-zero entries of a square matrix to `transitions`. Its rows are the source states.
    pub fn matrix(
        &self,
        states: usize,
        symbol: Symbol,
        transitions: &mut Vec<Transition>,
    ) -> Result<(), Fault> {
        for (source, row) in self.list_of(states, "states")?.iter().enumerate() {
            transitions.extend(Transition::of_row(source, symbol, row.vector(states)?));
        }
        Ok(())
    }
}

fn invalid(line: usize, error: serde_json::Error) -> Fault {
    Fault::syntax(line, format!("invalid JSON: {error}"))
}

fn several_automata(line: usize) -> Fault {
    Fault::syntax(line, "the file holds several automata; keep one")
}

fn too_deep(line: usize) -> Fault {
    Fault::syntax(line, format!("lists and objects nest beyond the limit of {}", limits::NESTING))
}

/// The entries of a JSON object with their values unparsed. Unlike a map, it keeps their order and repeated keys. It is
/// its own serde visitor.
struct RawEntries<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for RawEntries<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(RawEntries(Vec::new()))
    }
}

impl<'a> Visitor<'a> for RawEntries<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Walks raw JSON in the order of the file, counting the lines that it passes.
struct JsonWalk<'a> {
    /// The text from the start of the last node visited.
    unread: &'a str,
    /// The line on which `unread` starts.
    line: usize,
}

impl<'a> JsonWalk<'a> {
    /// Makes the node for `raw`, which must be a slice of `unread`: its address tells how many lines were passed.
    fn node(&mut self, raw: &'a RawValue, depth: usize) -> Result<TreeNode<'a>, Fault> {
        let text = raw.get();
        let (passed, unread) = self.unread.split_at(text.as_ptr().addr() - self.unread.as_ptr().addr());
        self.line += passed.bytes().filter(|byte| *byte == b'\n').count();
        self.unread = unread;
        let line = self.line;
        if depth + text.bytes().take_while(|byte| *byte == b'[').count() > limits::NESTING {
            return Err(too_deep(line));
        }
        let invalid = |error| invalid(line, error);
        let value = match text.as_bytes()[0] {
            b'[' => Value::RawList(text),
            b'{' => {
                let RawEntries(entries) = serde_json::from_str(text).map_err(invalid)?;
                let entries = entries.into_iter().map(|(key, item)| Ok((key, self.node(item, depth + 1)?)));
                Value::Map(entries.collect::<Result<_, Fault>>()?)
            }
            b'"' => Value::Scalar(Cow::Owned(serde_json::from_str(text).map_err(invalid)?)),
            _ => Value::Scalar(Cow::Borrowed(text)),
        };
        Ok(TreeNode { line, value })
    }
}

/// Returns `text` with its comment lines and title emptied, since JSON allows neither. Line numbers stay the same.
pub fn without_remarks(text: &str) -> Cow<'_, str> {
    let title_end =
        lines::numbered(text).find(|(_, line)| line.starts_with('{')).map_or(0, |(number, _)| number);
    let is_remark =
        |(number, line): (usize, &str)| !line.is_empty() && (number < title_end || lines::is_comment(line));
    if text.trim_start().starts_with('[') || !lines::numbered(text).any(is_remark) {
        return Cow::Borrowed(text);
    }
    lines::numbered(text).flat_map(|line| [if is_remark(line) { "" } else { line.1 }, "\n"]).collect()
}

/// Parses one JSON document. A list of a single item stands for that item.
pub fn from_json(text: &str) -> Result<TreeNode<'_>, Fault> {
    let raw = serde_json::from_str(text).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let near = &line[line.floor_char_boundary(error.column().saturating_sub(2))..];
        if error.to_string().starts_with("trailing characters")
            && near.trim_start_matches(['}', ',', ' ']).starts_with('{')
        {
            return several_automata(error.line());
        }
        let remedy = if error.is_eof() {
            "the file looks truncated, so save it again".into()
        } else if ["NaN", "Inf"]
            .iter()
            .any(|word| near.trim_start_matches([' ', '[', ',', '-']).starts_with(word))
        {
            "NaN and infinity are no weights, so repair the model".into()
        } else {
            format!("correct the text near {}", quoted(near))
        };
        Fault::syntax(error.line(), format!("invalid JSON: {error}; {remedy}"))
    })?;
    let root = JsonWalk { unread: text, line: 1 }.node(raw, 0)?;
    match root.list().as_deref() {
        Ok([only]) => Ok(only.clone()),
        Ok([_, second @ TreeNode { value: Value::Map(_), .. }, ..]) => Err(several_automata(second.line)),
        _ => Ok(root.clone()),
    }
}

/// Parses the first YAML document, and refuses a file in which a second automaton follows.
pub fn from_yaml(text: &str) -> Result<TreeNode<'static>, Fault> {
    let parser = &mut Parser::new_from_str(text);
    let root = yaml_node(parser, 0)?.ok_or_else(|| Fault::syntax(1, "the YAML document is empty"))?;
    // The first call consumes the end of the first document, and the second reads the next document, if any.
    match yaml_node(parser, 0).and_then(|_| yaml_node(parser, 0)) {
        Ok(Some(second @ TreeNode { value: Value::Map(_), .. })) => Err(several_automata(second.line)),
        _ => Ok(root),
    }
}

/// Parses the next node, or returns `None` at the end of a list, map or document.
fn yaml_node(parser: &mut Parser<std::str::Chars>, depth: usize) -> Result<Option<TreeNode<'static>>, Fault> {
    loop {
        let (event, marker) = parser.next_token().map_err(|error| {
            Fault::syntax(
                error.marker().line(),
                format!("invalid YAML: {}; correct it", printable(error.info())),
            )
        })?;
        let line = marker.line();
        if depth > limits::NESTING {
            return Err(too_deep(line));
        }
        let mut children =
            || std::iter::from_fn(|| yaml_node(parser, depth + 1).transpose()).collect::<Result<Vec<_>, _>>();
        let value = match event {
            Event::StreamStart | Event::DocumentStart | Event::Nothing => continue,
            Event::Scalar(text, ..) => Value::Scalar(Cow::Owned(text)),
            Event::SequenceStart(..) => Value::List(children()?.into()),
            Event::MappingStart(..) => {
                let mut children = children()?.into_iter();
                let mut entries = Vec::new();
                while let (Some(key), Some(value)) = (children.next(), children.next()) {
                    entries.push((key.text()?.to_string(), value));
                }
                Value::Map(entries.into())
            }
            // An alias can multiply a small file into a huge tree.
            Event::Alias(_) => {
                return Err(Fault::syntax(line, "YAML aliases are not read; write the value out"));
            }
            _ => return Ok(None),
        };
        return Ok(Some(TreeNode { line, value }));
    }
}
