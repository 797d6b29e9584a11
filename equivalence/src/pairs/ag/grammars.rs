//! Two `.ag` grammars, checked to be comparable, and their answers.

use super::arguments::{Arguments, Questions};
use super::built::{Builds, Terms};
use super::machine::Side;
use super::outside::{Outside, broken};
use super::shapes;
use crate::answer::{Answer, Answers, Asking};
use crate::pair::{Request, Using};
use crate::watch::Query;
use agoracle_fuzz::trees::{Mentions, Scalars, Space, input_kinds};
use agoracle_oracle::Failure;
use agoracle_syntax::ag::{AttrId, Grammar};
use agoracle_syntax::data::{Scope, parse_call};
use agoracle_syntax::{
    Case, Diagnostic, Diagnostics, Limits, NodeRef, Outcome, Symbol, Tree, Type, Value,
};
use itertools::Itertools;
use std::sync::Arc;

pub struct Grammars {
    pub(super) space: Space,
    /// The left side, and the right one unless that is outside.
    pub(super) sides: Vec<Side>,
    pub(super) outside: Option<Outside>,
    pub(super) assumption: Option<Side>,
    pub(super) arguments: Arguments,
    pub(super) builds: Builds,
    /// The side that extends the other, with the kinds that it adds.
    pub(super) extension: Option<(usize, String)>,
    pub(super) limits: Limits,
}

/// The attribute that one side is asked for, with its arguments if they were given.
type Call = (AttrId, Option<Vec<Value>>);

pub(super) const SIDES: [&str; 2] = ["left", "right"];

impl Grammars {
    pub fn new(grammars: [Arc<Grammar>; 2], request: &Request) -> Result<Grammars, Diagnostics> {
        let [left, right] = &grammars;
        let common = shapes::common(&left.shape, &right.shape).map_err(|difference| {
            Diagnostic::plain(format!("the grammars have different trees: {difference}"))
                .with_help("declare the nodes in one file, and import that into both")
        })?;
        let shapes::Common { shape, numbers: kinds, extension } = common;
        let is_renumbered =
            (input_kinds(&shape).into_iter()).any(|kind| kinds[kind as usize] != kind);
        let side = |index: usize, attr| {
            let kinds = (index == 1 && is_renumbered).then(|| kinds.clone());
            Side::new(grammars[index].clone(), &[attr], kinds)
        };
        let (first, second) = (call(&grammars, 0, request)?, call(&grammars, 1, request)?);
        check_types(&grammars, [first.0, second.0])?;
        let assumption = request.assume.as_ref().map(|name| assumption(&grammars, name));
        let assumption = assumption.transpose()?.map(|(index, attr)| side(index, attr));
        let sides = vec![side(0, first.0), side(1, second.0)];
        let arguments = arguments(&grammars, [first, second])?;
        let mut given = Mentions::default();
        let mut mentions = Mentions::of(&[left, right]);
        for arg in (0..2).filter_map(|side| arguments.given(side)).flatten() {
            given.add(arg);
            mentions.add(arg);
        }
        let mut scalars =
            Scalars::of_grammars_and(&[left, right], &given.texts().cloned().collect_vec());
        scalars.widen(mentions, |_| true);
        let builds = Builds::of(&grammars, [sides[0].attr, sides[1].attr]);
        let (space, limits) = (Space::new(&shape, scalars), request.limits);
        Ok(Grammars {
            space,
            sides,
            outside: None,
            assumption,
            arguments,
            builds,
            extension,
            limits,
        })
    }

    /// With the engine in place of the right grammar. It is asked about one case at a time.
    pub fn against(mut self, engine: Box<dyn agoracle_oracle::Engine + Send>) -> Grammars {
        self.outside =
            self.sides.pop().map(|right| Outside::new(engine, &right.grammar, right.attr));
        self
    }

    /// For an outside engine that does not claim `big-integers`.
    pub fn drop_big_integers(&mut self) {
        self.space.drop_big_integers();
    }

    /// Plants a fault in lazy search, which its law must catch.
    #[cfg(test)]
    pub(crate) fn overlook_comparisons(&mut self) {
        self.sides[0].overlooks_comparisons = true;
    }

    pub(super) fn questions(&self, tree: &Tree, asking: Asking) -> Questions {
        self.arguments.questions(&self.space, tree, 0, tree.nodes(), asking)
    }

    /// Side 0 or 1, or the grammar that an outside engine stands for.
    pub(super) fn side(&self, index: usize) -> &Side {
        self.sides.get(index).unwrap_or(&self.sides[0])
    }

    fn attr(&self, index: usize) -> AttrId {
        match &self.outside {
            Some(outside) if index == 1 => outside.attr,
            _ => self.sides[index].attr,
        }
    }

    pub(super) fn attr_name(&self, index: usize) -> &Symbol {
        &self.side(index).grammar.attribute(self.attr(index)).name
    }

    /// What side 0 or 1 is given for these questions.
    pub(super) fn case(&self, index: usize, tree: &Tree, asked: &[Query]) -> Case {
        let asked = asked.iter().map(|query| (query.at, self.arguments.of(index, query).to_vec()));
        self.side(index).case(self.attr(index), tree, asked)
    }

    pub(super) fn answers_to(
        &self,
        tree: &Tree,
        questions: &[Query],
        using: Using,
    ) -> Result<Answers, String> {
        if let Some(side) = &self.assumption {
            let case = side.case(side.attr, tree, [(Tree::ROOT, Vec::new())]);
            let outcome = side.outcomes(&case, using, self.limits)?.remove(0);
            if outcome != Outcome::Value(Value::Bool(true)) {
                return Ok(Answers::NotAssumed(outcome));
            }
        }
        let cases = [0, 1].map(|index| self.case(index, tree, questions));
        let asked = |index: usize, query: &Query| {
            let scope = Scope::new(&cases[index].grammar, &cases[index].tree);
            scope.call_text(self.attr_name(index), self.arguments.of(index, query))
        };
        let failed = |failure: Failure| {
            broken(failure).map(|how| match questions {
                [query] if !self.arguments.of(1, query).is_empty() => {
                    format!("{}: {how}", asked(1, query))
                }
                _ => how,
            })
        };
        let left = self.sides[0].outcomes(&cases[0], using, self.limits)?;
        let outcomes =
            match self.outside.as_ref().map(|it| it.beside(left.clone(), cases[1].clone())) {
                None => {
                    let right = self.sides[1].outcomes(&cases[1], using, self.limits)?;
                    left.into_iter().zip(right).map(Into::into).collect()
                }
                Some(Ok(outcomes)) => outcomes,
                Some(Err(failure)) => return failed(failure).map(Answers::Broken),
            };
        let terms = |index: usize| -> Result<Terms, Failure> {
            let roots = self.builds.to_show(index, &outcomes);
            match &self.outside {
                Some(outside) if index == 1 => outside.terms(tree, roots),
                _ => self.sides[index].terms(&cases[index].tree, roots, using, self.limits),
            }
        };
        let terms = match [0, 1].map(terms) {
            [Ok(left), Ok(right)] => [left, right],
            [Err(failure), _] | [_, Err(failure)] => return failed(failure).map(Answers::Broken),
        };
        let both = cases[0].questions().zip(cases[1].questions());
        let answers =
            itertools::izip!(questions, both, outcomes).map(|(query, both, outcomes)| Answer {
                at: query.at,
                asked: [0, 1].map(|index| asked(index, query)),
                built: self.builds.compare(&outcomes, terms.each_ref()),
                questions: Some([both.0.clone(), both.1.clone()]),
                indexical: None,
                outcomes,
            });
        Ok(Answers::Given(answers.collect()))
    }
}

fn call(
    grammars: &[Arc<Grammar>; 2],
    index: usize,
    request: &Request,
) -> Result<Call, Diagnostics> {
    let grammar = &grammars[index];
    let Some(text) = request.attr.as_ref().map(|attrs| attrs[index].trim()) else {
        let names = grammar.declared_attributes().map(|(_, attribute)| &attribute.name);
        let shared = names.filter(|name| grammars[1].attribute_named(name).is_some()).join(", ");
        let error = Diagnostic::plain("say which attribute to compare, with --attr NAME");
        return Err(match shared.is_empty() {
            true => error.with_help("the grammars share no name, so write --attr LEFT=RIGHT"),
            false => error.with_help(format!("both sides have {shared}")),
        }
        .into());
    };
    let name = text.split('(').next().unwrap_or_default().trim();
    let Some(attr) = grammar.attribute_named(name) else {
        let error = format!("the {} grammar has no attribute `{name}`", SIDES[index]);
        let known = grammar.attributes.iter().map(|attribute| &*attribute.name);
        return Err(Diagnostic::plain(error).suggesting(name, known).into());
    };
    if name == text && !grammar.attribute(attr).params.is_empty() {
        return Ok((attr, None));
    }
    let space = Space::new(&grammar.shape, Scalars::default());
    let Some(tree) = space.random(&mut fastrand::Rng::with_seed(0), 0) else {
        return Ok((attr, Some(Vec::new())));
    };
    let (_, args) = parse_call(grammar, &tree, text)?;
    let mut is_below_root = false;
    for arg in &args {
        arg.map_nodes(&mut |node| is_below_root |= matches!(node, NodeRef::Input(1..)));
    }
    if is_below_root {
        let error = Diagnostic::plain("of the input's nodes, only the root is in every tree");
        return Err(error.with_help("leave the arguments out, and every node is tried").into());
    }
    Ok((attr, Some(args)))
}

fn check_types(grammars: &[Arc<Grammar>; 2], attrs: [AttrId; 2]) -> Result<(), Diagnostic> {
    let [left, right] = [0, 1].map(|index| grammars[index].attribute(attrs[index]));
    match left.ty.join(&right.ty) {
        Some(_) => Ok(()),
        None => Err(Diagnostic::new(
            &right.span,
            format!(
                "`{}` is of type {} on the right, but `{}` is of type {} on the left",
                right.name, right.ty, left.name, left.ty
            ),
        )),
    }
}

fn arguments(grammars: &[Arc<Grammar>; 2], calls: [Call; 2]) -> Result<Arguments, Diagnostic> {
    let types = |side: usize| agoracle_syntax::ag::parameter_types(&grammars[side], calls[side].0);
    let [left, right] = [0, 1].map(types);
    match calls.map(|(_, args)| args) {
        [Some(left), Some(right)] => Ok(Arguments::Given([left, right])),
        [Some(args), None] | [None, Some(args)] if left == right => {
            Ok(Arguments::Given([args.clone(), args]))
        }
        [None, None] if left == right => {
            Ok(Arguments::any(left, grammars.each_ref().map(|one| &**one)))
        }
        _ => {
            let [left, right] = [left, right].map(|types| types.iter().join(", "));
            let error = format!("the left side takes ({left}), but the right side takes ({right})");
            Err(Diagnostic::plain(error)
                .with_help("give each its arguments: --attr 'a(1)=b(1, 2)'"))
        }
    }
}

/// The first grammar that has the attribute decides which trees are set aside.
pub(crate) fn assumption(
    grammars: &[Arc<Grammar>],
    name: &str,
) -> Result<(usize, AttrId), Diagnostic> {
    let found =
        (0..grammars.len()).find_map(|index| Some((index, grammars[index].attribute_named(name)?)));
    let (index, attr) = found.ok_or_else(|| {
        let known = grammars.iter().flat_map(|grammar| &grammar.attributes);
        Diagnostic::plain(format!("there is no attribute `{name}` to assume"))
            .suggesting(name, known.map(|attribute| &*attribute.name))
    })?;
    let attribute = grammars[index].attribute(attr);
    if attribute.ty != Type::Bool || !attribute.params.is_empty() {
        let error = format!("to be assumed, `{name}` must be a Bool with no parameters");
        return Err(Diagnostic::new(&attribute.span, error));
    }
    Ok((index, attr))
}
