//! Bugs in name analysis, for the tests and the benchmark. Each grammar here is right. Its comments
//! say what to ask, and for each bug which texts (`-`) to replace by which (`+`).

use agoracle_equivalence::pairs::Grammars;
use agoracle_equivalence::{Compared, OnTrial, Report, Request, compare};
use agoracle_fuzz::ag::{Deny, Given, Judge};
use agoracle_fuzz::campaign::{Campaign, Control, Plan};
use agoracle_syntax::{Limits, ag};
use std::sync::Arc;

macro_rules! grammars {
    ($($name:literal),*) => { [$(include_str!(concat!($name, ".ag"))),*] };
}

const GRAMMARS: [&str; 11] = grammars![
    "try-resources",
    "dollar-in-name",
    "foreach-scope",
    "import-cycle",
    "captured-limit",
    "static-import",
    "default-parameter",
    "java",
    "ml",
    "rust",
    "python"
];

pub struct Bug {
    pub name: &'static str,
    pub right: &'static str,
    pub wrong: String,
}

pub fn all() -> Vec<Bug> {
    let of_grammar = |right: &'static str| {
        let mut parts = right.split("\n// bug ");
        let equations = parts.next().unwrap();
        parts.map(move |bug| {
            let texts = |mark| bug.lines().filter_map(move |line| line.strip_prefix(mark));
            let wrong = texts("// - ").zip(texts("// + ")).fold(
                equations.into(),
                |text: String, (old, new)| {
                    assert_eq!(text.matches(old).count(), 1, "{old}");
                    text.replace(old, new)
                },
            );
            Bug { name: bug.split(':').next().unwrap(), right, wrong }
        })
    };
    GRAMMARS.into_iter().flat_map(of_grammar).collect()
}

impl Bug {
    fn setting(&self, key: &str) -> Option<&str> {
        self.right.lines().find_map(|line| line.strip_prefix(&format!("// {key}: ")))
    }

    /// The size and the term of the tree that the search finds. It is that of `fuzz --fail-fast`
    /// where an outcome is denied, and that of `equiv` otherwise.
    pub fn search(&self, plan: &Plan) -> Option<(usize, String)> {
        let [right, wrong] = [self.right, &self.wrong].map(|text| {
            Arc::new(ag::from_text(self.name, text).unwrap_or_else(|why| panic!("{why}")))
        });
        let (attr, assume) = (self.setting("attr").unwrap().to_string(), self.setting("assume"));
        let (limits, control) = (Limits::SEARCH, &Control::default());
        if let Some(denied) = self.setting("deny") {
            let deny = Deny { cycle: denied == "cycle", error: denied == "error" };
            let given = Given::new(wrong, &[attr], deny, Judge::new(limits)).unwrap();
            let plan = Plan { fail_fast: true, ..plan.clone() };
            let report = OnTrial::new(given, assume).unwrap().run(&plan, control);
            return report.findings.into_iter().next().map(|found| (found.nodes, found.term));
        }
        let request =
            Request { attr: Some([attr.clone(), attr]), assume: assume.map(Into::into), limits };
        let pair = Grammars::new([right, wrong], &request).unwrap();
        let (findings, _) = compare(&pair, Compared::default(), plan, control).unwrap();
        Report::of(&findings).counterexample.map(|found| (found.nodes, found.term))
    }
}
