//! What `.ag` names become. Names with a hyphen are the translation's own.

use agoracle_syntax::Symbol;
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::indexical::{Op, is_reserved};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Names {
    pub attributes: Vec<String>,
    pub fields: BTreeMap<Symbol, String>,
    pub functions: Vec<String>,
    taken: BTreeSet<String>,
}

impl Names {
    pub fn of(grammar: &Grammar) -> Names {
        let mut names = Names::default();
        names.attributes = grammar.attributes.iter().map(|one| names.take(&one.name)).collect();
        let fields = grammar.shape.kinds.iter().flat_map(|kind| &kind.fields);
        let fields: BTreeSet<&Symbol> = fields.map(|field| &field.name).collect();
        names.fields = fields.into_iter().map(|name| (name.clone(), names.take(name))).collect();
        names.functions = grammar.functions.iter().map(|one| names.take(&one.name)).collect();
        names
    }

    pub fn attribute(&self, attr: AttrId) -> &str {
        &self.attributes[attr as usize]
    }

    pub fn take(&mut self, name: &str) -> String {
        let name = self.free(name, &[]);
        self.taken.insert(name.clone());
        name
    }

    /// The name, with `_` added for as long as it means something else.
    pub fn free(&self, name: &str, locals: &[String]) -> String {
        let is_built_in = |name: &str| {
            is_reserved(name)
                || Op::spelt(name).next().is_some()
                || ["lex", "nil", "parsetree"].contains(&name)
        };
        let mut name = name.to_string();
        while is_built_in(&name) || self.taken.contains(&name) || locals.contains(&name) {
            name.push('_');
        }
        name
    }
}
