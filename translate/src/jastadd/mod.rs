//! JastAdd's own notation as `.ag`. What cannot be said with the same meaning is refused.
//!
//! The way is: [`read`] the files, weave the [`program`], translate the [`body`] of each equation
//! that the wanted attributes need ([`units`]), turn its statements into an expression ([`flow`]),
//! and [`write`] the grammar. Its places are those of the project's files.

mod body;
mod facts;
mod flow;
mod names;
mod program;
mod read;
#[cfg(test)]
mod tests;
mod types;
mod units;
mod write;

pub use read::schema;

use agoracle_syntax::ag::ast::Module;
use agoracle_syntax::ag::{self, Grammar};
use agoracle_syntax::{Diagnostic, Diagnostics, Shape, Source, Span, Symbol};
use itertools::Itertools;
use names::Names;
use program::{FamilyId, OPT, Program};
use read::aspects::{Member, Role};
use std::collections::BTreeSet;
use std::sync::Arc;
use units::{Translator, Unit};

/// Every recursion is bounded by the nesting of the Java.
const STACK: usize = 256 << 20;

pub struct Sources<'a> {
    /// The `.ast`, `.jrag` and `.jadd` files, in the order in which JastAdd is given them.
    pub aspects: &'a [Arc<Source>],
    /// Plain classes, which the aspects may use.
    pub java: &'a [Arc<Source>],
    pub flags: &'a [String],
    pub root: &'a str,
}

#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// The names of attributes or methods. None means every attribute.
    pub wanted: &'a [String],
    /// Words that may name further attributes, which are wanted too if they translate.
    pub mentioned: &'a [String],
    /// Whether even strings that are only compared are `Str`.
    pub spells_all: bool,
    /// The source positions that are fields of every node. Any other is 0.
    pub positions: &'a [Symbol],
}

pub struct Translation {
    /// With those of the wanted attributes that translate, and all that they need.
    pub grammar: Arc<Grammar>,
    pub attributes: Vec<Attribute>,
    /// The wanted ones that do not translate, as `Class.name`.
    pub left_out: Vec<String>,
    pub refusals: Vec<Refusal>,
    pub equations: Equations,
    /// The source positions that it reads.
    pub positions: Vec<Symbol>,
    /// That of the grammar, with the project's names for all fields.
    pub shape: Shape,
    /// The kinds that have a rewrite.
    pub rewritten: Vec<String>,
    /// Whether a node may contribute to one collection at two targets.
    pub has_two_targets: bool,
    entries: Vec<write::Entry>,
}

/// An attribute or a method of the project, and what it became.
#[derive(Clone)]
pub struct Attribute {
    pub java: String,
    /// The simple names of its parameters' types.
    pub params: Vec<String>,
    pub name: Symbol,
    /// The kinds that have it.
    pub kinds: Vec<String>,
    /// Whether it gives an `Opt`, of which the translation has the content.
    pub is_opt: bool,
    /// Whether it gives the values of a map, which are no list in Java.
    pub is_bag: bool,
}

pub struct Refusal {
    pub span: Span,
    pub cause: String,
    /// How many equations and methods it stops by standing in them or in their types.
    pub stops: usize,
}

/// Of those that the wanted attributes have or reach, with contributions and rewrites.
#[derive(Clone, Copy, Default)]
pub struct Equations {
    pub all: usize,
    /// Those whose own code translates.
    pub translated: usize,
    /// Those that are in the grammar, since all that their attributes need translates too.
    pub kept: usize,
}

impl Translation {
    pub fn text(&self) -> Result<String, Diagnostics> {
        stacker::grow(STACK, || write::text(&self.entries))
    }
}

pub fn translate(sources: &Sources, request: &Request) -> Result<Translation, Diagnostics> {
    stacker::grow(STACK, || {
        let program = Program::read(sources)?;
        let root = program.known(sources.root, &Span::default())?;
        let names = Names::of(&program, write::helpers().into_iter().map(|helper| helper.0));
        let wanted = wanted(&program, request)?;
        let roots =
            wanted.iter().map(|&family| Unit::Family(family)).chain([Unit::Rewrites]).collect_vec();
        let mut translator = Translator::run(&program, request, &names, &roots);
        let blocked = blocked(&translator);
        let is_kept = |family: &FamilyId| {
            !blocked.contains(&Unit::Rewrites) && !blocked.contains(&Unit::Family(*family))
        };
        let (kept, left_out): (Vec<_>, Vec<_>) = wanted.into_iter().partition(is_kept);
        let rewrites = (!kept.is_empty()).then_some(Unit::Rewrites);
        let units =
            translator.closure(kept.iter().map(|&family| Unit::Family(family)).chain(rewrites));
        let (refusals, equations) = (refusals(&translator), count(&translator, &units));
        let families = units
            .iter()
            .filter_map(|unit| if let Unit::Family(id) = unit { Some(*id) } else { None });
        let attributes =
            families.filter(|id| kept.contains(id) || program.families[*id].is_attribute);
        let attributes = attributes.map(|family| attribute(&mut translator, family)).collect();
        let positions = write::positions(&units);
        let has_two_targets = has_two_targets(&translator, &units);
        let entries = write::Writer::write(&mut translator, units, root)?;
        let grammar =
            ag::check(Module { decls: entries.iter().map(|it| it.decl.clone()).collect() })
                .map_err(ill_typed)?;
        let heads =
            left_out.into_iter().map(|family| &program.members[program.families[family].head]);
        let is_asked =
            |head: &&Member| request.wanted.is_empty() || request.wanted.contains(&head.name);
        let left_out =
            heads.filter(is_asked).map(|head| format!("{}.{}", head.class, head.name)).collect();
        let rewritten =
            program.rewrites.iter().flat_map(|&id| &program.classes[program.class_of(id)].kinds);
        let rewritten =
            rewritten.map(|&kind| program.classes[kind].name.clone()).unique().collect();
        Ok(Translation {
            shape: names.as_in_project(&grammar.shape),
            rewritten,
            has_two_targets,
            grammar: grammar.into(),
            attributes,
            left_out,
            refusals,
            equations,
            positions,
            entries,
        })
    })
}

fn ill_typed(mut errors: Diagnostics) -> Diagnostics {
    for error in &mut errors.0 {
        error.message = format!("the translation of this is not valid .ag: {}", error.message);
        error.help = Some("if the project compiles, this is a fault in agoracle".into());
    }
    errors
}

fn wanted(program: &Program, request: &Request) -> Result<Vec<FamilyId>, Diagnostic> {
    let head = |family: FamilyId| &program.members[program.families[family].head];
    let all = (0..program.families.len())
        .filter(|&family| !matches!(head(family).role, Role::Getter(..)));
    if let Some(name) =
        request.wanted.iter().find(|name| all.clone().all(|family| head(family).name != **name))
    {
        let unknown = Diagnostic::plain(format!("the project has no attribute `{name}`"));
        return Err(unknown.suggesting(name, all.map(|family| &*head(family).name)));
    }
    let is_wanted = |family: &FamilyId| match request.wanted {
        [] => program.families[*family].is_attribute,
        names => names.iter().chain(request.mentioned).contains(&head(*family).name),
    };
    Ok(all.filter(is_wanted).collect())
}

/// The units that are refused, or need one that is.
fn blocked(translator: &Translator) -> BTreeSet<Unit> {
    let mut blocked = BTreeSet::new();
    loop {
        let is_blocked = |unit: &&Unit| {
            translator.refusals_of(unit).next().is_some()
                || translator.needs_of(unit).any(|it| blocked.contains(it))
        };
        let now: BTreeSet<Unit> = translator.units.keys().filter(is_blocked).cloned().collect();
        if now.len() == std::mem::replace(&mut blocked, now.clone()).len() {
            return blocked;
        }
    }
}

fn refusals(translator: &Translator) -> Vec<Refusal> {
    let members =
        translator.pieces.iter().map(|(&id, piece)| (&translator.program.members[id], piece));
    let refused = members.filter_map(|(member, piece)| {
        Some((piece.as_ref().err()?, member.is_equation() || !member.is_attribute()))
    });
    let place = |it: &Diagnostic| {
        (it.span.source().map(|file| file.name.clone()), it.span.bytes().start, it.message.clone())
    };
    let groups = refused.into_group_map_by(|(refusal, _)| place(refusal));
    let refusal = |(_, all): (_, Vec<(&Diagnostic, bool)>)| Refusal {
        span: all[0].0.span.clone(),
        cause: all[0].0.message.clone(),
        stops: all.iter().filter(|it| it.1).count(),
    };
    groups.into_iter().sorted_by(|a, b| a.0.cmp(&b.0)).map(refusal).collect()
}

fn count(translator: &Translator, kept: &BTreeSet<Unit>) -> Equations {
    let is_equation = |id: &&usize| translator.program.members[**id].is_equation();
    let all = translator.pieces.keys().filter(is_equation);
    Equations {
        all: all.clone().count(),
        translated: all.filter(|id| translator.pieces[id].is_ok()).count(),
        kept: kept
            .iter()
            .flat_map(|unit| &translator.units[unit])
            .filter(is_equation)
            .unique()
            .count(),
    }
}

fn has_two_targets(translator: &Translator, kept: &BTreeSet<Unit>) -> bool {
    let program = translator.program;
    kept.iter().any(|unit| {
        let aimed = translator.units[unit].iter().filter_map(|id| {
            Some((program.class_of(*id), translator.pieces[id].as_ref().ok()?.target.as_ref()?))
        });
        aimed.array_combinations().any(|[(a, one), (b, other)]| {
            one != other && (program.is_below(a, b) || program.is_below(b, a))
        })
    })
}

fn attribute(translator: &mut Translator, family: FamilyId) -> Attribute {
    let program = translator.program;
    let head = &program.members[program.families[family].head];
    let result = translator.signature(program.families[family].head).map(|it| it.result.ty);
    Attribute {
        is_bag: matches!(result, Ok(types::Ty::Many(var, _)) if translator.facts.has(var, facts::Fact::Bag)),
        java: head.name.clone(),
        params: head.erased_params().collect(),
        name: translator.family_name(family),
        kinds: program
            .dispatch(family)
            .iter()
            .map(|(kind, _)| program.classes[*kind].name.clone())
            .collect(),
        is_opt: head.result.as_ref().is_some_and(|ty| program.class_named(&ty.name) == Some(OPT)),
    }
}
