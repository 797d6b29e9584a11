//! `.ast` files.

use super::tokens::{Read, Tokens, TypeName};
use agoracle_syntax::{Diagnostic, Source, Span};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct Declaration {
    pub name: String,
    pub parent: Option<String>,
    pub is_abstract: bool,
    /// With those that it inherits, in JastAdd's order.
    pub components: Vec<Component>,
    pub span: Span,
    pub comment: Vec<String>,
}

#[derive(Clone)]
pub struct Component {
    pub name: String,
    pub form: Form,
    /// Of the children, or of the token.
    pub ty: TypeName,
    /// Whether it is a nonterminal attribute, which no constructor takes.
    pub is_built: bool,
}

/// Named as in JastAdd's annotations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
pub enum Form {
    Child,
    List,
    Opt,
    Token,
}

pub fn read<'a>(files: impl IntoIterator<Item = &'a Arc<Source>>) -> Read<Vec<Declaration>> {
    let mut all = Vec::new();
    for source in files {
        let tokens = &mut Tokens::of(source);
        while !tokens.peek(0).is_empty() {
            if !tokens.eat(";") {
                all.push(declaration(tokens)?);
            }
        }
    }
    let mut named = BTreeMap::new();
    if let Some(twice) = all.iter().find(|one| named.insert(&one.name, *one).is_some()) {
        return Err(Diagnostic::new(&twice.span, format!("`{}` is declared twice", twice.name)));
    }
    let inherit = |own: &Declaration| {
        let above = |one: &&Declaration| named.get(one.parent.as_ref()?).copied();
        let line: Vec<_> = std::iter::successors(Some(own), above).take(all.len() + 1).collect();
        if line.len() > all.len() {
            return Err(Diagnostic::new(&own.span, "its superclasses go round in a circle"));
        }
        let mut components: Vec<Component> = Vec::new();
        for component in line.iter().rev().flat_map(|one| &one.components) {
            // A component that is declared again moves to its new place.
            components.retain(|earlier| earlier.name != component.name);
            components.push(component.clone());
        }
        components.sort_by_key(|one| one.is_built);
        Ok(components)
    };
    let inherited = all.iter().map(inherit).collect::<Read<Vec<_>>>()?;
    Ok(all
        .into_iter()
        .zip(inherited)
        .map(|(one, components)| Declaration { components, ..one })
        .collect())
}

fn declaration(tokens: &mut Tokens) -> Read<Declaration> {
    let start = tokens.at;
    let (is_abstract, name) = (tokens.eat("abstract"), tokens.word()?);
    let parent = tokens.eat(":").then(|| tokens.word()).transpose()?;
    let (has_components, mut components) = (tokens.eat("::="), Vec::new());
    while has_components && tokens.peek(0) != ";" {
        components.push(component(tokens)?);
    }
    tokens.need(";")?;
    let (span, comment) = (tokens.since(start), tokens.comment(start));
    Ok(Declaration { name, parent, is_abstract, components, span, comment })
}

fn component(tokens: &mut Tokens) -> Read<Component> {
    let is_built = tokens.eat("/");
    let (is_token, is_optional, start) = (tokens.eat("<"), tokens.eat("["), tokens.at);
    let name = tokens.word().map_err(|_| tokens.expected("a component or `;`"))?;
    let ty = match tokens.eat(":") {
        true if is_token => tokens.type_name()?,
        true => TypeName::plain(&tokens.word()?, &tokens.since(start)),
        false => TypeName::plain(if is_token { "String" } else { &name }, &tokens.since(start)),
    };
    let form = match () {
        () if is_token => tokens.need(">").map(|()| Form::Token)?,
        () if is_optional => tokens.need("]").map(|()| Form::Opt)?,
        () if tokens.eat("*") => Form::List,
        () => Form::Child,
    };
    if is_built {
        tokens.need("/")?;
    }
    Ok(Component { name, form, ty, is_built })
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    fn of(text: &str, kind: &str) -> Result<String, String> {
        let all = read([&Source::new("x.ast", text)]).map_err(|error| error.message)?;
        let components = all.iter().filter(|one| one.name == kind).flat_map(|one| &one.components);
        let given = components.filter(|one| !one.is_built);
        Ok(given.map(|one| format!("{}/{:?}", one.name, one.form)).join(" "))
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
    fn nonsense_and_circles_are_refused() {
        assert_eq!(of("A ::= B + C;", "A").unwrap_err(), "expected a component or `;`");
        assert!(of("A : B ::= X; B : A;", "A").unwrap_err().contains("circle"));
        assert!(of("A; A;", "A").unwrap_err().contains("twice"));
    }
}
