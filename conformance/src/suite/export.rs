//! The suite as plain files.

use super::SuiteCase;
use crate::protocol::{self, Reply, Request, encode_case, encode_grammar};
use agoracle_syntax::data::{Scope, script_text, term};
use itertools::Itertools;
use serde_json::json;

const VERSION: u32 = 1;

/// Each file's path and content: an index, the protocol's schema, and a folder for each case.
pub fn export(cases: &[SuiteCase]) -> Vec<(String, String)> {
    let entry = |one: &SuiteCase| {
        json!({
            "id": one.id, "tests": one.tests, "feature": one.feature.name(),
            "policy": one.feature.is_policy(),
            "needs": one.needs.iter().map(|feature| feature.name()).collect_vec(),
            "most_equations": one.most_equations,
        })
    };
    let index = json!({
        "format": "agoracle-suite", "version": VERSION, "protocol": protocol::VERSION,
        "cases": cases.iter().map(entry).collect_vec(),
    });
    let mut files = vec![
        ("index.json".to_string(), format!("{index:#}\n")),
        ("protocol.schema.json".to_string(), format!("{:#}\n", protocol::schema())),
    ];
    for one in cases {
        let own = one.files().into_iter().chain(conversation(one));
        files.extend(own.map(|(name, content)| (format!("{}/{name}", one.id), content)));
        let trees = one.with_trees_spelt().into_iter().flat_map(|(again, _)| conversation(&again));
        files.extend(trees.map(|(name, content)| (format!("{}/trees/{name}", one.id), content)));
    }
    files
}

impl SuiteCase {
    /// What `eval` reads, and what it prints with `--json` less chains and messages.
    pub fn files(&self) -> [(&'static str, String); 4] {
        let asked = self.case.questions_with_trees().into_iter().zip(&self.expected);
        let answers = asked.map(|((question, tree), outcome)| {
            let mut json = Scope::new(&self.case.grammar, &tree).answer_json(question, outcome);
            super::drop_explanation(&mut json);
            format!("{json}\n")
        });
        [
            ("grammar.ag", self.source.to_string()),
            ("input.term", term(&self.case.grammar.shape, &self.case.tree) + "\n"),
            ("script.txt", script_text(&self.case)),
            ("expected.jsonl", answers.collect()),
        ]
    }
}

/// What an adapter is sent after the greeting, and what it should reply.
fn conversation(one: &SuiteCase) -> [(&'static str, String); 2] {
    let (case, numberings) = encode_case(&one.case);
    let answers = numberings.iter().zip(&one.expected).map(|(ids, outcome)| ids.answer(outcome));
    let load = Request::Load { id: 1, grammars: vec![encode_grammar(&one.case.grammar)] };
    let run = Request::Run { id: 2, grammar: 0, case };
    let loaded = Reply { id: 1, ..Reply::default() };
    let answered = Reply { id: 2, answers: Some(answers.collect()), ..Reply::default() };
    [
        ("requests.jsonl", format!("{}\n{}\n", json!(load), json!(run))),
        ("replies.jsonl", format!("{}\n{}\n", json!(loaded), json!(answered))),
    ]
}
