//! The flags with which a project's own build runs JastAdd.

use super::files::{Files, file_name, matches, pattern, without_comments};
use super::settings::Settings;
use itertools::Itertools;

/// The options that change what the generated code does, or what aspects may refer to.
const OPTIONS: &str = "package|beaver|cache|rewrite|safeLazy|visitCheck|cacheCycle|tracing|\
                       lineColumnNumbers|ASTNode|ASTNodeSuper|List|Opt|stateClassName|flush|\
                       incremental|concurrent|componentCheck|lazyMaps";

#[derive(Clone, Debug, Default)]
pub struct Flags {
    pub words: Vec<String>,
    /// The file that they were read from.
    pub origin: Option<String>,
}

impl Flags {
    pub fn of(settings: &Settings, files: &Files) -> Flags {
        let mut flags = match &settings.flags {
            Some(words) => Flags {
                words: words.iter().map(|word| word.get_ref().clone()).collect(),
                origin: settings.source.as_ref().map(|source| source.name.clone()),
            },
            None => Flags::inferred(files),
        };
        if let Some(package) = &settings.package {
            flags = flags.with(&[&format!("--package={}", package.get_ref())]);
        }
        // We choose where the classes go, and read their annotations.
        flags.words.retain(|word| !["o", "generateAnnotations"].contains(&name(word)));
        flags
    }

    fn inferred(files: &Files) -> Flags {
        let stated = files.build_files.iter().find_map(|file| {
            let words = stated(file_name(&file.name), &file.text);
            (!words.is_empty()).then(|| Flags { words, origin: Some(file.name.clone()) })
        });
        let (mut flags, code) = (stated.unwrap_or_default(), files.code());
        let has_beaver = files.parsers.iter().any(|one| one.name.ends_with(".beaver"));
        let asks_position = pattern(r"\bgetLine\(\s*getStart\(\)|\bbeaver\.").is_match(&code);
        let defines_position = pattern(r"\.getStart\(\)\s*[{=]").is_match(&code);
        if !flags.has("beaver") && (has_beaver || asks_position) && !defines_position {
            flags = flags.with(&["--beaver"]);
        }
        if !flags.has("rewrite") && pattern(r"\brewrite\s+\w+\s*\{").is_match(&code) {
            flags = flags.with(&["--rewrite=cnta", "--safeLazy"]);
        }
        if let Some(package) = package(files).filter(|_| !flags.has("package")) {
            flags = flags.with(&[&format!("--package={package}")]);
        }
        flags
    }

    pub fn has(&self, option: &str) -> bool {
        self.words.iter().any(|word| name(word) == option && !word.ends_with("=false"))
    }

    /// With these in place of any others of their names.
    pub fn with(&self, words: &[&str]) -> Flags {
        let kept = self.words.iter().filter(|old| words.iter().all(|new| name(new) != name(old)));
        let words = kept.cloned().chain(words.iter().map(|word| word.to_string())).collect();
        Flags { words, origin: self.origin.clone() }
    }
}

fn name(word: &str) -> &str {
    word.trim_start_matches('-').split('=').next().unwrap_or_default()
}

/// Flags as a command has them, or as the attributes of Ant's task. Variables are passed over.
fn stated(file: &str, text: &str) -> Vec<String> {
    let text = match file {
        "build.gradle" | "build.gradle.kts" => without_comments(text),
        _ => pattern(r"(?s:<!--.*?-->)|(?m:^\s*#.*)").replace_all(text, "").into_owned(),
    };
    let as_flags = format!(r#"(--(?:{OPTIONS})(?:=[\w.,]+)?)(?:[\s'"<\\]|$)"#);
    let mut words = matches(&as_flags, &text).into_iter().map(String::from).collect_vec();
    let task = matches(r"<jastadd\b([^>]*)>", &text).first().copied().unwrap_or_default();
    for found in pattern(&format!(r#"\b({OPTIONS})\s*=\s*"([^"]*)""#)).captures_iter(task) {
        let property = found[2].strip_prefix("${").and_then(|rest| rest.strip_suffix('}'));
        let defined = property.and_then(|name| {
            let name = regex::escape(name);
            matches(&format!(r#"name="{name}"\s+value="([^"]*)""#), &text).first().copied()
        });
        match defined.unwrap_or(&found[2]) {
            value if value.contains('$') => {}
            "true" => words.push(format!("--{}", &found[1])),
            value => words.push(format!("--{}={value}", &found[1])),
        }
    }
    let package = matches(r#"\bastPackage\s*=\s*['"]([\w.]+)['"]"#, &text);
    words.extend(package.first().map(|package| format!("--package={package}")));
    words.into_iter().unique_by(|word| name(word).to_string()).collect()
}

/// Where the classes were generated before, or where Java or the parser imports a node from.
fn package(files: &Files) -> Option<String> {
    let declared =
        files.generated.iter().flat_map(|one| matches(r"(?m)^package ([\w.]+);", &one.text));
    let grammars = files.aspects.iter().filter(|one| super::files::is_grammar(one));
    let kinds = grammars.flat_map(|one| matches(r"(?m)^\s*(?:abstract\s+)?(\w+)", &one.text));
    let import = format!(r#"import\s+"?([\w.]+)\.(?:{})"?;"#, kinds.chain(["ASTNode"]).join("|"));
    let users = files.java.iter().chain(&files.parsers).map(|one| &*one.text).join("\n");
    let by_name = regex::Regex::new(&import).ok().map(|_| matches(&import, &users));
    let others = matches(r#"%package\s+"([\w.]+)"|import\s+([\w.]*\b(?:ast|AST))\.\*;"#, &users);
    let imported = by_name.into_iter().flatten().chain(others);
    let own = imported.filter(|package| !package.starts_with("java.") && *package != "beaver");
    declared.take(1).chain(own).next().map(String::from)
}

#[cfg(test)]
mod tests {
    use super::stated;

    #[test]
    fn flags_are_read_from_gradle_ant_and_shell() {
        let gradle = "// '--cache=none'\noptions = [ '--package=a.b', '--beaver', '--cache=all' ]";
        assert_eq!(stated("build.gradle", gradle), ["--package=a.b", "--beaver", "--cache=all"]);
        let ant = r#"<property name="p" value="x.ast"/><!-- <jastadd rewrite="true"> -->
            <jastadd package="${p}" beaver="true" visitCheck="false" List="${open}" outdir="gen">"#;
        assert_eq!(stated("build.xml", ant), ["--package=x.ast", "--beaver", "--visitCheck=false"]);
        let shell =
            "# --rewrite\njava -jar j.jar --o=gen --package=$P --cacheAll --tracing=all x.ast";
        assert_eq!(stated("build.sh", shell), ["--tracing=all"]);
    }
}
