//! Declaring judgements, and telling which one a sequent is an instance of.

use super::ast::{self, Form, Subject};
use super::terms::lowered;
use super::{Declared, Judgement, JudgementId, Terms};
use crate::ag::ast::Ident;
use crate::ag::ty::Ty;
use crate::relational::sort_named;
use crate::{Diagnostic, Shape, Sort, Symbol, Type};
use itertools::Itertools;

/// What can be told of a subject before its judgement is known.
#[derive(Clone, Debug)]
pub(super) enum Clue {
    None,
    Node(Option<Sort>),
    List(Option<Sort>),
    Value(Ty),
}

pub(super) fn declare(
    shape: &Shape,
    terms: &Terms,
    form: &Form<Ty, Subject>,
    set: Option<&Symbol>,
    earlier: &[Judgement],
) -> Result<Judgement, Diagnostic> {
    let element = |name: &Ident| match terms.has_sort(&name.name) {
        true => Ok((Ty::Named(name.name.clone(), name.span.clone()), None)),
        false => sort_named(shape, name).map(|sort| (Ty::Node, Some(sort))),
    };
    let (subject, sort) = match &form.subject {
        Subject::Sort(name) => element(name)?,
        Subject::ListOf(name) => element(name).map(|(ty, sort)| (Ty::list(ty), sort))?,
        Subject::Value(ty) => (ty.clone(), None),
    };
    for ty in form.inherited.iter().chain(&form.synthesized).chain([&subject]) {
        terms.check_type(ty, &form.span)?;
    }
    let (inherited, synthesized) = (form.inherited.clone(), form.synthesized.clone());
    let judgement = Judgement {
        name: form.name.as_ref().map(|name| name.name.clone()),
        set: set.cloned(),
        inherited: inherited.iter().map(lowered).collect(),
        subject: lowered(&subject),
        sort,
        synthesized: synthesized.iter().map(lowered).collect(),
        declared: Declared { inherited, subject, synthesized },
        rules: Vec::new(),
        text: super::print::signature(form),
        span: form.span.clone(),
    };
    let is_alike = |other: &&Judgement| {
        (&other.name, &other.set, &other.declared.subject)
            == (&judgement.name, &judgement.set, &judgement.declared.subject)
            && has_positions(other, form)
            && overlap(&other.sort, &judgement.sort)
    };
    match earlier.iter().find(is_alike) {
        None => Ok(judgement),
        Some(other) => {
            Err(Diagnostic::new(&form.span, format!("this cannot be told from `{}`", other.text))
                .with_help(HOW_TO_NAME))
        }
    }
}

const HOW_TO_NAME: &str = "name a judgement, and its sequents, as in `name(.. |- ..)`";

fn has_positions<P, S>(judgement: &Judgement, form: &Form<P, S>) -> bool {
    (judgement.inherited.len(), judgement.synthesized.len())
        == (form.inherited.len(), form.synthesized.len())
}

fn overlap(a: &Option<Sort>, b: &Option<Sort>) -> bool {
    a.iter().zip(b).all(|(a, b)| a.kinds.iter().any(|&kind| b.contains(kind)))
}

impl Clue {
    pub fn suits(&self, judgement: &Judgement) -> bool {
        match (self, &judgement.subject) {
            (Clue::None, _) => true,
            (Clue::Node(sort), Type::Node) => overlap(sort, &judgement.sort),
            (Clue::List(None), Type::List(_)) => true,
            (Clue::List(sort), Type::List(element)) => {
                **element == Type::Node && overlap(sort, &judgement.sort)
            }
            (Clue::Value(ty), _) => ty.fits(&judgement.declared.subject),
            _ => false,
        }
    }
}

/// The judgement of a sequent that stands within `set`. The set's own come first.
pub(super) fn resolve(
    judgements: &[Judgement],
    sequent: &ast::Sequent,
    set: Option<&Symbol>,
    clue: &Clue,
) -> Result<JudgementId, Diagnostic> {
    let name = sequent.name.as_ref().map(|name| &name.name);
    let ids =
        |wanted: &dyn Fn(&Judgement) -> bool| judgements.iter().positions(wanted).collect_vec();
    let scopes = [
        ids(&|one| one.set.as_ref() == set && one.name.as_ref() == name),
        ids(&|one| match &one.set {
            None => set.is_some() && one.name.as_ref() == name,
            Some(other) => Some(other) == name && one.name.is_none(),
        }),
    ];
    let listed = |ids: &[JudgementId]| ids.iter().map(|&id| &judgements[id].text).join("`, `");
    for scope in &scopes {
        let fits = |&&id: &&JudgementId| {
            has_positions(&judgements[id], sequent) && clue.suits(&judgements[id])
        };
        match scope.iter().filter(fits).copied().collect_vec()[..] {
            [] => {}
            [only] => return Ok(only),
            ref several => {
                let message = format!("this could be any of `{}`", listed(several));
                let help = format!("write the subject as `x is Sort`, or {HOW_TO_NAME}");
                return Err(Diagnostic::new(&sequent.span, message).with_help(help));
            }
        }
    }
    let error = Diagnostic::new(&sequent.span, "no judgement has this subject and these positions");
    Err(match (&sequent.name, &scopes.concat()[..]) {
        (Some(name), []) => {
            let known =
                judgements.iter().filter_map(|one| one.set.as_deref().or(one.name.as_deref()));
            Diagnostic::new(&name.span, format!("unknown set or judgement `{}`", name.name))
                .suggesting(&name.name, known)
        }
        (None, []) => error.with_help("declare one, as in `judgement Int |- Exp : Int;`"),
        (_, declared) => error.with_help(format!("there is `{}`", listed(declared))),
    })
}
