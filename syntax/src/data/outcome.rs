//! Outcomes as JSON, and as text for people.

use super::Scope;
use super::value_json::abridged;
use crate::ag::written_chain;
use crate::{Budget, ErrorCode, Occurrence, Outcome, Question, Value};
use itertools::Itertools;
use serde_json::{Map, Value as Json};
use std::borrow::Cow;

/// A longer chain is shown to people by its two ends.
const MOST_LINKS: usize = 24;

impl Scope<'_> {
    /// The line that `eval --json` prints: `at`, `attr`, `args` if there are any, then the outcome.
    pub fn answer_json(&self, question: &Question, outcome: &Outcome) -> Json {
        let mut object = Map::new();
        object.insert("at".into(), self.path(&question.at).into());
        self.add_call(&mut object, &question.attr, &question.args);
        self.add_outcome(&mut object, outcome);
        for (key, placed) in
            ["position", "value_position"].into_iter().zip(self.placed(question, outcome))
        {
            object.extend(placed.map(|(places, node)| (key.into(), places.json(node))));
        }
        object.into()
    }

    /// What follows an answer on its line, such as ``  (4:7 `y` → 1:1 `int y;`)``, or nothing.
    pub fn places_text(&self, question: &Question, outcome: &Outcome) -> String {
        match self.placed(question, outcome).map(|placed| placed.map(|(all, node)| all.text(node)))
        {
            [Some(asked), Some(answer)] => format!("  ({asked} → {answer})"),
            [Some(asked), None] => format!("  ({asked})"),
            [None, Some(answer)] => format!("  (→ {answer})"),
            [None, None] => String::new(),
        }
    }

    /// `outcome`, with `value`, or `chain`, or `code` and `message`, or `budget`.
    pub fn outcome_json(&self, outcome: &Outcome) -> Json {
        let mut object = Map::new();
        self.add_outcome(&mut object, outcome);
        object.into()
    }

    fn add_call(&self, object: &mut Map<String, Json>, name: &str, args: &[Value]) {
        object.insert("attr".into(), name.into());
        if !args.is_empty() {
            object.insert("args".into(), args.iter().map(|arg| self.value_json(arg)).collect());
        }
    }

    fn add_outcome(&self, object: &mut Map<String, Json>, outcome: &Outcome) {
        let mut add = |key: &str, json: Json| drop(object.insert(key.into(), json));
        add("outcome", outcome.name().into());
        match outcome {
            Outcome::Value(value) => add("value", self.value_json(value)),
            Outcome::Cycle(chain) => {
                add(
                    "chain",
                    self.written(chain).iter().map(|link| self.occurrence_json(link)).collect(),
                );
            }
            Outcome::Error(code, message) => {
                add("code", code.name().into());
                add("message", (**message).into());
            }
            Outcome::Limit(budget) => add("budget", budget.name().into()),
        }
    }

    pub fn occurrence_json(&self, link: &Occurrence) -> Json {
        let mut object = Map::new();
        object.extend(link.node.iter().map(|node| ("at".into(), self.path(node).into())));
        self.add_call(&mut object, &link.name, &link.args);
        object.extend(link.context.iter().map(|context| ("context".into(), (**context).into())));
        object.into()
    }

    /// Reads what [`outcome_json`](Self::outcome_json) writes, and ignores other keys.
    /// Only `outcome`, and a value's `value`, must be there.
    pub fn outcome_from_json(&self, json: &Json) -> Result<Outcome, String> {
        let text = |key| text_of(json, key);
        Ok(match text("outcome")? {
            Some("value") => {
                let value = json.get("value").ok_or("the outcome `value` needs a \"value\"")?;
                Outcome::Value(self.value_from_json(value)?)
            }
            Some("cycle") => {
                let links = array_of(json, "chain")?.iter();
                Outcome::Cycle(links.map(|link| self.occurrence_from_json(link)).try_collect()?)
            }
            Some("error") => {
                let name = text("code")?.unwrap_or(ErrorCode::Unspecified.name());
                let code = ErrorCode::ALL.into_iter().find(|code| code.name() == name);
                let code = code.ok_or_else(|| format!("`{name}` is not an error code"))?;
                Outcome::Error(code, text("message")?.unwrap_or_default().into())
            }
            Some("limit") => {
                let name = text("budget")?.unwrap_or(Budget::Steps.name());
                let budget = Budget::ALL.into_iter().find(|budget| budget.name() == name);
                Outcome::Limit(budget.ok_or_else(|| format!("`{name}` is not a budget"))?)
            }
            _ => {
                let wanted = "an \"outcome\" of value, cycle, error or limit";
                return Err(format!("{} lacks {wanted}", abridged(json)));
            }
        })
    }

    fn occurrence_from_json(&self, json: &Json) -> Result<Occurrence, String> {
        let args = array_of(json, "args")?.iter();
        Ok(Occurrence {
            name: text_of(json, "attr")?.ok_or("a link of a chain needs an \"attr\"")?.into(),
            node: text_of(json, "at")?.map(|path| self.node_from_json(path)).transpose()?,
            args: args.map(|arg| self.value_from_json(arg)).try_collect()?,
            context: text_of(json, "context")?.map(String::from),
        })
    }

    /// One line: the value, or what went wrong.
    pub fn outcome_text(&self, outcome: &Outcome) -> String {
        match outcome {
            Outcome::Value(value) => self.value_text(value),
            Outcome::Cycle(chain) if chain.is_empty() => "cycle".into(),
            Outcome::Cycle(chain) => format!("cycle: {}", self.chain_lines(chain).join(" -> ")),
            Outcome::Error(code, message) if message.is_empty() => {
                format!("error ({})", code.name())
            }
            Outcome::Error(code, message) => {
                let escaped = |c: char| match c.is_control() {
                    true => c.escape_default().to_string(),
                    false => c.to_string(),
                };
                format!("error ({}): {}", code.name(), message.chars().map(escaped).join(""))
            }
            Outcome::Limit(budget) => format!("limit: {} was reached", budget.flag()),
        }
    }

    fn written<'c>(&self, chain: &'c [Occurrence]) -> Cow<'c, [Occurrence]> {
        self.grammar.map_or(chain.into(), |grammar| written_chain(grammar, chain))
    }

    /// The links of a chain, one to a line, with the middle of a long one left out.
    pub fn chain_lines(&self, chain: &[Occurrence]) -> Vec<String> {
        let chain = &*self.written(chain);
        let lines = |links: &[Occurrence]| -> Vec<String> {
            links.iter().map(|link| self.occurrence_text(link)).collect()
        };
        if chain.len() <= MOST_LINKS + 1 {
            return lines(chain);
        }
        let (first, last) = (&chain[..MOST_LINKS / 2], &chain[chain.len() - MOST_LINKS / 2..]);
        [lines(first), vec![format!("({} more)", chain.len() - MOST_LINKS)], lines(last)].concat()
    }

    /// `lookup("a") at /items/0`
    pub fn occurrence_text(&self, link: &Occurrence) -> String {
        let call = self.call_text(&link.name, &link.args);
        match link.context.clone().or_else(|| link.node.as_ref().map(|node| self.path(node))) {
            Some(place) => format!("{call} at {place}"),
            None => call,
        }
    }

    /// `lookup("a") at /items/0`
    pub fn question_text(&self, question: &Question) -> String {
        format!("{} at {}", self.call_text(&question.attr, &question.args), self.path(&question.at))
    }
}

fn text_of<'a>(json: &'a Json, key: &str) -> Result<Option<&'a str>, String> {
    match json.get(key) {
        None | Some(Json::Null) => Ok(None),
        Some(Json::String(text)) => Ok(Some(text)),
        Some(other) => Err(format!("\"{key}\" must be a string, not {}", abridged(other))),
    }
}

fn array_of<'a>(json: &'a Json, key: &str) -> Result<&'a [Json], String> {
    match json.get(key) {
        None | Some(Json::Null) => Ok(&[]),
        Some(Json::Array(items)) => Ok(items),
        Some(other) => Err(format!("\"{key}\" must be an array, not {}", abridged(other))),
    }
}
