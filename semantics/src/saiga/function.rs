//! Section 3.3's other way to give an attribute a parameter: its value is a function.
//!
//! σ(n, a) is then the value λv. e, where e is what σ(n, a, v) would have been, and n.a(e₂) is an
//! application. The function is a value from the start, so there is nothing to cache, and each
//! application evaluates e again.
//!
//! The paper's functions cannot read attributes. These can, or few attributes could be written so.

use super::{Attribute, Context, Expr, Setting};
use agoracle_syntax::ag::{AttrId, Mode};
use agoracle_syntax::core::{Definition, Role};

impl Setting {
    /// Every declared attribute with parameters has functions as its values. A circular or grafted
    /// one needs its occurrence and so keeps its parameters, as does a collection.
    pub fn with_functions(&self) -> Setting {
        let mut setting = self.with_all_functions();
        setting.functions.retain(|&attr, _| !self.core.attributes[attr as usize].params.is_empty());
        setting
    }

    /// So has every other, since n.a stands for n.a(unit).
    pub fn with_all_functions(&self) -> Setting {
        let attributes = (0..).zip(&self.core.attributes).filter(|(_, it)| {
            let is_plain = matches!(it.mode, Mode::Cached | Mode::Uncached);
            let has_arms = matches!(it.definition, Definition::Arms(_));
            it.role == Role::Declared && is_plain && has_arms
        });
        let functions = attributes.map(|(attr, it)| (attr, super::context::rho(it))).collect();
        Setting { functions, ..self.clone() }
    }
}

impl Context {
    /// e₁.a(e₂), or (e₁.a)(e₂) if the value of a is a function.
    pub(super) fn reading(&self, e1: Expr, a: AttrId, e2: Expr) -> Expr {
        if self.function_takes(a).is_none() {
            return Expr::attr(e1, Attribute::Defined(a), e2);
        }
        let unit = Expr::parameter(Vec::new(), &[]);
        Expr::App(Expr::attr(e1, Attribute::Function(a), unit).into(), e2.into())
    }
}
