//! A generated grammar, through the generator of the adapter for JastAdd and back, means the same.

use agoracle_conformance::project::Sources;
use agoracle_conformance::{Adapter, Options};
use agoracle_fuzz::ag::generate;
use agoracle_oracle::Engine;
use agoracle_oracle::fast::Fast;
use agoracle_syntax::ag::{Grammar, print};
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{
    Action, Case, ErrorCode, Limits, NodeRef, Outcome, Question, Source, Value, data,
};
use agoracle_translate::jastadd::Request;
use arbitrary::Unstructured;
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The generator calls kinds and attributes by their numbers, and puts a `Top` above the input.
fn moved(case: &Case, back: &Arc<Grammar>) -> Case {
    let mut shape = case.grammar.shape.clone();
    shape.kinds.iter_mut().enumerate().for_each(|(nth, kind)| kind.name = format!("K{nth}").into());
    let term = data::term(&shape, &case.tree);
    let tree =
        data::parse_term(&back.shape, &Source::new("moved", format!("Top({term}, [])"))).unwrap();
    let ask = |one: &Question| {
        let down = |node: &NodeRef| {
            if let NodeRef::Input(id) = node { NodeRef::Input(id + 1) } else { node.clone() }
        };
        let attr = format!("a{}", case.grammar.attribute_named(&one.attr).unwrap()).into();
        let args = one.args.iter().map(|arg| arg.map_nodes(&mut |node| down(node))).collect();
        Action::Ask(Question { at: down(&one.at), attr, args })
    };
    Case { grammar: back.clone(), tree, script: case.questions().map(ask).collect() }
}

/// A node by its number in the first input, or by that of its owner and the shape of its path.
fn plain(value: &Value, above: u32) -> Value {
    value.map_nodes(&mut |node| match node {
        NodeRef::Input(id) => NodeRef::Input(id - above),
        NodeRef::Grafted(graft) => {
            let from = Value::list(
                [Value::Node(graft.owner.clone())].into_iter().chain(graft.args.clone()),
            );
            let steps = graft.path.iter().map(|step| step.index).collect_vec();
            NodeRef::Named(format!("{:?} {steps:?}", plain(&from, above)).into(), 0)
        }
        named => named.clone(),
    })
}

#[test]
#[ignore = "needs Java; .ci/round-trip runs it"]
fn generated_grammars_come_back_with_their_meaning() {
    let setting = |name: &str| std::env::var(name).unwrap();
    let (folder, count) =
        (PathBuf::from(setting("PROJECTS")), setting("GRAMMARS").parse().unwrap());
    use Feature::*;
    let unwanted = [NamedTrees, Edits, Rationals, BigIntegers, DeepTrees];
    let features: Features =
        Feature::ALL.iter().copied().filter(|it| !unwanted.contains(it)).collect();
    let case = |seed: u64| {
        let mut bytes = vec![0; 4096];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        generate(&mut Unstructured::new(&bytes), &features)
    };
    let cases = (0..count)
        .map(case)
        .filter(|case| agoracle_syntax::ag::internal_form(&case.grammar).is_none());
    let mut adapter = Adapter::start(&setting("ADAPTER"), Options::default()).unwrap();
    let cases = cases
        .filter(|case| {
            agoracle_syntax::features::of_grammar(&case.grammar).is_subset(adapter.features())
        })
        .collect_vec();
    adapter.preload(&cases.iter().map(|case| case.grammar.clone()).collect_vec());

    let (mut tally, mut values, mut wrong) = (BTreeMap::<String, u64>::new(), 0, Vec::new());
    for (nth, case) in cases.iter().enumerate() {
        let project = folder.join(format!("g{nth}"));
        std::fs::write(project.join("original.ag"), print::module(&case.grammar.module)).unwrap();
        if let Ok(why) = std::fs::read_to_string(project.join("unsupported")) {
            *tally.entry(format!("not generated: {why}")).or_default() += 1;
            continue;
        }
        let back = match Sources::find(&project).and_then(|it| it.translate(&Request::default())) {
            Ok(back) if back.refusals.is_empty() => back,
            Ok(back) => {
                *tally.entry(format!("refused: {}", back.refusals[0].cause)).or_default() += 1;
                eprintln!("{}: {}", back.refusals[0].span, back.refusals[0].cause);
                continue;
            }
            Err(errors) => {
                wrong.push(format!("g{nth}: {}", errors.0[0].message));
                continue;
            }
        };
        let text = back.text().unwrap();
        std::fs::write(project.join("back.ag"), &text).unwrap();
        let reread = agoracle_syntax::ag::from_text("back.ag", &text).unwrap().into();
        let run = |case: &Case| Fast::new(Limits::SEARCH).run(case).unwrap().outcomes;
        for (first, last) in run(case).into_iter().zip_eq(run(&moved(case, &reread))) {
            let agree = match (&first, &last) {
                // JastAdd's classes allow more trees, and nothing is promised without monotonicity.
                (
                    Outcome::Error(ErrorCode::BadTerm | ErrorCode::NotMonotone, _)
                    | Outcome::Limit(_),
                    _,
                )
                | (_, Outcome::Limit(_)) => continue,
                (Outcome::Value(a), Outcome::Value(b)) => plain(a, 0) == plain(b, 1),
                _ => std::mem::discriminant(&first) == std::mem::discriminant(&last),
            };
            values += u64::from(matches!(first, Outcome::Value(_)));
            wrong.extend((!agree).then(|| format!("g{nth}: {first:?} came back as {last:?}")));
        }
        *tally.entry("came back".into()).or_default() += 1;
    }
    eprintln!("{tally:#?}\n{values} values were compared");
    assert!(wrong.is_empty(), "{}", wrong.iter().unique_by(|it| it.split(':').next()).join("\n"));
    assert!(tally["came back"] * 2 > count && values > count);
}
