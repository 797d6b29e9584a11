//! The parts that an attribute may need, each translated by itself.

use super::Request;
use super::body::{Body, UNSET, Value, dot, fail};
use super::facts::Facts;
use super::flow::tidy::Tidy;
use super::names::Names;
use super::program::{AST_NODE, CONTAINERS, ClassId, FamilyId, MemberId, PROXY, Program};
use super::read::aspects::{Contribution, Role};
use super::read::tokens::Read;
use super::types::Ty;
use agoracle_syntax::ag::ast::{Expr, ExprKind, FunDecl};
use agoracle_syntax::ag::build::*;
use agoracle_syntax::{Diagnostic, Symbol};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Family(FamilyId),
    /// A member that is called without dispatch.
    Function(MemberId),
    Record(ClassId),
    Rewrites,
    /// `getParent` and `getChild`, which see lists and options as nodes.
    Navigation,
    ClassNames,
    /// A place in the source text.
    Position(Symbol),
}

/// One member's Java as `.ag`. A declaration's body is its bottom.
#[derive(Clone, Default)]
pub struct Piece {
    pub body: Option<Expr>,
    pub condition: Option<Expr>,
    pub target: Option<Expr>,
    pub index: Option<Symbol>,
    pub functions: Vec<FunDecl>,
    pub needs: BTreeSet<Unit>,
}

pub struct Translator<'p> {
    pub program: &'p Program,
    pub request: &'p Request<'p>,
    pub facts: Facts,
    pub names: Names,
    pub tidy: Tidy,
    /// The text of each small function that may be called.
    pub small: BTreeMap<Symbol, String>,
    /// What the member at hand has needed so far.
    pub needs: BTreeSet<Unit>,
    pub lifted: Vec<FunDecl>,
    pub open_records: Vec<ClassId>,
    pub pieces: BTreeMap<MemberId, Read<Piece>>,
    /// The members of each unit that was reached.
    pub units: BTreeMap<Unit, Vec<MemberId>>,
}

impl<'p> Translator<'p> {
    /// Translates these units and all that they need, until nothing more is learnt.
    pub fn run(program: &'p Program, request: &'p Request, names: &Names, roots: &[Unit]) -> Self {
        let mut facts = Facts::default();
        loop {
            let total =
                ["int32", "int64", "len", "set", "keys", "str", "copy", UNSET].map(Symbol::from);
            let total = total.into_iter().chain(names.classes.clone()).collect();
            let fields = names.fields().filter(|_| program.rewrites.is_empty()).cloned().collect();
            facts.have_grown = false;
            let mut pass = Translator {
                program,
                request,
                facts,
                names: names.clone(),
                tidy: Tidy { total, fields },
                small: BTreeMap::new(),
                needs: BTreeSet::new(),
                lifted: Vec::new(),
                open_records: Vec::new(),
                pieces: BTreeMap::new(),
                units: BTreeMap::new(),
            };
            let mut pending = roots.iter().rev().cloned().collect_vec();
            while let Some(unit) = pending.pop() {
                if !pass.units.contains_key(&unit) {
                    pending.extend(pass.reach(unit));
                }
            }
            if !pass.facts.have_grown {
                return pass;
            }
            facts = pass.facts;
        }
    }

    /// Translates a unit, and tells what it needs.
    fn reach(&mut self, unit: Unit) -> Vec<Unit> {
        let program = self.program;
        let members = match unit {
            Unit::Function(member) => vec![member],
            Unit::Rewrites => program.rewrites.clone(),
            Unit::Family(family) => {
                let chosen =
                    program.dispatch(family).into_iter().map(|(_, member)| member).collect_vec();
                let counts = |id: &MemberId| match &program.members[*id].role {
                    Role::Equation | Role::Method { .. } | Role::Getter(..) => chosen.contains(id),
                    _ => true,
                };
                let all = program.families[family].members.iter().copied().filter(counts);
                all.chain([program.families[family].head]).unique().collect()
            }
            _ => Vec::new(),
        };
        // What a refused member needs may yet teach something that lets it through.
        let mut before_refusal = Vec::new();
        for &member in &members {
            if !self.pieces.contains_key(&member) {
                (self.needs, self.lifted) = Default::default();
                let piece = self.piece(member);
                let (needs, functions) =
                    (std::mem::take(&mut self.needs), std::mem::take(&mut self.lifted));
                before_refusal.extend(needs.iter().filter(|_| piece.is_err()).cloned());
                self.pieces.insert(member, piece.map(|piece| Piece { needs, functions, ..piece }));
            }
        }
        self.units.insert(unit.clone(), members);
        self.needs_of(&unit).cloned().chain(before_refusal).collect()
    }

    pub fn needs_of(&self, unit: &Unit) -> impl Iterator<Item = &Unit> {
        self.units[unit]
            .iter()
            .flat_map(|member| &self.pieces[member])
            .flat_map(|piece| &piece.needs)
    }

    pub fn refusals_of(&self, unit: &Unit) -> impl Iterator<Item = &Diagnostic> {
        self.units[unit].iter().filter_map(|member| self.pieces[member].as_ref().err())
    }

    /// These units and all that they need.
    pub fn closure(&self, roots: impl IntoIterator<Item = Unit>) -> BTreeSet<Unit> {
        let (mut pending, mut all) = (Vec::from_iter(roots), BTreeSet::new());
        while let Some(unit) = pending.pop() {
            if all.insert(unit.clone()) {
                pending.extend(self.needs_of(&unit).cloned());
            }
        }
        all
    }

    fn piece(&mut self, id: MemberId) -> Read<Piece> {
        let (program, mut piece) = (self.program, Piece::default());
        let (member, class) = (&program.members[id], program.class_of(id));
        let refuse = |cause: &str| Err(Diagnostic::new(&member.span, cause));
        let mut body = Body::new(self, id);
        if let Role::Contribution(to) = &member.role {
            return contribution(&mut body, id, to);
        }
        let mut result = body.enter()?;
        match (&member.role, &member.code) {
            (Role::Syn { .. } | Role::Inh, code) if program.is_built(id) => {
                if code.is_some() || matches!(member.role, Role::Inh) {
                    return refuse("a nonterminal attribute that is circular or inherited");
                }
                // Otherwise no set of nodes could be gone through.
                self.signature(id)?.params.iter().for_each(|(_, slot)| self.spell(&slot.ty));
                return Ok(piece);
            }
            (Role::Syn { .. } | Role::Inh, Some(code)) => {
                body.has_equality(&result.ty, &member.span)?;
                let bottom = body.code(code, result)?;
                use ExprKind::*;
                let is_literal = |e: &Expr| {
                    matches!(
                        e.kind,
                        Bool(_) | Int(_) | Str(_) | Null | Negate(_) | List(_) | Set(_) | Map(_)
                    )
                };
                if !bottom.within().all(is_literal) {
                    return Err(Diagnostic::new(&code.span, "a bottom that is no constant"));
                }
                return Ok(Piece { body: Some(bottom), ..piece });
            }
            (Role::Coll { method, .. }, code) => {
                let declared = member.result.as_ref().expect("it has a type");
                let empty = code
                    .as_ref()
                    .map_or(body.new_collection(declared), |code| body.expression(code))?;
                let is_plain =
                    matches!(result.ty, Ty::Many(..)) && ["add", "addAll"].contains(&&**method);
                let empty = body.put(empty, &result, &member.span)?;
                return match is_plain && [list([]), ExprKind::Set(vec![]).into()].contains(&empty) {
                    true => Ok(Piece { body: Some(empty), ..piece }),
                    false => refuse(
                        "a collection attribute that is not an empty list or set with `add` or `addAll`",
                    ),
                };
            }
            (Role::Getter(..), _) => {
                let value = body.own_getter(&member.span)?;
                return Ok(Piece { body: Some(body.put(value, &result, &member.span)?), ..piece });
            }
            (Role::InhEquation { .. }, _) => {
                piece.index = program.index_of(id).map(|name| body.index(name));
                if class == AST_NODE || CONTAINERS.contains(&class) {
                    body.t.needs.insert(Unit::Navigation);
                }
            }
            (Role::Rewrite { .. }, _)
                if CONTAINERS.contains(&class)
                    || class == AST_NODE
                    || !member.result.as_ref().is_some_and(|ty| {
                        program.class_named(&ty.name).is_some_and(|it| it > PROXY)
                    }) =>
            {
                return refuse("a rewrite of a list or an option, or to one");
            }
            (Role::Rewrite { condition }, _) => {
                piece.condition =
                    condition.as_ref().map(|code| body.code(code, Ty::Bool.into())).transpose()?;
                result.ty = result.ty.built();
            }
            (Role::Constructor, _) => body.enter_constructor(id)?,
            (Role::Equation, _) if program.is_built(id) => result = result.ty.built().into(),
            _ => {}
        }
        let is_one_node = matches!(result.ty, Ty::Term(_));
        piece.body = member.code.as_ref().map(|code| body.code(code, result)).transpose()?;
        if let Some(built) = piece
            .body
            .as_mut()
            .filter(|_| is_one_node && member.params.is_empty() && program.is_built(id))
        {
            forbid_null(built);
        }
        Ok(piece)
    }

    pub fn family_name(&mut self, family: FamilyId) -> Symbol {
        let name = &self.program.members[self.program.families[family].head].name;
        self.names.families[family]
            .clone()
            .unwrap_or_else(|| self.names.once(family.to_string(), name))
    }

    /// The `inh` of a family that has other members too.
    pub fn inherited_name(&mut self, family: FamilyId) -> Symbol {
        let own = self.family_name(family);
        if self.program.is_only_inherited(family) {
            own
        } else {
            self.names.derived(&format!("{own}_inh"))
        }
    }

    pub fn function_name(&mut self, id: MemberId) -> Symbol {
        let member = &self.program.members[id];
        let wanted = match member.role {
            Role::Constructor => format!("new_{}", member.class),
            Role::Method { is_static: true, .. } if !self.names.is_taken(&member.name) => {
                member.name.clone()
            }
            _ if self.program.refined.values().contains(&id) => {
                format!("{}_{}", member.name, member.aspect)
            }
            _ => format!("{}_{}", member.name, member.class),
        };
        self.names.once(format!("member {id}"), &wanted)
    }

    /// Whether its methods take or give terms, which only a function can.
    pub fn builds(&mut self, family: FamilyId) -> Read<bool> {
        let signature = self.signature(self.program.families[family].head)?;
        Ok(signature
            .params
            .iter()
            .map(|it| &it.1)
            .chain([&signature.result])
            .any(|slot| slot.ty.has_terms()))
    }
}

/// JastAdd sets the parent of what a nonterminal attribute gives.
fn forbid_null(e: &mut Expr) {
    match &mut e.kind {
        ExprKind::If(_, then, otherwise) => {
            [then, otherwise].into_iter().for_each(|arm| forbid_null(arm))
        }
        ExprKind::Let(_, _, body) => forbid_null(body),
        ExprKind::Call(name, args) if &*name.name == "copy" && *args == [null()] => {
            *e = fail("null")
        }
        _ => {}
    }
}

fn contribution(body: &mut Body, id: MemberId, to: &Contribution) -> Read<Piece> {
    let program = body.t.program;
    let (member, collection) = (&program.members[id], program.declaration(id));
    let (class, code) = (program.class_of(id), member.code.as_ref().expect("it has a value"));
    if to.manner == "{" || class == AST_NODE || CONTAINERS.contains(&class) {
        return Err(Diagnostic::new(
            &member.span,
            "a survey of its own, or a contribution of lists and options",
        ));
    }
    let whole = body.t.signature(collection)?.result.ty;
    let (Ty::Many(_, item), Role::Coll { method, .. }) =
        (&whole, &program.members[collection].role)
    else {
        return Err(Diagnostic::new(&member.span, "a contribution to what is no list or set"));
    };
    let is_set = matches!(body.t.ag(&whole), agoracle_syntax::ag::ty::Ty::Set(_));
    let (value, span) = (body.expression(code)?, &code.span);
    let several = |body: &mut Body, value: Value, is_ordered: bool| match is_ordered {
        true => body.in_order(value, span),
        false => body.listed(value, span).map(|(expr, item, _)| (expr, item)),
    };
    // The value is always a list here.
    let value = match (to.manner, &**method) {
        ("nta", _) if matches!(value.ty, Ty::Many(..)) => value.expr,
        ("nta", _) if matches!(value.ty, Ty::Opt(_)) => {
            body.fill("if it == null then [] else [it]", [value.expr])
        }
        ("nta", _) => list([value.expr]),
        ("each", "addAll") => return Err(Diagnostic::new(span, "`each` with `addAll`")),
        ("each", _) | (_, "addAll") => {
            let (values, own) = several(body, value, !is_set)?;
            body.put(Value::new(null(), own), &(**item).clone().into(), span).map(|_| values)?
        }
        _ => list([body.put(value, &(**item).clone().into(), span)?]),
    };
    let condition =
        to.condition.as_ref().map(|code| body.code(code, Ty::Bool.into())).transpose()?;
    let target = to.target.as_ref().map(|code| {
        let target = body.expression(code)?;
        // A node contributes once to each target, however often it names it.
        let nodes = if to.has_targets {
            call("set", [several(body, target, false)?.0])
        } else {
            target.expr
        };
        Ok(nodes)
    });
    Ok(Piece {
        body: Some(body.t.tidy.tidy(value)),
        condition,
        target: target.transpose()?,
        ..Piece::default()
    })
}

/// The same attribute's other part, with the same arguments.
pub fn ask(name: &Symbol, params: &[agoracle_syntax::ag::ast::Param]) -> Expr {
    dot(this(), name, params.iter().map(|param| var(&param.name.name)).collect())
}
