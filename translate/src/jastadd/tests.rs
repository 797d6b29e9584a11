//! What is refused, and how the rest reads. That it means what Java does is tested against JastAdd.

use super::*;

const AST: &str = "Program ::= Item*; Item ::= <Name> [Next:Item]; Leaf : Item;";

fn of(members: &str, wanted: &[String]) -> Result<Translation, Diagnostics> {
    let aspect = format!("import java.util.*;\naspect A {{\n{members}\n}}");
    let aspects = [Source::new("a.ast", AST), Source::new("a.jrag", aspect)];
    let sources = Sources { aspects: &aspects, java: &[], flags: &[], root: "Program" };
    translate(&sources, &Request { wanted, ..Request::default() })
}

/// On one line.
fn text(members: &str) -> String {
    let translation = of(members, &[]).unwrap();
    assert_eq!(translation.refusals.iter().map(|it| &it.cause).join("; "), "", "{members}");
    translation.text().unwrap().split_whitespace().join(" ")
}

#[test]
fn what_has_no_sure_meaning_is_refused_at_its_place() {
    let names = "syn Set<String> Program.names() = new HashSet<String>();";
    let value = "class V { final int a; final int b; V(int n) { a = n; b = n; }";
    for (members, place, cause) in [
        ("int Item.n; syn int Item.a() = n++;", "n++", "a write to the field `n`"),
        ("int Item.n; syn int Item.a() = n;", "n", "which any code may set"),
        (
            r#"@ syn int Program.a() { names().add("x"); return 0; }"#,
            r#"names().add("x")"#,
            "another attribute returned",
        ),
        (
            r#"@ syn int Program.a() { Set<String> s = names(); s.add("x"); return 0; }"#,
            r#"s.add("x")"#,
            "another attribute returned",
        ),
        (
            r#"syn int Item.a() { Set<Item> s = new HashSet<>(), t = s; s.add(this); return t.size(); }"#,
            "s.add(this)",
            "something else holds",
        ),
        (
            r#"syn int Item.a() { Map<Item, Item> m = new HashMap<>(); Set<Item> k = m.keySet(); m.put(this, this); return k.size(); }"#,
            "m.put(this, this)",
            "something else holds",
        ),
        (
            "syn int Item.a() { ArrayList<Object> all = new ArrayList<>(); ArrayList<Item> row = new ArrayList<>(); while (hasNext()) { row.add(this); all.add(row); } return 0; }",
            "while",
            "handed it on",
        ),
        (
            "@ syn String Program.a() = names().iterator().next();",
            "names().iterator()",
            "order of a hash set",
        ),
        (
            r#"@ syn String Program.a() { String s = ""; for (String n : names()) s += n; return s; }"#,
            "for",
            "order of a hash set",
        ),
        (
            "@ syn String Program.a() { for (String n : names()) if (!n.isEmpty()) return n; return null; }",
            "for",
            "order of a hash set",
        ),
        (
            "@ syn Map<Integer, String> Program.a() { Map<Integer, String> m = new HashMap<>(); for (String n : names()) m.put(n.length(), n); return m; }",
            "for",
            "order of a hash set",
        ),
        (
            "@ syn ArrayList<String> Program.a() = new ArrayList<String>(names());",
            "new",
            "order of a hash set",
        ),
        (
            "syn long Item.a() = System.nanoTime();",
            "System",
            "unknown library call `System.nanoTime`",
        ),
        ("syn int Item.a() = getName().hashCode();", "getName", "unknown library call `hashCode`"),
        (r#"syn int Item.a() { System.out.println(""); return 0; }"#, "out", "side effect"),
        (r#"syn boolean Item.a() = getName() == "x";"#, "getName", "compares objects"),
        ("syn Integer Item.n() = 1; syn boolean Item.a() = n() == n();", "n()", "compares objects"),
        (r#"syn String Item.a() = "" + this;"#, r#""""#, "hash code"),
        ("syn double Item.a() = 1;", "double", "the type `double`"),
        ("syn int Item.a() { try { return 1; } finally {} }", "try", "`try`"),
        (
            r#"syn Item Item.a() = new Leaf("x", new Opt());"#,
            "new Leaf",
            "no nonterminal attribute",
        ),
        (r#"syn nta Item Item.a() = new Leaf("x", new Opt(this));"#, "new Opt", "not copied"),
        (
            "syn nta Program Item.a() { Item i = new Leaf(); return new Program(new List(i, i)); }",
            "",
            "put in a tree",
        ),
        (r#"syn int Item.a() { setName("x"); return 0; }"#, "setName", "a change to the tree"),
        ("syn Set<Item> Item.a() = new TreeSet<Item>();", "new", "may take two for one"),
        ("# } syn Set<V> Item.a() = new HashSet<V>();", "new HashSet", "not that of its content"),
        (
            "# public int compareTo(V o) { return a - o.a; } } syn Set<V> Item.a() = new TreeSet<V>();",
            "new TreeSet",
            "may take two for one",
        ),
        (
            "# public int hashCode() { return a; } public boolean equals(Object o) { return ((V) o).a == a; } } syn Set<V> Item.a() = new HashSet<V>();",
            "new HashSet",
            "not that of its content",
        ),
        ("syn int Item.a() = 1 +;", "", "this is not Java"),
    ] {
        let members = members.replace('@', names).replace('#', value);
        let translation = of(&members, &[]).unwrap();
        let [refusal] = &translation.refusals[..] else { panic!("not one refusal: {members}") };
        assert!(refusal.cause.contains(cause), "{members}: {}", refusal.cause);
        assert!(refusal.span.text().starts_with(place), "{members}: {}", refusal.span.text());
        assert_eq!(translation.left_out.len(), 1, "{members}");
    }
}

#[test]
fn loops_read_as_comprehensions() {
    for (body, expected) in [
        (
            "Item Program.a() { for (int i = 0; i < getNumItem(); i++) if (getItem(i).hasNext()) return getItem(i); return null; }",
            "first(item for item in Item if item.Next != null)",
        ),
        (
            "int Program.a() { int n = 0; for (Item i : getItems()) if (i instanceof Leaf) n++; return n; }",
            "int32(sum([1 for i in Item if i is Leaf]))",
        ),
        (
            "Set<String> Program.a() { Set<String> s = new HashSet<>(); for (Item i : getItems()) s.add(i.getName()); return s; }",
            "set([i.Name for i in Item])",
        ),
        (
            "Leaf Item.a() = getNext() instanceof Leaf ? (Leaf) getNext() : null;",
            "if Next is Leaf then Next else null",
        ),
    ] {
        let text = text(&format!("syn {body}"));
        assert!(text.contains(&format!("=> {expected},")), "{text}");
    }
}

#[test]
fn a_string_is_a_name_until_its_spelling_matters() {
    let members = "/** Why. */ syn boolean Item.same() = getName().equals(getNext().getName());
        syn int Item.size() = getName().length();";
    let lifted = of(members, &["same".into()]).unwrap().text().unwrap();
    assert!(
        lifted.contains("Name: Name")
            && lifted.contains("// Why.\nsyn same")
            && !lifted.contains("size"),
        "{lifted}"
    );
    assert!(text(members).contains("Name: Str"));
}

#[test]
fn names_that_ag_reserves_are_changed() {
    let text = text(
        "syn Item Item.parent() = getNext();
        syn int Item.len(int in) { int it = in, self = 1; return it + self + parent().len(it); }
        syn int Item.len(String then) = then.length();",
    );
    assert!(
        text.contains("syn parent_2: Node") && text.contains("syn len_String(then_2: Str)"),
        "{text}"
    );
}

#[test]
fn bad_input_is_an_error() {
    let deep = format!("syn int Item.a() = {}1{};", "(".repeat(5000), ")".repeat(5000));
    assert!(of(&deep, &[]).unwrap().refusals[0].cause.contains("too deeply"));
    let circle = "static final int Item.A = B; static final int Item.B = A; syn int Item.a() = A;";
    assert!(of(circle, &[]).unwrap().refusals[0].cause.contains("by itself"));
    for (members, message) in [
        ("syn int Nobody.a();", "no class `Nobody`"),
        ("eq Item.a() = 1;", "no attribute `a`"),
        ("syn int Item.a() = 1; refine B eq Item.a() = 2;", "`B` has no such equation"),
        ("syn int Item.a() = (1;", "expected `)`"),
        (&"class A {".repeat(100), "less nesting"),
    ] {
        let said = of(members, &[]).err().unwrap().0.remove(0).message;
        assert!(said.contains(message), "{said}");
    }
}
