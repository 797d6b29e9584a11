//! Files as people save them.

use crate::{Ran, agoracle, in_repository, run_with};
use rstest::rstest;
use std::io::{Seek, Write};

const GRAMMAR: &str = "start Größe;
node Größe(名前: Name, rest: Größe?) = 名前 (\"→\" rest)?; // a comment
syn all: [Name] {
  Größe => [名前] ++ (if rest == null then [] else rest.all),
}
";

const INPUTS: [(&str, &str); 3] = [
    ("txt", "é →\n  ж\n"),
    ("term", "Größe(\"é\",\n  Größe(\"ж\", null))\n"),
    (
        "json",
        "{\"kind\": \"Größe\", \"名前\": \"é\",\n  \"rest\": {\"kind\": \"Größe\", \"名前\": \"ж\", \"rest\": null}}\n",
    ),
];

type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn run_saved(files: &[(&str, Vec<u8>)], args: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    Ran::of(agoracle().current_dir(&folder).args(args))
}

#[rstest]
#[case::plain(|text: &str| text.into())]
#[case::byte_order_mark(|text: &str| format!("\u{FEFF}{text}").into())]
#[case::crlf(|text: &str| text.replace('\n', "\r\n").into())]
#[case::utf16(|text: &str| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes))]
#[case::utf16_big_endian(|text: &str| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes))]
#[case::no_final_newline(|text: &str| text.trim_end().into())]
#[case::tabs(|text: &str| text.replace("  ", "\t").into())]
fn the_way_of_saving_changes_no_answer(#[case] save: Save) {
    for (extension, input) in INPUTS {
        let name = format!("my input.{}", extension.to_uppercase());
        let files = [("my grammar.AG", save(GRAMMAR)), (&name, save(input))];
        let ran = run_saved(
            &files,
            &["eval", "my grammar.AG", &name, "--attr", "all", "--at", "/", "--json"],
        );
        assert_eq!(ran.exits(0).json()["value"], serde_json::json!(["é", "ж"]), "{extension}");
    }
    let examples = ["indexical/binary.iag", "treewalk/binary.ag"]
        .map(|path| in_repository(&format!("papers/{path}")));
    for path in examples {
        let name = path.rsplit('/').next().unwrap().to_uppercase();
        let files =
            [(&*name, save(&std::fs::read_to_string(&path).unwrap())), ("in.txt", save("10.01\n"))];
        let question: &[&str] =
            if name.ends_with(".AG") { &["--attr", "value", "--at", "/"] } else { &[] };
        let ran = run_saved(&files, &[&["eval", &name, "in.txt", "--json"], question].concat());
        assert_eq!(ran.exits(0).json()["value"]["num"], "9/4", "{name}");
    }
}

fn run_piped(input: &str, args: &[&str]) -> Ran {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).unwrap();
    file.rewind().unwrap();
    Ran::of(agoracle().args(args).stdin(file))
}

#[test]
fn a_dash_is_standard_input_for_one_file() {
    let question = ["--attr", "value", "--at", "/", "--json"];
    let ran =
        run_piped("110", &[&["eval", "papers/treewalk/binary.ag", "-"], &question[..]].concat());
    assert_eq!(ran.exits(0).json()["value"], 6);
    let grammar = "start K; node K() = \"k\"; syn value: Int { K => 1 }";
    let ran = run_piped(grammar, &[&["eval", "-", "-"], &question[..]].concat());
    assert!(ran.exits(2).stderr.contains("only one file"));
}

#[rstest]
fn a_legacy_code_page_is_named(
    #[values("g.ag", "g.iag", "g.ifadl", "g.typol", "g.aas", "g.wg")] name: &str,
) {
    let stderr = run_saved(&[(name, b"\nGr\xF6\xDFe".into())], &["check", name]).exits(2).stderr;
    assert!(stderr.contains(&format!("{name}:2:3")) && stderr.contains("code page"), "{stderr}");
}

#[rstest]
#[case("g.ag", "import “a.ag”;")]
#[case("g.ifadl", "“a”")]
#[case("g.typol", "node K() = “k”;")]
#[case("g.aas", "node K() = “k”;")]
#[case("g.wg", "“a”: .")]
#[case("in.term", "Größe(“a”, null)")]
#[case("in.json", "{“kind”: “Größe”}")]
#[case("in.txt", "“a”")]
fn a_curly_quote_gets_its_mend(#[case] name: &str, #[case] text: &str) {
    let args: &[&str] = if name.starts_with("in") {
        &["eval", "k.ag", name, "--attr", "all"]
    } else {
        &["check", name]
    };
    let stderr = run_with(&[("k.ag", GRAMMAR), (name, text)], args).exits(2).stderr;
    assert!(stderr.contains("quote") && stderr.contains(&format!("{name}:1:")), "{stderr}");
}

#[test]
fn errors_have_colour_only_where_it_is_wanted() {
    let has_colour = |variable: &str| {
        let mut command = agoracle();
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env(variable, "1");
        Ran::of(command.args(["check", "missing.ag"])).exits(2).stderr.contains('\x1b')
    };
    assert_eq!(["CLICOLOR_FORCE", "NO_COLOR", "UNRELATED"].map(has_colour), [true, false, false]);
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Ran::of(agoracle().args(["completions", "bash"]).stdout(writer)).exits(0).stderr,
        ""
    );
}
