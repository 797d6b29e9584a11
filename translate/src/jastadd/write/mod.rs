//! The translated pieces as one grammar.

mod attributes;
mod collections;
mod inherited;
mod shape;
mod text;

pub use text::text;

use super::flow::tidy::substitute;
use super::program::{AST_NODE, CONTAINERS, ClassId, FamilyId, LIST, MemberId};
use super::read::tokens::Read;
use super::units::{Piece, Translator, Unit};
use agoracle_syntax::ag::ast::*;
use agoracle_syntax::ag::build::{int, this, var};
use agoracle_syntax::{Source, Span, Symbol, ag};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// A declaration with the comments for it, and for each of its arms.
pub struct Entry {
    pub decl: Decl,
    /// The aspect that it is from.
    pub section: String,
    pub comment: Vec<String>,
    pub arms: Vec<Vec<String>>,
}

pub struct Writer<'t, 'p> {
    t: &'t mut Translator<'p>,
    units: BTreeSet<Unit>,
    entries: Vec<Entry>,
    /// The grafted attribute behind each nonterminal attribute, and whether it holds a list.
    grafts: BTreeMap<FamilyId, (Symbol, bool)>,
    section: String,
}

fn parsed(text: &str) -> Vec<Decl> {
    ag::parse(&Source::new("built-in", text)).expect("our own text parses").decls
}

/// The functions that say what Java's operators and library mean.
pub fn helpers() -> Vec<(Symbol, Decl, Vec<String>)> {
    let one = |text: &str| {
        let decl = parsed(text).remove(0);
        let DeclKind::Fun(function) = &decl.kind else { unreachable!("there are only functions") };
        let comment = text.lines().filter_map(|line| line.strip_prefix("// ")).map(String::from);
        (function.name.name.clone(), decl.clone(), comment.collect())
    };
    include_str!("../helpers.ag").split("\n\n").map(one).collect()
}

pub fn positions(units: &BTreeSet<Unit>) -> Vec<Symbol> {
    units
        .iter()
        .filter_map(|unit| if let Unit::Position(name) = unit { Some(name.clone()) } else { None })
        .collect()
}

fn arm(patterns: Vec<Pattern>, body: Expr, span: &Span) -> Arm {
    Arm { patterns, guard: None, body, span: span.clone() }
}

impl<'t, 'p> Writer<'t, 'p> {
    pub fn write(
        t: &'t mut Translator<'p>,
        units: BTreeSet<Unit>,
        root: ClassId,
    ) -> Read<Vec<Entry>> {
        let mut writer = Writer {
            t,
            units,
            entries: Vec::new(),
            grafts: BTreeMap::new(),
            section: String::new(),
        };
        let units = writer.units.clone();
        let families = units
            .iter()
            .filter_map(|unit| if let Unit::Family(id) = unit { Some(*id) } else { None });
        families.clone().try_for_each(|family| writer.name_graft(family))?;
        writer.shape(root)?;
        let first_member = |unit: &Unit| {
            writer.t.units[unit]
                .iter()
                .min_by_key(|&&id| (writer.t.program.members[id].aspect.is_empty(), id))
                .copied()
        };
        for (first, unit) in
            units.iter().filter_map(|unit| Some((first_member(unit)?, unit))).sorted().collect_vec()
        {
            writer.section = writer.t.program.members[first].aspect.clone();
            match *unit {
                Unit::Family(family) => writer.family(family, root)?,
                Unit::Function(member) => writer.function(member)?,
                _ => writer.rewrites(),
            }
        }
        for member in
            units.iter().flat_map(|unit| writer.t.units[unit].clone()).unique().collect_vec()
        {
            let own = &writer.t.program.members[member];
            let place = writer.entries.iter().rposition(|entry| entry.section == own.aspect);
            writer.section = own.aspect.clone();
            for function in writer.piece(member).functions.clone() {
                writer.add(DeclKind::Fun(function), &own.span, Vec::new(), Vec::new());
                let entry = writer.entries.pop().expect("it was added");
                writer.entries.insert(place.map_or(writer.entries.len(), |at| at + 1), entry);
            }
        }
        writer.section = "What JastAdd and Java provide".into();
        writer.provided();
        writer.add_helpers();
        let kinds = writer
            .kinds(AST_NODE)
            .into_iter()
            .map(|kind| writer.t.names.classes[kind].clone())
            .collect();
        let positions = writer.t.request.positions.len();
        writer.entries.iter_mut().for_each(|entry| finish(&mut entry.decl, &kinds, positions));
        Ok(writer.entries)
    }

    fn piece(&self, member: MemberId) -> &Piece {
        self.t.pieces[&member].as_ref().expect("nothing that is written was refused")
    }

    fn add(&mut self, kind: DeclKind, span: &Span, comment: Vec<String>, arms: Vec<Vec<String>>) {
        let (decl, section) = (Decl { kind, span: span.clone() }, self.section.clone());
        self.entries.push(Entry { decl, section, comment, arms });
    }

    fn add_text(&mut self, text: &str, comment: &str) {
        for (nth, decl) in parsed(text).into_iter().enumerate() {
            let comment = comment.lines().filter(|_| nth == 0).map(String::from).collect();
            self.add(decl.kind, &Span::default(), comment, Vec::new());
        }
    }

    fn navigates(&self) -> bool {
        self.units.contains(&Unit::Navigation)
    }

    /// Those of a class that the grammar has.
    fn kinds(&self, class: ClassId) -> Vec<ClassId> {
        let has_lists = self.grafts.values().any(|graft| graft.1);
        let is_there = |kind: &ClassId| {
            !CONTAINERS.contains(kind) || self.navigates() || *kind == LIST && has_lists
        };
        self.t.program.classes[class].kinds.iter().copied().filter(is_there).collect()
    }

    fn sort(&self, class: ClassId) -> Ident {
        if class == AST_NODE { "_".into() } else { self.t.names.sorts[class].clone().into() }
    }

    fn pattern(&self, class: ClassId) -> Pattern {
        if class == AST_NODE { Pattern::Any } else { Pattern::Named(self.sort(class)) }
    }

    fn add_helpers(&mut self) {
        let small = self
            .t
            .small
            .iter()
            .map(|(name, text)| (name.clone(), parsed(text).remove(0), Vec::new()));
        let mut unused = small.chain(helpers()).collect_vec();
        for at in 0.. {
            let Some(entry) = self.entries.get_mut(at) else { break };
            let bodies = entry.decl.bodies_mut();
            let called =
                bodies.iter().flat_map(|body| body.within()).filter_map(|e| match &e.kind {
                    ExprKind::Call(name, _) => Some(name.name.clone()),
                    _ => None,
                });
            let called: BTreeSet<Symbol> = called.collect();
            for (_, decl, comment) in unused.extract_if(.., |one| called.contains(&one.0)) {
                self.add(decl.kind, &Span::default(), comment, Vec::new());
            }
        }
    }
}

/// Leaves out `self.`, and places each expression where its equation stands.
fn finish(decl: &mut Decl, kinds: &BTreeSet<Symbol>, positions: usize) {
    let names = |params: &[Param]| params.iter().map(|param| param.name.name.clone()).collect_vec();
    let mut bodies: Vec<(&mut Expr, Vec<Symbol>, Span)> = Vec::new();
    match &mut decl.kind {
        DeclKind::Fun(FunDecl { params, body, .. }) => {
            params
                .iter_mut()
                .filter(|it| &*it.name.name == "self")
                .for_each(|it| it.name = "this".into());
            substitute(body, "self", &var("this"));
            bodies.push((body, Vec::new(), decl.span.clone()));
        }
        DeclKind::Coll(coll) => {
            for Contribution { value, target, condition, span, .. } in &mut coll.contributions {
                bodies.extend(
                    [value, target]
                        .into_iter()
                        .chain(condition)
                        .map(|e| (e, Vec::new(), span.clone())),
                );
            }
        }
        other => {
            let (params, arms) = match other {
                DeclKind::Attr(attr) => (names(&attr.params), &mut attr.arms),
                DeclKind::Refine(Refinement { change: Change::Attr(_, _, arms), .. }) => {
                    (Vec::new(), arms)
                }
                _ => return,
            };
            for Arm { patterns, guard, body, span } in arms {
                let indices = patterns.iter().filter_map(|it| match it {
                    Pattern::Position { index, .. } => Some(index.as_ref()?.name.clone()),
                    _ => None,
                });
                let bound = indices.chain(params.clone()).collect_vec();
                bodies.extend(
                    guard.iter_mut().chain([body]).map(|e| (e, bound.clone(), span.clone())),
                );
            }
        }
    }
    while let Some((e, bound, span)) = bodies.pop() {
        match &mut e.kind {
            ExprKind::Member(node, name, args)
                if **node == this() && !bound.contains(&name.name) =>
            {
                let (name, args) = (name.clone(), std::mem::take(args));
                e.kind =
                    if args.is_empty() { ExprKind::Var(name) } else { ExprKind::Call(name, args) };
            }
            ExprKind::Call(name, args) if kinds.contains(&name.name) => {
                args.extend(vec![int(0); positions])
            }
            _ => {}
        }
        e.span = span.clone();
        let binders = e.binders();
        let operands = e.operands_mut().into_iter().zip(binders);
        bodies.extend(
            operands.map(|(operand, inner)| (operand, [&bound[..], &inner].concat(), span.clone())),
        );
    }
}
