//! What the JVM says to one question.

use agoracle_syntax::{GraftedNode, NodeRef, PathStep, Shape, Source, Tree, Value, data};
use itertools::Itertools;
use serde_json::Value as Json;
use std::sync::Arc;

/// A letter and JSON. Most answers are only compared, so they are not parsed until they are shown.
///
/// | Letter | Meaning |
/// | --- | --- |
/// | `=`, `~` | A value; one of which a part could not be written |
/// | `a` | A rewrite has taken the node or its attribute away |
/// | `x`, `b` | An exception from the question; from building the tree |
/// | `h`, `q` | A hang; a call of `System.exit`. The JVM has ended |
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer(Option<Arc<str>>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub how: How,
    /// The exception's class, without its package.
    pub class: String,
    pub message: String,
    /// The project's own, innermost first.
    pub frames: Vec<Frame>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum How {
    /// JastAdd's own check found it.
    Cycle,
    Overflow,
    Hang,
    OutOfMemory,
    Exit,
    /// No ancestor has an equation for this inherited attribute.
    Undefined(String),
    Exception,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Without its package.
    pub class: String,
    pub method: String,
    pub line: usize,
}

impl How {
    pub fn diverges(&self) -> bool {
        matches!(self, How::Cycle | How::Overflow | How::Hang | How::OutOfMemory)
    }
}

impl Answer {
    pub(super) fn new(text: &str) -> Answer {
        Answer((!text.is_empty()).then(|| text.into()))
    }

    pub(super) fn text(&self) -> &str {
        self.0.as_deref().unwrap_or_default()
    }

    pub(super) fn is_repeated(&self) -> bool {
        self.0.is_none()
    }

    pub fn is_value(&self) -> bool {
        self.text().starts_with(['=', '~'])
    }

    pub fn is_partial(&self) -> bool {
        self.text().starts_with('~')
    }

    pub fn is_empty_list(&self) -> bool {
        self.text() == "=[]"
    }

    pub fn is_absent(&self) -> bool {
        self.text() == "a"
    }

    /// Whether there was no tree to ask.
    pub fn is_unbuilt(&self) -> bool {
        self.text().starts_with('b')
    }

    pub fn is_last(&self) -> bool {
        self.text().starts_with(['h', 'q'])
    }

    /// Whether asking again would cost seconds.
    pub fn is_costly(&self) -> bool {
        self.is_last() || self.text().starts_with("x[\"java.lang.OutOfMemoryError\"")
    }

    /// Failures are the same if they are of one sort. Their messages may hold anything.
    pub fn is_same(&self, other: &Answer) -> bool {
        self == other
            || self.failure().zip(other.failure()).is_some_and(|(one, other)| {
                one.how.diverges() == other.how.diverges()
                    && (one.how.diverges() || one.class == other.class)
            })
    }

    pub fn json(&self) -> Option<Json> {
        let mut reader = serde_json::Deserializer::from_str(self.text().strip_prefix(['=', '~'])?);
        // The JVM bounds the nesting.
        reader.disable_recursion_limit();
        serde::Deserialize::deserialize(&mut reader).ok()
    }

    pub fn failure(&self) -> Option<Failure> {
        type Wire = (String, String, Vec<(String, String, i64)>);
        let json = self.text().strip_prefix(['x', 'b', 'h', 'q'])?;
        let (class, message, frames): Wire = serde_json::from_str(json).ok()?;
        let plain = |class: &str| class.rsplit('.').next().unwrap_or_default().to_string();
        let frames = frames.into_iter().map(|(class, method, line)| Frame {
            class: plain(&class),
            method,
            line: line.try_into().unwrap_or(0),
        });
        let (class, frames): (String, Vec<Frame>) = (plain(&class), frames.collect());
        let undefined = message.strip_prefix("Cannot invoke \"").and_then(|rest| {
            let called = rest.split_once('(')?.0.rsplit('.').next()?;
            called.strip_prefix("Define_")
        });
        let how = match (self.text().as_bytes()[0], &*class, undefined) {
            (b'h', ..) => How::Hang,
            (b'q', ..) => How::Exit,
            (_, "StackOverflowError", _) => How::Overflow,
            (_, "OutOfMemoryError", _) => How::OutOfMemory,
            (_, "NullPointerException", Some(attribute)) => How::Undefined(attribute.into()),
            _ if message.starts_with("Circular definition of attr") => How::Cycle,
            _ if message.starts_with("Trying to evaluate attribute in subtree not attached") => {
                let asked = frames.iter().find(|frame| !frame.method.starts_with("Define_"));
                How::Undefined(asked.map_or(String::new(), |frame| frame.method.clone()))
            }
            _ => How::Exception,
        };
        Some(Failure { how, class, message, frames })
    }

    /// The value in agoracle's terms. An object is a map of its fields, and a built node is its
    /// tree, after its place if that is wanted.
    pub fn value(&self, shape: &Shape, with_places: bool) -> Option<Value> {
        Some(value(&self.json()?, shape, with_places))
    }
}

pub(super) fn value(json: &Json, shape: &Shape, with_places: bool) -> Value {
    let inner = |json: &Json| value(json, shape, with_places);
    let items = |json: &Json| json.as_array().into_iter().flatten().map(inner).collect::<Vec<_>>();
    let entries = |json: &Json| -> Vec<(Value, Value)> {
        let pairs = json.as_array().into_iter().flatten();
        pairs.map(|pair| (inner(&pair[0]), inner(&pair[1]))).collect()
    };
    let has = |key: &str| json.get(key).is_some();
    match json {
        Json::Null => Value::Null,
        Json::Bool(truth) => Value::Bool(*truth),
        Json::Number(number) => Value::number(number.as_i64().unwrap_or_default()),
        Json::String(text) => Value::text(&**text),
        Json::Array(_) => Value::list(items(json)),
        _ if has("number") => number(json["number"].as_str().unwrap_or_default()),
        _ if has("set") => set(items(&json["set"])),
        _ if has("bag") => Value::list(items(&json["bag"]).into_iter().sorted()),
        _ if has("map") => map(entries(&json["map"])),
        _ if has("object") => map([(Value::text("class"), inner(&json["object"]))]
            .into_iter()
            .chain(entries(&json["fields"]))
            .collect()),
        _ if !with_places && let Some(term) = json["tree"].as_str() => tree_value(shape, term),
        _ => node(json, shape),
    }
}

/// Objects that look alike may still be different members, and then none may be lost.
pub(super) fn set(members: Vec<Value>) -> Value {
    if members.iter().all_unique() {
        Value::set(members)
    } else {
        Value::list(members.into_iter().sorted())
    }
}

pub(super) fn map(entries: Vec<(Value, Value)>) -> Value {
    match entries.iter().map(|(key, _)| key).all_unique() {
        true => Value::map(entries),
        false => {
            Value::list(entries.into_iter().sorted().map(|(key, item)| Value::tuple([key, item])))
        }
    }
}

/// A finite number exactly as Java prints it, and anything else as text.
fn number(text: &str) -> Value {
    let exact = dashu::rational::RBig::from_str_radix;
    let (digits, exponent) = text.split_once('E').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let shift =
        exponent.parse::<i16>().ok().map(|power| isize::from(power) - fraction.len() as isize);
    let zeros = |count: isize| "0".repeat(count.max(0) as usize);
    let ratio = shift.map(|shift| format!("{whole}{fraction}{}/1{}", zeros(shift), zeros(-shift)));
    ratio.and_then(|ratio| exact(&ratio, 10).ok()).map_or(Value::text(text), Value::number)
}

fn node(json: &Json, shape: &Shape) -> Value {
    let owner = json["node"].as_u64().map(|number| NodeRef::Input(number as u32));
    let Some(term) = json["tree"].as_str() else { return owner.map_or(Value::Null, Value::Node) };
    let tree = tree_value(shape, term);
    let steps = json["steps"].as_array().map_or(&[][..], Vec::as_slice);
    if owner.is_none() && steps.is_empty() {
        return tree;
    }
    let graft = |owner: NodeRef, attr: &str, args: Vec<Value>| {
        NodeRef::Grafted(Arc::new(GraftedNode { owner, attr: attr.into(), args, path: Vec::new() }))
    };
    let mut place =
        owner.unwrap_or_else(|| graft(NodeRef::Input(Tree::ROOT), "outside", Vec::new()));
    for step in steps {
        let name = step[0].as_str().unwrap_or_default();
        if let Some(args) = step[1].as_array() {
            place = graft(place, name, args.iter().map(|arg| value(arg, shape, true)).collect());
            continue;
        }
        if !matches!(place, NodeRef::Grafted(_)) {
            place = graft(place, "rewritten", Vec::new());
        }
        if let NodeRef::Grafted(graft) = &mut place {
            let index = step[1].as_u64().map(|index| index as u32);
            Arc::make_mut(graft).path.push(PathStep { field: name.into(), index });
        }
    }
    Value::tuple([Value::Node(place), tree])
}

/// A tree whose root is of any kind, or the text of one that does not fit the shape.
pub(super) fn tree_value(shape: &Shape, term: &str) -> Value {
    let mut rooted = shape.clone();
    rooted.start.kinds = shape.kind_ids().collect();
    let tree = data::parse_term(&rooted, &Source::new("value", term));
    tree.map_or(Value::text(term), |tree| Value::Term(Some(tree.into())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact() {
        let ratio =
            |text: &str| Value::number(dashu::rational::RBig::from_str_radix(text, 10).unwrap());
        assert_eq!(number("-2.25"), ratio("-9/4"));
        assert_eq!(number("1.5E3"), ratio("1500"));
        assert_eq!(number("1.0E-2"), ratio("1/100"));
        assert_eq!(number("NaN"), Value::text("NaN"));
    }

    #[test]
    fn failures_are_compared_by_their_sort() {
        let thrown =
            |class: &str, message: &str| Answer::new(&format!("x[\"{class}\",\"{message}\",[]]"));
        assert!(thrown("a.B", "one").is_same(&thrown("a.B", "other")));
        assert!(!thrown("a.B", "one").is_same(&thrown("a.C", "one")));
        assert!(!thrown("a.B", "one").is_same(&Answer::new("=1")));
        let cycle = thrown("RuntimeException", "Circular definition of attribute A.b().");
        assert!(cycle.is_same(&thrown("StackOverflowError", "")));
        assert!(!cycle.is_same(&thrown("RuntimeException", "no")));
    }
}
