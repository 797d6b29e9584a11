//! Between these values and those that questions take and answers give.

use super::{Cells, Heap, Node, Result, Stop, Tag, Val};
use agoracle_syntax::{ErrorCode, NodeRef, Value};

/// The steps that one part of an exported value costs, for its size in memory.
const EXPORT_COST: usize = 6;

impl Heap {
    /// Terms and `eod` have no place in questions or fields, and are the error `type`.
    pub fn import(&mut self, value: &Value, node: &impl Fn(&NodeRef) -> Node) -> Result {
        let mut each = |values: &mut dyn Iterator<Item = &Value>| {
            values.map(|value| self.import(value, node)).collect::<Result<Cells>>()
        };
        match value {
            Value::Bool(truth) => Ok(Val::bool(*truth)),
            Value::Number(number) => self.number((**number).clone()),
            Value::Text(text) => Ok(self.symbol(text)),
            Value::Null => Ok(Val::NULL),
            Value::Node(reference) => Ok(Val::node(node(reference))),
            Value::List(items) => each(&mut items.iter()).and_then(|items| self.list(&items)),
            Value::Tuple(parts) => each(&mut parts.iter()).and_then(|parts| self.tuple(&parts)),
            Value::Set(members) => {
                let members = each(&mut members.iter())?;
                self.list(&members).and_then(|list| self.set(list))
            }
            Value::Map(entries) => {
                let (keys, values) = (each(&mut entries.keys())?, each(&mut entries.values())?);
                let entry = |(key, value)| Ok((self.canonical(key)?, value));
                let entries = keys.into_iter().zip(values).map(entry).collect::<Result<_>>()?;
                self.map_of_entries(entries)
            }
            Value::Term(None) => Ok(Val::ABSENT_TERM),
            Value::Term(_) | Value::Eod => Err(Stop::Error(ErrorCode::Type)),
        }
    }

    /// Sharing is lost, so the copy may be far larger than the value, and is paid for.
    pub fn export<N: Ord>(
        &mut self,
        value: Val,
        node: &mut impl FnMut(&mut Heap, Node) -> Result<N>,
    ) -> Result<Value<N>> {
        self.charge(EXPORT_COST)?;
        let mut each = |heap: &mut Heap, parts: &[Val]| {
            parts.iter().map(|&part| heap.export(part, node)).collect::<Result<Vec<_>>>()
        };
        Ok(match value.tag() {
            Tag::Bool => Value::Bool(value == Val::TRUE),
            Tag::Int | Tag::Dyadic | Tag::Big => {
                self.charge(2 * self.number_words(value))?;
                Value::number(self.ratio(value).into_owned())
            }
            Tag::Text => {
                self.charge(self.str(value).len() / 8)?;
                Value::Text(self.str(value).clone())
            }
            Tag::Node if value == Val::NULL => Value::Null,
            Tag::Node => Value::Node(node(self, value.to_node())?),
            Tag::List | Tag::Rope => {
                let items = self.items(value)?;
                Value::list(each(self, &items)?)
            }
            Tag::Tuple => {
                let parts = self.cells(value).to_vec();
                Value::tuple(each(self, &parts)?)
            }
            Tag::SmallSet | Tag::Set => {
                let members = self.members(value)?;
                Value::set(each(self, &members)?)
            }
            Tag::Map => {
                let (keys, values): (Vec<Val>, Vec<Val>) = self.entries(value)?.into_iter().unzip();
                Value::map(each(self, &keys)?.into_iter().zip(each(self, &values)?))
            }
            Tag::Term | Tag::Mark => return Err(Stop::Error(ErrorCode::Type)),
        })
    }
}
