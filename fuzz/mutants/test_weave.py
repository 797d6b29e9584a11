"""A woven mutant must do what the same change does in a file of its own."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from weave import File

SOURCE = """\
#[derive(Debug, Default)]
struct Pair { a: i32, b: i32 }
const TWO: i32 = 1 + 1;
fn f(x: i32) -> i32 {
    let é = x + 3 * -x;
    match x {
        0 => 100,
        n if n > TWO && é < 0 => é,
        _ => 7,
    }
}
fn main() {
    let pair = Pair { a: f(0) + f(1), b: f(5), ..Default::default() };
    println!("{pair:?}");
}
"""

# The genre, the text before the change, what it replaces, and with what.
CHANGES = [
    ("BinaryOperator", "let é = x ", "+", "*"),
    ("BinaryOperator", "x + 3 ", "*", "-"),
    ("UnaryOperator", "3 * ", "-", ""),
    ("BinaryOperator", "n > TWO ", "&&", "||"),
    ("MatchArmGuard", "n if ", "n > TWO && é < 0", "false"),
    ("MatchArm", "match x {\n        ", "0 => 100,", ""),
    ("StructField", "f(1), ", "b: f(5),", ""),
    (
        "FnValue",
        "-> i32 {\n    ",
        SOURCE[SOURCE.index("let é") : SOURCE.index("\n}\nfn main")],
        "1",
    ),
]


def listed(genre, before, old, new):
    def place(offset):
        lines = SOURCE[:offset].split("\n")
        return {"line": len(lines), "column": len(lines[-1]) + 1}

    start = SOURCE.index(before + old) + len(before)
    span = {"start": place(start), "end": place(start + len(old))}
    return {
        "name": old,
        "file": "",
        "function": None,
        "genre": genre,
        "span": span,
        "replacement": new,
    }


class Weaving(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def build(self, name, text):
        (self.folder / f"{name}.rs").write_text(text)
        command = ["rustc", "--edition=2024", "-Awarnings", f"{name}.rs"]
        subprocess.run(command, cwd=self.folder, check=True)
        return lambda **switch: subprocess.check_output([self.folder / name], env=switch)

    def test_each_mutant_behaves_as_it_does_alone(self):
        file = File(SOURCE.encode(), [listed(*change) for change in CHANGES])
        file.number(0)
        switch = Path(__file__).with_name("switch.rs").read_text()
        woven = self.build("woven", f"{file.weave('s::pick').text.decode()}\nmod s {{\n{switch}}}")
        original = self.build("original", SOURCE)()
        self.assertEqual(woven(), original)
        for mutant, (_, before, old, new) in zip(file.mutants, CHANGES, strict=True):
            alone = self.build("alone", SOURCE.replace(before + old, before + new))()
            self.assertNotEqual(alone, original, old)
            self.assertEqual(woven(MUTANT=str(mutant.number)), alone, old)

    def test_a_constant_cannot_be_switched(self):
        file = File(SOURCE.encode(), [listed("BinaryOperator", "i32 = 1 ", "+", "-")])
        self.assertEqual(file.mutants[0].state, "apart")
