//! Reading `.ast` files, for classes that are too old to tell the order of their components.

use super::files::{pattern, without_comments};
use agoracle_syntax::{Diagnostic, Source, Span};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A name, and `Child`, `List`, `Opt` or `Token`, as JastAdd's annotations have them.
pub type Component = (String, &'static str);

struct Declaration {
    parent: Option<String>,
    /// With whether each is a nonterminal attribute, which no constructor takes.
    own: Vec<(Component, bool)>,
}

/// What the constructor of each kind takes.
pub fn components<'a>(
    grammars: impl Iterator<Item = &'a Arc<Source>>,
) -> Result<BTreeMap<String, Vec<Component>>, Diagnostic> {
    let mut declared = BTreeMap::new();
    for source in grammars {
        declared.extend(parse(source)?);
    }
    let of_kind = |kind: &Declaration| {
        let upwards = std::iter::successors(Some(kind), |one| declared.get(one.parent.as_ref()?));
        let line: Vec<&Declaration> = upwards.take(declared.len()).collect();
        let mut all: Vec<&(Component, bool)> = Vec::new();
        for own in line.iter().rev().flat_map(|one| &one.own) {
            // A component that is declared again moves to its new place.
            all.retain(|((name, _), _)| *name != own.0.0);
            all.push(own);
        }
        all.into_iter().filter(|(_, is_built)| !is_built).map(|(one, _)| one.clone()).collect()
    };
    Ok(declared.iter().map(|(name, kind)| (name.clone(), of_kind(kind))).collect())
}

fn parse(source: &Arc<Source>) -> Result<Vec<(String, Declaration)>, Diagnostic> {
    let head = pattern(r"(?s)^\s*(?:abstract\s+)?(\w+)\s*(?::\s*(\w+)\s*)?(?:::=(.*))?$");
    let part = pattern(
        r"^\s*(/)?\s*(?:<\s*(\w+)\s*(?::(?:[^<>]|<(?:[^<>]|<[^<>]*>)*>)*)?>|(\[)?\s*(\w+)\s*(?::\s*\w+\s*)?(?:\]|(\*))?)(?:\s*/)?",
    );
    let closed = |found: &regex::Captures| found.get(1).is_some() || !found[0].ends_with('/');
    let text = without_comments(&source.text);
    let mut declarations = Vec::new();
    for statement in text.split(';').filter(|statement| !statement.trim().is_empty()) {
        let problem = |rest: &str| {
            let start = rest.trim_start().as_ptr() as usize - text.as_ptr() as usize;
            Diagnostic::new(&Span::new(source, start..start), "this is not a declaration of a kind")
        };
        let found = head.captures(statement).ok_or_else(|| problem(statement))?;
        let (mut rest, mut own) = (found.get(3).map_or("", |rest| rest.as_str()), Vec::new());
        while !rest.trim().is_empty() {
            let one = part.captures(rest).ok_or_else(|| problem(rest))?;
            let component = match (one.get(2), one.get(3), one.get(5)) {
                (Some(token), ..) => (token.as_str().to_string(), "Token"),
                (_, Some(_), _) => (one[4].to_string(), "Opt"),
                (.., Some(_)) => (one[4].to_string(), "List"),
                _ => (one[4].to_string(), "Child"),
            };
            own.push((component, one.get(1).is_some()));
            // A slash after a plain component opens the next one.
            rest = &rest[one[0].len() - usize::from(!closed(&one))..];
        }
        let parent = found.get(2).map(|parent| parent.as_str().into());
        declarations.push((found[1].to_string(), Declaration { parent, own }));
    }
    Ok(declarations)
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    fn of(text: &str, kind: &str) -> Result<String, String> {
        let all = components([Source::new("x.ast", text)].iter()).map_err(|error| error.message)?;
        Ok(all[kind].iter().map(|(name, form)| format!("{name}/{form}")).join(" "))
    }

    #[test]
    fn components_are_inherited_moved_and_left_out_if_built() {
        let text = "abstract T ::= Mods <ID> Body:Decl*; // a; comment
            C : T ::= Mods <ID:java.util.Map<String, List<X>>> [Super:Use] /Extra*/ Body:Decl* /<N:int>/;
            D:C; E : D ::= /Mods/;";
        assert_eq!(of(text, "T").unwrap(), "Mods/Child ID/Token Body/List");
        assert_eq!(of(text, "D").unwrap(), "Mods/Child ID/Token Super/Opt Body/List");
        assert_eq!(of(text, "E").unwrap(), "ID/Token Super/Opt Body/List");
    }

    #[test]
    fn nonsense_is_refused_and_circles_end() {
        assert!(of("A ::= B + C;", "A").unwrap_err().contains("not a declaration"));
        assert_eq!(of("A : B ::= X; B : A;", "A").unwrap(), "X/Child");
    }
}
