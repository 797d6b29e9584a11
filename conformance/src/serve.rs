//! One of our own engines as an adapter.

use crate::protocol::{self, Hello, Reply, Request, VERSION, decode_case, decode_grammar};
use agoracle_oracle::{Engine, Failure};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::features::Feature;
use std::io::{BufRead, Write};
use std::sync::Arc;

/// Answers requests until they end. An error is a line that is no request, or a broken stream.
pub fn serve(
    engine: &mut dyn Engine,
    requests: impl BufRead,
    mut replies: impl Write,
) -> Result<(), String> {
    let mut loaded: Vec<Loaded> = Vec::new();
    for (number, line) in (1..).zip(requests.lines()) {
        let line = line.map_err(|error| format!("cannot read request {number}: {error}"))?;
        let request = protocol::parse_line(line.as_bytes())
            .map_err(|error| format!("request {number} is not understood: {error}"))?;
        let reply = match request {
            Request::Hello { .. } => serde_json::to_string(&Hello {
                protocol: VERSION,
                name: "agoracle".into(),
                version: format!("{} ({})", env!("CARGO_PKG_VERSION"), engine.name()),
                features: Feature::ALL.iter().map(Feature::to_string).collect(),
                attributes: None,
            }),
            Request::Load { id, grammars } => {
                loaded = grammars.into_iter().map(|wire| Loaded { wire, decoded: None }).collect();
                serde_json::to_string(&Reply { id, ..Reply::default() })
            }
            Request::Run { id, grammar, case } => {
                let grammar = loaded.get_mut(grammar).ok_or("no such grammar is loaded".into());
                let reply = grammar.and_then(|grammar| grammar.run(engine, &case));
                let reply =
                    reply.unwrap_or_else(|why| Reply { failed: Some(why), ..Reply::default() });
                serde_json::to_string(&Reply { id, ..reply })
            }
        };
        let reply = reply.expect("every key is a string");
        (writeln!(replies, "{reply}").and_then(|()| replies.flush()))
            .map_err(|error| format!("cannot write reply {number}: {error}"))?;
    }
    Ok(())
}

struct Loaded {
    wire: protocol::grammar::Grammar,
    /// Made at the first case, which brings the named trees.
    decoded: Option<Arc<Grammar>>,
}

impl Loaded {
    fn run(&mut self, engine: &mut dyn Engine, case: &protocol::Case) -> Result<Reply, String> {
        let grammar = match &self.decoded {
            Some(grammar) => grammar,
            None => self.decoded.insert(Arc::new(decode_grammar(&self.wire, case)?)),
        };
        let (case, numberings) = decode_case(grammar.clone(), case)?;
        match engine.run(&case) {
            Ok(run) => {
                let answers = numberings.iter().zip(&run.outcomes).map(|(ids, o)| ids.answer(o));
                let (answers, equations) = (Some(answers.collect()), run.equations);
                Ok(Reply { answers, equations, ..Reply::default() })
            }
            Err(Failure::Unsupported(why)) => {
                Ok(Reply { unsupported: Some(why), ..Reply::default() })
            }
            Err(failure) => Err(format!("{failure:?}")),
        }
    }
}
