//! A finding as a JUnit test that needs only the project.

use super::Project;
use super::compile::PROBE;
use super::fault::{Act, CACHE, DETERMINISM, Fault, ONE_PLACE, ORDER};
use super::inputs::Input;
use super::model::{Form, simple};
use super::probe::{Build, Step};
use super::questions::Question;
use agoracle_syntax::{NodeId, NodeRef, Slot, Tree, Value};
use itertools::Itertools;

/// Stands for the test's class, which is named after the case file.
pub const CLASS: &str = agoracle_fuzz::campaign::TEST_CLASS;

struct Writer<'a> {
    project: &'a Project,
    tree: &'a Tree,
}

impl Project {
    pub(super) fn junit(&self, input: &Input, fault: &Fault, detail: &str) -> String {
        let writer = Writer { project: self, tree: &input.tree };
        let call = |question: &Question| writer.call(question);
        let before = fault.before.iter().map(|act| match act {
            Act::Ask(question) => format!("{};", call(question)),
            Act::Flush if self.helps("install") => "top(tree).flushTreeCache();".into(),
            Act::Flush => "tree.flushTreeCache();".into(),
        });
        let (before, asked) = (before.collect_vec(), call(&fault.question));
        let shown = format!("Show.of({asked})");
        let (body, kit) = match fault.law {
            CACHE if fault.build != Build::Own => {
                let mut probe = self.launcher.probe(self.bounds());
                let steps = [Step::Fresh(Build::Own), Step::Show(0)];
                let alone =
                    probe.run(&input.fields(), std::slice::from_ref(&fault.question), &steps);
                let alone = alone.ok().and_then(|mut answers| answers.pop()?.1.json());
                let expected =
                    string(alone.as_ref().and_then(|json| json.as_str()).unwrap_or("an exception"));
                let note = format!(
                    "// Generate the classes with {} to see this fail.",
                    fault.build.flags()
                );
                (
                    [vec![note], before, vec![format!("assertEquals({expected}, {shown});")]]
                        .concat(),
                    "Show",
                )
            }
            ORDER | CACHE => {
                let first = vec![format!("String alone = {shown};"), "tree = tree();".into()];
                ([first, before, vec![format!("assertEquals(alone, {shown});")]].concat(), "Show")
            }
            DETERMINISM => {
                let lines = [
                    format!("String first = {shown};"),
                    "for (int i = 0; i < 1000; i++) {".into(),
                    "  tree = tree();".into(),
                    format!("  assertEquals(first, {shown});"),
                    "}".into(),
                ];
                (lines.to_vec(), "Show")
            }
            ONE_PLACE => {
                let declare = |name: &String| format!("Places.DECLARED.add({});", string(name));
                let declared = self.files.grafts().iter().map(declare).collect_vec();
                let check = vec!["assertEquals(0, Places.shared(tree).size());".into()];
                ([declared, before, check].concat(), "Places")
            }
            _ => ([before, vec![format!("{asked};")]].concat(), ""),
        };

        let uses_jupiter =
            self.files.build_files.iter().any(|one| one.text.contains("junit.jupiter"));
        let seconds = (self.patience * 10).as_secs().max(1);
        let (assertions, mark) = match uses_jupiter {
            true => (
                "org.junit.jupiter.api.Assertions",
                format!(
                    "@org.junit.jupiter.api.Test\n  @org.junit.jupiter.api.Timeout(value = {seconds}, threadMode = org.junit.jupiter.api.Timeout.ThreadMode.SEPARATE_THREAD)"
                ),
            ),
            false => ("org.junit.Assert", format!("@org.junit.Test(timeout = {seconds}000)")),
        };
        let (root, package) =
            (&self.model.class(input.tree.kind(Tree::ROOT)).name, &self.model.classes.package);
        let mut out = String::new();
        if !package.is_empty() {
            out += &format!("package {package};\n\n");
        }
        if !kit.is_empty() {
            out += &format!("import static {assertions}.assertEquals;\n\n");
        }
        out.extend(detail.lines().map(|line| format!("// {}\n", comment(line))));
        out += &format!("public class {CLASS} {{\n  static {root} tree() throws Exception {{\n");
        out.extend(writer.construction(input, root).iter().map(|line| format!("    {line}\n")));
        out += &format!(
            "    return tree;\n  }}\n\n  {mark}\n  public void {}() throws Exception {{\n",
            fault.law.replace('-', "_")
        );
        out += &format!("    {root} tree = tree();\n");
        out.extend(body.iter().map(|line| format!("    {line}\n")));
        out += "  }\n";
        if fault.before.contains(&Act::Flush) && self.helps("install") {
            let base = &self
                .model
                .class(*self.model.lines[0].last().expect("a class is in its line"))
                .name;
            out += &format!(
                "\n  static {base}<?> top({base}<?> node) {{\n    return node.getParent() == null ? node : top(node.getParent());\n  }}\n"
            );
        }
        if let Some(source) =
            PROBE.get_file(format!("{kit}.java")).and_then(|file| file.contents_utf8())
        {
            let class = source.lines().skip_while(|line| !line.starts_with("final class"));
            out += "\n  static ";
            out += class
                .map(|line| format!("  {line}").trim_end().to_string())
                .join("\n")
                .trim_start();
            out += "\n";
        }
        out + "}\n"
    }
}

impl Writer<'_> {
    fn construction(&self, input: &Input, root: &str) -> Vec<String> {
        let helper = self.project.helper.as_deref().unwrap_or_default();
        let is_static = self.project.model.classes.helper_is_static;
        let owner = if is_static { helper } else { "helper" };
        let made = match &input.source {
            Some(source) => format!("({root}) {owner}.parse({})", string(source)),
            None => self.node(Tree::ROOT),
        };
        let create = (!is_static).then(|| format!("{helper} helper = new {helper}();"));
        let install = self.project.helps("install").then(|| format!("{owner}.install(tree);"));
        create.into_iter().chain([format!("{root} tree = {made};")]).chain(install).collect()
    }

    fn node(&self, node: NodeId) -> String {
        let class = self.project.model.class(self.tree.kind(node));
        let option = |name: &str| {
            let mut words = self.project.flags.words.iter();
            words
                .find_map(|word| word.strip_prefix(&format!("--{name}=")))
                .unwrap_or(name)
                .to_string()
        };
        let parts = class.components.iter().zip(self.tree.slots(node)).map(|(component, slot)| {
            let mut children = slot.children().iter().map(|&child| self.node(child));
            let held = simple(&component.class);
            match (component.form, slot) {
                (_, Slot::Value(value)) => self.scalar(&component.class, value),
                (Form::List, _) => {
                    let added = children.map(|child| format!(".add({child})")).join("");
                    format!("new {}<{held}>(){added}", option("List"))
                }
                (Form::Opt, _) => format!("new {}<{held}>({})", option("Opt"), children.join("")),
                _ => children.join(""),
            }
        });
        format!("new {}({})", class.name, { parts }.join(", "))
    }

    fn scalar(&self, class: &str, value: &Value) -> String {
        match (simple(class), value) {
            (_, Value::Node(NodeRef::Input(node))) => self.path(*node),
            (_, Value::Bool(truth)) => truth.to_string(),
            ("BigInteger", Value::Number(number)) => format!("new {class}(\"{number}\")"),
            ("long" | "Long", Value::Number(number)) => format!("{number}L"),
            ("short" | "Short" | "byte" | "Byte", Value::Number(number)) => {
                format!("({}) {number}", simple(class).to_lowercase())
            }
            (_, Value::Number(number)) => number.to_string(),
            ("String", Value::Text(text)) => string(text),
            ("char" | "Character", Value::Text(text)) => format!("{}.charAt(0)", string(text)),
            ("float" | "Float", Value::Text(text)) => format!("Float.valueOf({})", string(text)),
            ("double" | "Double", Value::Text(text)) => format!("Double.valueOf({})", string(text)),
            ("BigDecimal", Value::Text(text)) => format!("new {class}({})", string(text)),
            (_, Value::Text(text)) => {
                format!("{}.valueOf({})", class.replace('$', "."), string(text))
            }
            _ => format!("({}) null", class.replace('$', ".")),
        }
    }

    /// The getters that lead to a node, with a cast where its class is not the declared one.
    fn path(&self, node: NodeId) -> String {
        let Some(at) = self.tree.position(node) else { return "tree".into() };
        let model = &self.project.model;
        let component = &model.class(self.tree.kind(at.parent)).components[at.field as usize];
        let index = if component.form == Form::List { at.index.to_string() } else { String::new() };
        let got = format!("{}.get{}({index})", self.path(at.parent), component.name);
        match &model.class(self.tree.kind(node)).name {
            own if own == simple(&component.class) => got,
            own => format!("(({own}) {got})"),
        }
    }

    fn call(&self, question: &Question) -> String {
        let attribute = &self.project.model.attributes[question.attribute];
        let mut args =
            attribute.types.iter().zip(&question.args).map(|(class, arg)| self.scalar(class, arg));
        format!("{}.{}({})", self.path(question.node), attribute.name, args.join(", "))
    }
}

/// A literal of Java's. It reads `\u` before anything else, so line ends are not written with it.
fn string(text: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ (b'"' | b'\\' | b'\n' | b'\r' | b'\t')) => {
            char::from(byte).escape_default().to_string()
        }
        Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    format!("\"{}\"", text.encode_utf16().map(escape).join(""))
}

/// A backslash could end a comment, through an escape for the end of a line.
fn comment(line: &str) -> String {
    let plain = line.replace("\\u", "\\ u").replace(CLASS, "");
    plain.replace(|c: char| !c.is_ascii() || c.is_control(), "?")
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text() {
        assert_eq!(super::string("a\"\\u000a\n\0é😀"), r#""a\"\\u000a\n\u0000\u00e9\ud83d\ude00""#);
        assert_eq!(super::comment("\\u000a x();\r"), "\\ u000a x();?");
    }
}
