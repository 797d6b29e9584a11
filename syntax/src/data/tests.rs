use super::*;
use crate::{
    Action, Budget, Case, ErrorCode, NodeRef, Occurrence, Outcome, Question, Span, Type, Value, ag,
};
use rstest::rstest;
use serde_json::json;

const GRAMMAR: &str = r#"
    start Box;
    node Box(label: Name, lid: Lid?, items: [Item]);
    node Lid(kind: Str, marks: [Int]+);
    node Flag(on: Bool);
    sort Item = Box | Flag;
    tree spare = Box("spare", null, [Flag(true)]);
    attr size: Int { _ => 0 }
    attr find(name: Name, among: [Node], ratio: Rat): Node { _ => null }
    syn twin(n: Int, of: Node): Node grafted { Box => Flag(true) }
"#;

const TERM: &str =
    r#"Box("a\"\n", Lid("é", [-1, 90071992547409930]), [Flag(true), Box("b", null, [])])"#;

fn grammar() -> Grammar {
    ag::from_text("boxes.ag", GRAMMAR).unwrap()
}

fn parsed(grammar: &Grammar, text: &str, format: Format) -> Result<Tree, Diagnostics> {
    parse_input(grammar, &Source::new("input", text), format)
}

fn example() -> (Grammar, Tree) {
    let grammar = grammar();
    let tree = parsed(&grammar, TERM, Format::Term).unwrap();
    (grammar, tree)
}

/// The text that the first error points at, and its message with its help.
fn complaint<T: std::fmt::Debug>(result: Result<T, Diagnostics>) -> (String, String) {
    let first = result.unwrap_err().0.remove(0);
    (first.span.text().into(), format!("{} {}", first.message, first.help.unwrap_or_default()))
}

fn whole(text: &str) -> Span {
    Span::new(&Source::new("script", text), 0..text.len())
}

#[test]
fn a_tree_reads_back_from_both_notations() {
    let (grammar, tree) = example();
    assert_eq!(term(&grammar.shape, &tree), TERM);
    let text = json_tree(&grammar.shape, &tree);
    let lid = json!({"kind": "Lid", ".kind": "é", "marks": [-1, {"num": "90071992547409930"}]});
    assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap()["lid"], lid);
    assert_eq!(parsed(&grammar, &text, Format::Json).unwrap(), tree);
}

#[test]
fn layout_and_the_order_of_keys_are_free() {
    let grammar = grammar();
    let term = parsed(&grammar, "// a box\nBox(r\"b\", /* no lid */ null, [],)\n", Format::Term);
    let json = parsed(&grammar, r#"{"items": [], "label": "\u0062", "kind": "Box"}"#, Format::Json);
    assert_eq!(term.unwrap(), json.unwrap());
}

#[test]
fn depth_costs_no_stack() {
    let (grammar, depth) = (grammar(), 30_000);
    let text = r#"Box("a", null, ["#.repeat(depth) + &"])".repeat(depth);
    let tree = parsed(&grammar, &text, Format::Term).unwrap();
    assert!(term(&grammar.shape, &tree) == text);
    assert!(parsed(&grammar, &json_tree(&grammar.shape, &tree), Format::Json).unwrap() == tree);
    let (scope, last) = (Scope::new(&grammar, &tree), NodeRef::Input(depth as u32 - 1));
    assert_eq!(scope.parse_path(&scope.path(&last)).unwrap(), last);
    assert!(parsed(&grammar, &text[..text.len() - 1], Format::Term).is_err());
    let grafts = "/twin(0, ".repeat(depth) + "/" + &")".repeat(depth);
    assert!(complaint(scope.parse_path(&grafts)).1.contains("nested too deeply"));
}

#[rstest]
#[case("", "", "found the end")]
#[case("Bax(\"a\", null, [])", "Bax", "did you mean `Box`")]
#[case("Box(\"a\", null)", "Box", "has 3 fields, not 2")]
#[case("Box(name, null, [])", "name", "a name is quoted")]
#[case("Box(“a”, null, [])", "“", "straight double quotes")]
#[case("Box(1, null, [])", "1", "`Box.label` must be a string, not an integer")]
#[case("Box(\"a\", Flag(true), [])", "Flag", "`Box.lid` must be `Lid`, not `Flag`")]
#[case("Box(\"a\", null, [null])", "null", "an element of `Box.items` must be `Box` or `Flag`")]
#[case("Box(\"a\", Lid(\"\", []), [])", "[", "`Lid.marks` must not be empty")]
#[case("Box(\"a\", null, [[]])", "[", "a list cannot hold lists")]
#[case("Box(\"a\", null, [Flag])", "]", "always has parentheses")]
#[case("Box(\"a\" null, [])", "null", "expected `,` or `)`")]
#[case("Box(\"a, null, [])", "\"", "never closed")]
#[case("Flag(true)", "Flag", "the root must be `Box`")]
#[case("Box(\"a\", null, []) Box", "Box", "expected the end")]
fn a_bad_term_is_told_with_its_place(#[case] text: &str, #[case] at: &str, #[case] why: &str) {
    let (place, message) = complaint(parsed(&grammar(), text, Format::Term));
    assert!(place == at && message.contains(why), "{place}: {message}");
}

#[rstest]
#[case(r#"{"label":"a"}"#, "{", "needs a \"kind\"")]
#[case(r#"{"kind":1}"#, "1", "must be a string")]
#[case(r#"{"kind":"Box","label":"a"}"#, "\"Box\"", "lacks \"items\"")]
#[case(r#"{"kind":"Box","lable":"a"}"#, "\"lable\"", "did you mean `label`")]
#[case(r#"{"kind":"Box","label":"a","label":"b"}"#, "\"label\"", "given twice")]
#[case(r#"{"kind":"Box","label":1.5e3}"#, "1.5e3", "must be an integer")]
#[case(r#"{"kind":"Box","label":"\x"}"#, "\"", "not valid JSON")]
#[case(r#"{kind:"Box"}"#, "kind", "a key in quotes")]
#[case("[]", "[", "must start with a node")]
fn bad_json_is_told_with_its_place(#[case] text: &str, #[case] at: &str, #[case] why: &str) {
    let (place, message) = complaint(parsed(&grammar(), text, Format::Json));
    assert!(place == at && message.contains(why), "{place}: {message}");
}

#[test]
fn the_extension_decides_in_either_case() {
    let formats =
        ["a.TERM", "a.Json", "a.term.txt", "term"].map(|name| Format::of(Path::new(name)));
    assert_eq!(formats, [Format::Term, Format::Json, Format::Source, Format::Source]);
}

#[rstest]
#[case("/")]
#[case("/lid")]
#[case("/items/1")]
#[case("@spare")]
#[case("@spare/items/0")]
#[case("/twin(1, /)")]
#[case("/items/1/twin(-2, @spare/twin(0, null))/items/3/lid")]
fn a_path_reads_back(#[case] path: &str) {
    let (grammar, tree) = example();
    let scope = Scope::new(&grammar, &tree);
    assert_eq!(scope.path(&scope.parse_path(path).unwrap()), path);
}

#[rstest]
#[case("items/0", "expected a path")]
#[case("/item/0", "did you mean `items`")]
#[case("/items", "an index must follow")]
#[case("/items/2", "its length is 2")]
#[case("/items/99999999999", "no list is this long")]
#[case("/lid/0", "is not a list")]
#[case("/items/1/lid", "is null here")]
#[case("/label", "holds no nodes")]
#[case("@spar", "did you mean `spare`")]
#[case("/size()", "not a grafted attribute")]
fn a_bad_path_is_told(#[case] path: &str, #[case] why: &str) {
    let (grammar, tree) = example();
    let (_, message) = complaint(Scope::new(&grammar, &tree).parse_path(path));
    assert!(message.contains(why), "{message}");
}

#[test]
fn a_value_reads_back_from_text_and_from_json() {
    let (grammar, tree) = example();
    let scope = Scope::new(&grammar, &tree);
    let map = Type::map(Type::Node, Type::set(Type::Name));
    let ty = Type::tuple([Type::list(Type::Rat), map.clone(), map, Type::Bool]);
    let text =
        r#"([9007199254740991, -9007199254740992, -9/4], {null: {}, /: {"a", "b"}}, {:}, true)"#;
    let value = scope.parse_value(text, &ty).unwrap();
    assert_eq!(scope.value_text(&value), text);
    let numbers = json!([9007199254740991u64, {"num": "-9007199254740992"}, {"num": "-9/4"}]);
    let entries = json!([[null, {"set": []}], [{"node": "/"}, {"set": ["a", "b"]}]]);
    let json = json!({"tuple": [numbers, {"map": entries}, {"map": []}, true]});
    assert_eq!(scope.value_json(&value), json);
    assert_eq!(scope.value_from_json(&json), Ok(value));
}

#[rstest]
#[case(json!(1.5))]
#[case(json!({"num": "1/0"}))]
#[case(json!({"node": "/nowhere"}))]
#[case(json!({"set": [1, 1]}))]
#[case(json!({"map": [[1, 2], [1, 3]]}))]
#[case(json!({"map": [[1]]}))]
#[case(json!({"set": [], "tuple": []}))]
fn json_that_is_no_value_is_refused(#[case] json: serde_json::Value) {
    let (grammar, tree) = example();
    assert!(Scope::new(&grammar, &tree).value_from_json(&json).is_err());
}

#[test]
fn an_outcome_reads_back_and_is_shown_on_one_line() {
    let (grammar, tree) = example();
    let scope = Scope::new(&grammar, &tree);
    let (node, args) = (Some(NodeRef::Input(1)), vec![Value::text("a")]);
    let link = Occurrence { name: "find".into(), node, args, context: None };
    let outcomes = [
        (Outcome::Value(Value::Eod), "eod"),
        (Outcome::Cycle(vec![link; 2]), r#"cycle: find("a") at /lid -> find("a") at /lid"#),
        (Outcome::Error(ErrorCode::Fail, "a\nb".into()), r"error (fail): a\nb"),
        (Outcome::Limit(Budget::Bits), "limit: --max-bits was reached"),
    ];
    for (outcome, text) in outcomes {
        assert_eq!(scope.outcome_text(&outcome), text);
        assert_eq!(scope.outcome_from_json(&scope.outcome_json(&outcome)), Ok(outcome));
    }
    let bare = scope.outcome_from_json(&json!({"outcome": "error"}));
    assert_eq!(bare, Ok(Outcome::Error(ErrorCode::Unspecified, String::new())));
    assert!(scope.outcome_from_json(&json!({"outcome": "value"})).is_err());
}

#[test]
fn an_answer_is_the_documented_line() {
    let (grammar, tree) = example();
    let question = Question { at: NodeRef::Input(2), attr: "decl".into(), args: vec![] };
    let outcome = Outcome::Value(Value::Node(NodeRef::Input(3)));
    assert_eq!(
        Scope::new(&grammar, &tree).answer_json(&question, &outcome).to_string(),
        r#"{"at":"/items/0","attr":"decl","outcome":"value","value":{"node":"/items/1"}}"#
    );
}

#[rstest]
#[case("sise", "did you mean `size`")]
#[case("size(1)", "takes 0 arguments")]
#[case("find", "find(name: Name, among: [Node], ratio: Rat)")]
#[case("find(a, [1], 1)", "expected a path")]
#[case("find(a, [], 1/0)", "a value of type Rat")]
#[case("find(a, [/twin(0, /)], 1)", "cannot name a grafted node")]
fn a_bad_question_is_told(#[case] call: &str, #[case] why: &str) {
    let (grammar, tree) = example();
    let (_, message) = complaint(parse_call(&grammar, &tree, call));
    assert!(message.contains(why), "{message}");
}

#[test]
fn a_script_reads_back_with_each_path_in_the_tree_of_its_time() {
    let text = r#"ask / size
set /lid/marks [7]
insert /items/0 Box("c", null, [])
move /lid /items/2/lid
ask /items/2/lid find("a", [/items/0, @spare], 1/2)
replace /items/1 Flag(false)
move /items/0 /items/2
remove /items/1/lid
set /label "z"
ask @spare size
"#;
    let (grammar, tree) = example();
    let script = parse_script(&grammar, &tree, &whole(text)).unwrap();
    assert_eq!(script.iter().filter(|action| matches!(action, Action::Edit(_))).count(), 7);
    let case = Case { grammar: Arc::new(grammar), tree, script };
    assert_eq!(script_text(&case), text);
    let (_, last) = case.questions_with_trees().pop().unwrap();
    let expected = r#"Box("z", null, [Flag(false), Box("b", null, []), Box("c", null, [])])"#;
    assert_eq!(term(&case.grammar.shape, &last), expected);
}

#[rstest]
#[case("remve /lid", "did you mean `remove`")]
#[case("remove /lid\nask /lid size", "is null here")]
#[case("remove /", "the root cannot be removed")]
#[case("remove @spare/items/0", "only the input can be edited")]
#[case("insert /items Flag(true)", "an index must follow")]
#[case("insert /items/3 Flag(true)", "only 2 elements")]
#[case("replace /lid Flag(true)", "must be `Lid`")]
#[case("set /lid null", "only a whole field of scalars")]
#[case("set /lid/marks []", "must not be empty")]
#[case("move /items/1 /items/1/items/0", "into its own subtree")]
#[case("ask / size ask / size", "the end of the line")]
fn a_bad_script_is_told(#[case] text: &str, #[case] why: &str) {
    let (grammar, tree) = example();
    let (_, message) = complaint(parse_script(&grammar, &tree, &whole(text)));
    assert!(message.contains(why), "{message}");
}
