//! Input that is too large or never ends gets a refusal or a `limit`, within a cap on memory.

use crate::{Ran, agoracle};
use rstest::rstest;

/// The caps are on address space and on processor time, so a loaded machine changes nothing.
fn run_capped(files: &[(&str, &str)], args: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let mut command = agoracle();
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::process::CommandExt;
        let cap = || {
            for (resource, most) in [(libc::RLIMIT_AS, 4 << 30), (libc::RLIMIT_CPU, 300)] {
                // SAFETY: the pointer is to a live value.
                if unsafe {
                    libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most })
                } != 0
                {
                    return Err(std::io::Error::last_os_error());
                }
            }
            Ok(())
        };
        // SAFETY: `cap` makes only system calls, which is allowed between fork and exec.
        unsafe { command.pre_exec(cap) };
    }
    Ran::of(command.current_dir(&folder).args(args))
}

fn parenthesized(inner: &str) -> String {
    format!("{}{inner}{}", "(".repeat(100_000), ")".repeat(100_000))
}

#[rstest]
#[case("g.ag", "fun f(): Int = @;")]
#[case("g.typol", "fun f(): Int = @;")]
#[case("g.aas", "fun f(): Int = @;")]
#[case("g.ifadl", "@")]
#[case("g.iag", "@ %% %% S -> \"s\"")]
fn deep_nesting_in_a_grammar_is_refused(#[case] name: &str, #[case] around: &str) {
    for expression in [parenthesized("1"), "1 + ".repeat(100_000) + "1"] {
        let grammar = around.replace('@', &expression);
        for command in ["check", "fmt"] {
            let stderr = run_capped(&[(name, &grammar)], &[command, name]).exits(2).stderr;
            assert!(stderr.contains("nested") && stderr.len() < 2_000, "{stderr}");
        }
    }
}

#[test]
fn deep_nesting_in_source_text_is_evaluated() {
    let grammar = r#"start E; sort E = X | P; node X() = "x"; node P(e: E) = "(" e ")";
        syn depth: Int { X => 0, P => e.depth + 1 }"#;
    let files = [("g.ag", grammar), ("in.txt", &parenthesized("x"))];
    let ran =
        run_capped(&files, &["eval", "g.ag", "in.txt", "--attr", "depth", "--at", "/", "--json"]);
    assert_eq!(ran.exits(0).json()["value"], 100_000);
}

/// The flags are set low to keep the test quick. The manual has the figures for the defaults.
#[rstest]
#[case::huge_power("2 ** 10 ** 12", "", "--max-bits", "4194304")]
#[case::doubling_list("f([1])", "fun f(x: [Int]): Int = f(x ++ x);", "--max-size", "10000")]
#[case::growing_argument("f(0)", "fun f(n: Int): Int = 1 + f(n + 1);", "--max-depth", "300")]
#[case::endless_climb("c", "syn c: Int circular(0) { K => c + 1 }", "--max-steps", "20000")]
fn what_never_ends_is_a_limit_that_names_its_flag(
    #[case] body: &str,
    #[case] rest: &str,
    #[case] flag: &str,
    #[case] most: &str,
    #[values("--engine=fast", "--engine=oracle", "--why")] how: &str,
) {
    let grammar = format!("start K; node K(); syn a: Rat {{ K => {body} }} {rest}");
    let files = [("g.ag", &*grammar), ("k.term", "K()")];
    let stdout = run_capped(&files, &["eval", "g.ag", "k.term", "--attr", "a", how, flag, most])
        .exits(3)
        .stdout;
    assert!(stdout.contains(flag), "{stdout}");
}

#[rstest]
#[case::huge_power("2 ** 10 ** 12", "--max-bits", "4194304")]
#[case::doubling_list("x asa x eq nil where x = [1] fby append(x, x); end", "--max-size", "10000")]
#[case::growing_argument("f(0) where f(n) = 1 + f(n + 1); end", "--max-depth", "300")]
fn so_it_is_in_ifadl(
    #[case] program: &str,
    #[case] flag: &str,
    #[case] most: &str,
    #[values("fast", "oracle")] engine: &str,
) {
    let ran =
        run_capped(&[("g.ifadl", program)], &["eval", "g.ifadl", "--engine", engine, flag, most]);
    assert!(ran.exits(3).stdout.contains(flag));
}

#[test]
fn a_highly_ambiguous_syntax_is_refused() {
    let files = [("g.iag", "1 %% %% E -> E E | \"x\""), ("in.txt", &"x ".repeat(100_000))];
    assert!(
        run_capped(&files, &["eval", "g.iag", "in.txt"]).exits(2).stderr.contains("too ambiguous")
    );
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let file = tempfile::Builder::new().suffix(".ag").tempfile().unwrap();
    file.as_file().set_len(300 << 20).unwrap();
    assert!(
        run_capped(&[], &["check", file.path().to_str().unwrap()])
            .exits(2)
            .stderr
            .contains("256 MiB")
    );
}

#[test]
fn a_huge_integer_in_a_tree_is_refused() {
    let term = format!("K({})", "9".repeat(2_000_000));
    let files = [("g.ag", "start K; node K(n: Int);"), ("t.term", &term)];
    let ran = crate::run_with(&files, &["eval", "g.ag", "t.term"]).exits(2);
    assert!(ran.stderr.contains("this number is too large") && ran.stderr.len() < 2_000);
}
