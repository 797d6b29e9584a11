//! What a project's parser can build, read from its source.
//!
//! Any parser's source tells which kinds it constructs. A Beaver grammar whose actions are plain
//! also tells what reaches each child and token. Whatever is not understood restricts nothing.

use super::files::{Text, matches, pattern, without_comments};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Actions are expressions of a few levels. A deeper one is not looked into.
const MOST_NESTED: usize = 50;

/// Something that an expression of an action may be, or hold if it is a list.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Made {
    Kind(String),
    /// A token that always has this text.
    Text(String),
    /// A terminal whose text varies.
    Terminal(String),
    /// A list may be empty, or an optional child absent.
    Empty,
    Unknown,
}

pub type Flow = BTreeSet<Made>;

#[derive(Default)]
pub struct Parser {
    pub constructed: BTreeSet<String>,
    /// What each argument of each kind's constructor may be.
    arguments: BTreeMap<(String, usize), Flow>,
    /// Kinds that are also constructed in code that was not understood.
    free: BTreeSet<String>,
    /// The components that some code sets or adds to.
    changed: BTreeSet<String>,
}

struct Alternative<'a> {
    rule: &'a str,
    /// Each symbol's name, whether it may be absent, and its label.
    symbols: Vec<(&'a str, bool, &'a str)>,
    action: Option<&'a str>,
}

impl Parser {
    pub fn read(sources: &[Text]) -> Parser {
        let is_beaver =
            |one: &&Text| one.name.ends_with(".beaver") || one.name.ends_with(".parser");
        let joined =
            |texts: Vec<&Text>| texts.iter().map(|one| without_comments(&one.text)).join("\n");
        let (grammar, others) = sources.iter().partition::<Vec<_>, _>(is_beaver);
        let (grammar, others) = (joined(grammar), joined(others));
        let built = constructed(&grammar).chain(constructed(&others)).collect();
        let mut parser = Parser { constructed: built, ..Parser::default() };
        parser.changed = matches(r"\.(?:set|add|insert)([A-Z]\w*)\(", &grammar)
            .into_iter()
            .map(String::from)
            .collect();
        if parser.changed.contains("Child") {
            return parser;
        }
        let directive = pattern(r#"(?s)%\w+\s*(?:\{:.*?:\}\s*;?|(?:"[^"]*"|[^;"])*;)"#);
        let rules = directive.replace_all(&grammar, "");
        let directives = directive.find_iter(&grammar).flat_map(|one| constructed(one.as_str()));
        parser.free.extend(directives.chain(constructed(&others)));
        let spelt = pattern(r#"(?m)^\s*"([^"\\]+)"\s*\{[^}]*Terminals\.(\w+)\s*\)"#);
        let mut flows: BTreeMap<&str, Flow> = BTreeMap::new();
        for (_, [text, terminal]) in spelt.captures_iter(&others).map(|found| found.extract()) {
            flows.entry(terminal).or_default().insert(Made::Text(text.into()));
        }
        let mentions = matches(r"Terminals\.(\w+)", &others).into_iter().counts();
        flows.retain(|terminal, texts| mentions[terminal] == texts.len());
        if alternatives(&rules).and_then(|all| parser.follow(&all, flows)).is_none() {
            parser.arguments.clear();
        }
        parser
    }

    /// All that the parser passes for one component of a kind, if that is known.
    pub fn passes(&self, kind: &str, index: usize, component: &str) -> Option<&Flow> {
        let is_changed = ["", "List", "Opt"]
            .iter()
            .any(|end| self.changed.contains(&format!("{component}{end}")));
        let flow = self.arguments.get(&(kind.into(), index))?;
        (!is_changed && !self.free.contains(kind) && !flow.contains(&Made::Unknown)).then_some(flow)
    }

    /// Grows each rule's flow until nothing changes. `None` if an action may change any list.
    fn follow<'a>(
        &mut self,
        all: &[Alternative<'a>],
        mut flows: BTreeMap<&'a str, Flow>,
    ) -> Option<()> {
        flows.extend(all.iter().map(|one| (one.rule, Flow::new())));
        let token = pattern(r#""(?:[^"\\]|\\.)*"|<[\w.\s]*>|[\w$]+|\S"#);
        loop {
            let before = flows.clone();
            for alternative in all {
                let of = |&(name, is_optional, label): &(&'a str, bool, &'a str)| {
                    let mut flow =
                        before.get(name).cloned().unwrap_or([Made::Terminal(name.into())].into());
                    flow.extend(is_optional.then_some(Made::Empty));
                    (label, flow)
                };
                let labels = alternative.symbols.iter().map(of);
                let flow = match alternative.action {
                    None => {
                        let all = labels.flat_map(|(_, flow)| flow);
                        all.chain(alternative.symbols.is_empty().then_some(Made::Empty)).collect()
                    }
                    Some(action) => {
                        let tokens = token.find_iter(action).map(|one| one.as_str());
                        let tokens = tokens
                            .filter(|one| one.len() == 1 || !one.starts_with('<'))
                            .collect_vec();
                        let mut reader =
                            Action { tokens: &tokens, labels: labels.collect(), parser: self };
                        match reader.body() {
                            Some(flow) => flow,
                            None if tokens.contains(&"add") => return None,
                            None => {
                                self.free.extend(constructed(action));
                                [Made::Unknown].into()
                            }
                        }
                    }
                };
                flows.entry(alternative.rule).or_default().extend(flow);
            }
            if flows == before {
                return Some(());
            }
        }
    }
}

fn constructed(code: &str) -> impl Iterator<Item = String> {
    let found = matches(r"\bnew\s+(?:\w+\.)*(\w+)\s*[(<]|\b(\w+)::new\b", code);
    found.into_iter().map(String::from)
}

fn alternatives(rules: &str) -> Option<Vec<Alternative<'_>>> {
    let piece = pattern(
        r"(?s)^\s*(?:(?:\w+(?:<\w+>)?\s+)?(?<rule>\w+)\s*:?=|\{:(?<action>.*?):\}|@\s*\w+|(?<end>[|;])|(?<name>\w+)(?<times>[?*+])?(?:\.(?<label>\w+))?(?<after>[?*+])?)",
    );
    let (mut all, mut rest, mut open) = (Vec::new(), rules, None::<Alternative>);
    while !rest.trim().is_empty() {
        let found = piece.captures(rest)?;
        let part = |name: &str| found.name(name).map(|one| one.as_str());
        if let Some(rule) = part("rule") {
            open.replace(Alternative { rule, symbols: Vec::new(), action: None })
                .is_none()
                .then_some(())?;
        } else if let Some(name) = part("name") {
            let is_optional = matches!(part("times").or(part("after")), Some("?" | "*"));
            open.as_mut()?.symbols.push((name, is_optional, part("label").unwrap_or(name)));
        } else if let Some(action) = part("action") {
            open.as_mut()?.action = Some(action);
        } else if let Some((end, done)) = part("end").and_then(|end| Some((end, open.take()?))) {
            open = (end == "|").then(|| Alternative {
                rule: done.rule,
                symbols: Vec::new(),
                action: None,
            });
            all.push(done);
        }
        rest = &rest[found[0].len()..];
    }
    open.is_none().then_some(all)
}

/// Reads `list.add(item); return expression;`, where expressions are labels, strings and `new`.
struct Action<'a> {
    tokens: &'a [&'a str],
    labels: BTreeMap<&'a str, Flow>,
    parser: &'a mut Parser,
}

impl<'a> Action<'a> {
    fn next(&mut self) -> Option<&'a str> {
        self.tokens.split_off_first().copied()
    }

    fn eat(&mut self, words: &[&'a str]) -> bool {
        self.tokens.strip_prefix(words).map(|rest| self.tokens = rest).is_some()
    }

    fn body(&mut self) -> Option<Flow> {
        while !self.eat(&["return"]) {
            let label = *self.tokens.first().filter(|word| self.labels.contains_key(*word))?;
            let longer = self.expression(0).filter(|_| self.eat(&[";"]))?;
            self.labels.insert(label, longer);
        }
        self.expression(0).filter(|_| self.tokens == [";"])
    }

    fn expression(&mut self, depth: usize) -> Option<Flow> {
        (depth < MOST_NESTED).then_some(())?;
        let mut flow = match self.next()? {
            "(" if self.tokens.get(1) == Some(&")") => {
                self.tokens = &self.tokens[2..];
                self.expression(depth + 1)?
            }
            "new" => {
                let kind = self.next().filter(|_| self.eat(&["("]))?;
                let mut arguments = Vec::new();
                while !self.eat(&[")"]) {
                    arguments.push(self.expression(depth + 1)?);
                    self.eat(&[","]);
                }
                self.construct(kind, arguments)
            }
            word if word.starts_with('"') && !word.contains('\\') => {
                [Made::Text(word.trim_matches('"').into())].into()
            }
            label => self.labels.get(label)?.clone(),
        };
        while self.eat(&[".", "add", "("]) {
            let item = self.expression(depth + 1).filter(|_| self.eat(&[")"]))?;
            flow.remove(&Made::Empty);
            flow.extend(item);
        }
        Some(flow)
    }

    fn construct(&mut self, kind: &str, arguments: Vec<Flow>) -> Flow {
        if kind == "List" || kind == "Opt" {
            let empty = arguments.is_empty().then_some(Made::Empty);
            return arguments.into_iter().flatten().chain(empty).collect();
        }
        if arguments.is_empty() {
            self.parser.free.insert(kind.into());
        }
        for (index, flow) in arguments.into_iter().enumerate() {
            self.parser.arguments.entry((kind.into(), index)).or_default().extend(flow);
        }
        [Made::Kind(kind.into())].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use agoracle_syntax::Source;

    const GRAMMAR: &str = r#"%class "P"; %embed {: Object x = new Odd(null); :};
        %terminals ID, INT, NUM; %goal top;
        top = items.a {: return new Top(a); :};
        items = item.a {: return new List<Item>().add(a); :} | items.a item.b {: a.add(b); return a; :};
        item = INT.t decl.d rest.r {: return new Item(t, d, r); :}; // new Ghost()
        decl = ID.i {: return new Decl(i); :};
        rest = {: return new Opt(); :} | EQ expr.e @ EQ {: return new Opt(e); :};
        expr = atom | NUM.n {: return new Odd(n); :};
        atom = ID.i {: return (Expr) new Use(i); :};"#;

    fn passes(grammar: &str, kind: &str, index: usize) -> Option<String> {
        let scanner = Source::new("s.flex", "\"int\" { return sym(Terminals.INT); }");
        let parser = Parser::read(&[Source::new("p.beaver", grammar), scanner]);
        assert!(parser.constructed.contains("Use") && !parser.constructed.contains("Ghost"));
        parser.passes(kind, index, "Part").map(|flow| format!("{flow:?}").replace('"', ""))
    }

    #[test]
    fn plain_actions_tell_what_reaches_each_component() {
        assert_eq!(passes(GRAMMAR, "Top", 0).unwrap(), "{Kind(Item)}");
        assert_eq!(passes(GRAMMAR, "Item", 0).unwrap(), "{Text(int)}");
        assert_eq!(passes(GRAMMAR, "Item", 2).unwrap(), "{Kind(Odd), Kind(Use), Empty}");
        assert_eq!(passes(GRAMMAR, "Decl", 0).unwrap(), "{Terminal(ID)}");
    }

    #[test]
    fn what_is_not_understood_restricts_nothing() {
        assert_eq!(passes(GRAMMAR, "Odd", 0), None);
        let computed = GRAMMAR.replace("new Odd(n)", "make(n)");
        assert_eq!(passes(&computed, "Item", 2), None);
        assert!(passes(&computed, "Item", 1).is_some());
        assert_eq!(
            passes(&GRAMMAR.replace("a.add(b); return", "if (x) a.add(b); return"), "Top", 0),
            None
        );
        assert_eq!(
            passes(&GRAMMAR.replace("return new Decl(i)", "return x.setPart(i)"), "Top", 0),
            None
        );
    }
}
