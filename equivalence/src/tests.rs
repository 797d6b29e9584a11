use super::mutants::{Change, mutants};
use super::pairs::Grammars;
use super::*;
use agoracle_fuzz::campaign::{Control, Plan, Shard, bytes_of_case};
use agoracle_fuzz::trees::Space;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::features::Feature;
use agoracle_syntax::{Limits, NodeId, Outcome, Tree, Type, Value};
use arbitrary::Unstructured;
use itertools::Itertools;
use rstest::rstest;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

const NODES: &str = r#"
    start T;
    sort T = Leaf | Pair | Row;
    node Leaf(name: Name);
    node Pair(left: T?, on: Bool, right: T);
    node Row(names: [Name], items: [T]);
"#;

fn request(attr: &str, assume: Option<&str>) -> Request {
    let attr = Some([attr.into(), attr.into()]);
    Request { attr, assume: assume.map(Into::into), limits: Limits::SEARCH }
}

fn paper(name: &str) -> Arc<Grammar> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../papers/saiga");
    Arc::new(ag::load(&folder.join(name)).unwrap())
}

fn picojava(assume: Option<&str>) -> Grammars {
    let both = [paper("picojava/env.ag"), paper("picojava/lookup.ag")];
    Grammars::new(both, &request("decl", assume)).unwrap()
}

/// Two definitions of `a` over [`NODES`]. It assumes `ok` if that is defined.
fn pair(left: &str, right: &str) -> Grammars {
    let both =
        [left, right].map(|text| ag::from_text("test.ag", &format!("{NODES}{text}")).unwrap());
    let assume = both[0].attribute_named("ok").map(|_| "ok");
    Grammars::new(both.map(Arc::new), &request("a", assume)).unwrap()
}

fn findings(pair: &dyn Pair, plan: &Plan) -> Findings {
    compare(pair, Compared::default(), plan, &Control::default()).unwrap().0
}

fn up_to(nodes: usize) -> Plan {
    Plan { jobs: 2, ..Plan::up_to(nodes) }
}

fn json(findings: &Findings) -> String {
    serde_json::to_string(&Report::of(findings)).unwrap()
}

const NAMES: &str = "attr names_of: [Name] { Leaf => [name], Row => names, _ => [] }
                     attr all_names: [Name] { _ => names_of ++ concat([c.all_names for c in children]) }";

/// Each way in which a grammar can come to depend on two names being the same.
#[rstest]
#[case::equal("attr a: Bool { _ => len(all_names) > 1 and all_names[0] == all_names[1] }")]
#[case::literal(r#"attr a: Bool { Leaf => name == "main", _ => false }"#)]
#[case::member("attr a: Bool { _ => all_names != [] and head(all_names) in tail(all_names) }")]
#[case::lists(
    "attr a: Bool { Row => len(items) == 1 and names != [] and names == items[0].names_of, _ => false }"
)]
#[case::tuples(
    "attr a: Bool { _ => len(all_names) > 1 and (1, all_names[0]) == (1, all_names[1]) }"
)]
#[case::set("attr a: Bool { _ => len(set(all_names)) < len(all_names) }")]
#[case::literal_set(r#"attr a: Bool { Leaf => name in {"main", "other"}, _ => false }"#)]
#[case::map("attr a: Bool { _ => len(map([(n, 1) for n in all_names])) < len(all_names) }")]
#[case::graft(
    "syn g(n: Name): Node grafted { T => Leaf(n) }
               attr a: Bool { _ => len(all_names) > 1 and g(all_names[0]) == g(all_names[1]) }"
)]
#[case::copy(
    "syn g: Node grafted { T => copy(self) }
              attr a: Bool { _ => len(g.all_names) > 1 and g.all_names[0] == g.all_names[1] }"
)]
#[case::collection("coll seen: {Name} { Leaf => name to root }
                    attr a: Bool { Pair => left != null and parent == null and len(seen) == 1, _ => false }")]
#[case::position("attr a: Bool { Row.items[i] => i == 1, _ => false }")]
fn lazy_search_sees_every_dependence(#[case] left: &str) {
    let differing = pair(&format!("{NAMES}{left}"), "attr a: Bool { _ => false }");
    assert_eq!(Report::of(&findings(&differing, &up_to(4))).verdict, Verdict::Differ);
    lazy_equals_plain(&differing, 4).unwrap();
    let assumed = format!("{NAMES}{left} attr ok: Bool {{ _ => not a }}");
    assert_eq!(lazy_equals_plain(&pair(&assumed, &assumed), 4), Ok(4));
}

#[test]
fn lazy_search_equals_plain_search_on_the_name_analyses() {
    assert_eq!(lazy_equals_plain(&picojava(Some("acyclic")), 7), Ok(7));
    assert_eq!(lazy_equals_plain(&picojava(None), 7), Ok(5));
    let modules = [paper("modules/env.ag"), paper("modules/lookup.ag")];
    assert_eq!(
        lazy_equals_plain(&Grammars::new(modules, &request("decl", None)).unwrap(), 4),
        Ok(4)
    );
}

#[test]
fn lazy_search_equals_plain_search_on_mutants() {
    let original = paper("picojava/lookup.ag");
    let all = mutants(&original, original.attribute_named("decl").unwrap());
    assert_eq!(all.iter().map(|mutant| mutant.change).unique_by(|&c| c as u8).count(), 5);
    assert!(
        all.iter().any(|m| m.change == Change::CutRecursion && m.description.contains("depth 4"))
    );
    let sizes = all.into_iter().step_by(7).map(|mutant| {
        let both = [original.clone(), Arc::new(mutant.grammar)];
        let pair = Grammars::new(both, &request("decl", Some("acyclic"))).unwrap();
        lazy_equals_plain(&pair, 5).unwrap_or_else(|why| panic!("{}: {why}", mutant.description))
    });
    assert!(sizes.unique().count() >= 3);
}

/// Each generated grammar meets itself and a mutant, under an assumption if it has a fit one.
fn check_generated_pairs(are_chains: bool, count: usize, most_trees: u128) -> Vec<usize> {
    let features = Feature::ALL.iter().copied().filter(|&one| one != Feature::DeepTrees).collect();
    let mut compared = Vec::new();
    let grammars = (0..).map(|seed| {
        let bytes = bytes_of_case(0, seed, 2_048);
        (seed, agoracle_fuzz::ag::generate(&mut Unstructured::new(&bytes), &features).grammar)
    });
    let is_chain = |grammar: &Grammar| grammar.shape.kinds.iter().any(|it| &*it.name == "Note");
    for (seed, grammar) in grammars.filter(|one| is_chain(&one.1) == are_chains).take(count) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let attr = rng.u32(..grammar.attributes.len() as u32);
        let assumed = grammar.attributes.iter().find(|a| a.ty == Type::Bool && a.params.is_empty());
        let mut request = request(&grammar.attribute(attr).name, assumed.map(|one| &*one.name));
        request.limits.steps = 5_000;
        let mutant = rng.choice(mutants(&grammar, attr)).map(|mutant| Arc::new(mutant.grammar));
        for right in [grammar.clone()].into_iter().chain(mutant) {
            let pair = Grammars::new([grammar.clone(), right], &request).unwrap();
            let sizes = (1..=8).take_while(|&size| pair.space().count_up_to(size) <= most_trees);
            if pair.watcher().unwrap().open_names().is_some() {
                let sizes = lazy_equals_plain(&pair, sizes.count());
                compared.push(sizes.unwrap_or_else(|why| panic!("grammar {seed}: {why}")));
            }
        }
    }
    compared
}

#[test]
fn lazy_search_equals_plain_search_on_generated_grammars() {
    let compared = check_generated_pairs(false, 40, 600);
    assert!(compared.iter().filter(|&&sizes| sizes >= 3).count() >= 20, "{compared:?}");
}

/// Their nodes have so many fields that only trees of two nodes are few enough.
#[test]
fn lazy_search_equals_plain_search_on_generated_chains() {
    let compared = check_generated_pairs(true, 40, 600);
    assert!(compared.iter().filter(|&&sizes| sizes >= 2).count() >= 20, "{compared:?}");
}

#[test]
fn the_law_fails_when_lazy_search_is_not_told_of_a_comparison() {
    let left = "attr a: Bool { Row => len(names) == 2 and names[0] == names[1], _ => false }";
    let mut blind = pair(left, "attr a: Bool { _ => false }");
    blind.overlook_comparisons();
    assert!(lazy_equals_plain(&blind, 4).unwrap_err().contains("plain search finds Row"));
}

#[test]
fn one_run_covers_many_trees() {
    let level = findings(&picojava(Some("acyclic")), &up_to(8)).levels.pop().unwrap();
    assert!(u128::from(level.runs) * 3 < level.trees, "{level:?}");
}

#[rstest]
fn the_result_depends_on_neither_threads_nor_shards(
    #[values(None, Some("acyclic"))] assume: Option<&str>,
    #[values(Enumeration::Lazy, Enumeration::Plain)] enumeration: Enumeration,
) {
    let pair = picojava(assume);
    let plan = up_to(if enumeration == Enumeration::Lazy { 8 } else { 6 });
    let findings = |pair: &Grammars, plan: &Plan| {
        compare_by(enumeration, pair, Compared::default(), plan, &Control::default()).unwrap().0
    };
    let whole = findings(&pair, &Plan { jobs: 1, ..plan.clone() });
    assert_eq!(json(&findings(&pair, &Plan { jobs: 3, ..plan.clone() })), json(&whole));
    let shards = (1..=3).rev().map(|index| {
        findings(&pair, &Plan { shard: Some(Shard { index, count: 3 }), ..plan.clone() })
    });
    let merged = Findings::merge(shards.collect()).unwrap();
    assert_eq!(json(&merged), json(&whole));
    assert_eq!(merged.levels.last().unwrap().runs, whole.levels.last().unwrap().runs);
}

#[test]
fn guided_search_follows_a_chain_of_references_on_any_number_of_threads() {
    let original = paper("picojava/lookup.ag");
    let all = mutants(&original, original.attribute_named("decl").unwrap());
    let wanted = |text: &str| text.starts_with("remotelookup") && text.ends_with("cut at depth 1");
    let mutant = all.into_iter().find(|mutant| wanted(&mutant.description)).unwrap();
    let both = [original, Arc::new(mutant.grammar)];
    let pair = Grammars::new(both, &request("decl", Some("acyclic"))).unwrap();
    let plan = Plan { jobs: 2, ..Plan::cases(0, 256) };
    let found = findings(&pair, &plan);
    let shown = Report::of(&found).counterexample.unwrap();
    assert_eq!((shown.nodes, found.levels.len()), (10, 6), "{shown:?}");
    assert_eq!(json(&findings(&pair, &Plan { jobs: 1, ..plan })), json(&found));
}

#[test]
fn a_limit_is_neither_agreement_nor_a_difference() {
    let endless = "fun up(n: Int): Int = up(n + 1); attr a: Int { Pair => up(0), _ => 0 }";
    let report = Report::of(&findings(&pair(endless, "attr a: Int { _ => 0 }"), &up_to(2)));
    assert_eq!((report.verdict, report.exhaustive_up_to), (Verdict::Unknown, 1));
    assert_eq!(report.open.unwrap().nodes, 2);
}

#[test]
fn an_interrupted_search_does_not_say_agree() {
    let control = Control::default();
    control.interrupt();
    let (found, _) = compare(&picojava(None), Compared::default(), &up_to(5), &control).unwrap();
    assert_eq!(Report::of(&found).verdict, Verdict::Unknown);
}

/// Sides whose fast engine is wrong on trees of two nodes.
struct Faulty(Space);

impl Pair for Faulty {
    fn space(&self) -> &Space {
        &self.0
    }

    fn answers(&self, tree: &Tree, using: Using, _: Asking) -> Result<Answers, String> {
        let truths = [false, using == Using::Fast && tree.size() == 2];
        let outcomes = truths.map(|truth| Outcome::Value(Value::Bool(truth)));
        Ok(Answers::Given(vec![Answer::new(0, Default::default(), outcomes)]))
    }

    fn source(&self, _: &Tree, _: NodeId) -> Option<(String, Option<Range<usize>>)> {
        None
    }
}

#[test]
fn a_difference_that_the_oracle_does_not_confirm_is_no_counterexample() {
    let faulty = Faulty(Space::of_grammars(&[&ag::from_text("test.ag", NODES).unwrap()]));
    let report = Report::of(&findings(&faulty, &up_to(3)));
    assert_eq!((report.verdict, report.counterexample), (Verdict::Unknown, None));
    assert_eq!(report.unconfirmed.unwrap().nodes, 2);
}
