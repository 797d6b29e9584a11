//! The search for directions under which each production defines all that it must.
//!
//! An attribute has one direction at all the kinds that can stand in one field, and may have the
//! other elsewhere. A definition is an equality in which the defined attribute stands alone.

use super::circularity::{Occurrence, may_be_circular, occurrences};
use super::{Definition, Definitions};
use agoracle_syntax::assignment::{AttrId, Holder, Relation, Side, System};
use agoracle_syntax::classical::Which;
use agoracle_syntax::{Diagnostic, KindId, Sort};
use itertools::Itertools;

/// Of partial choices of directions.
const MOST_TRIED: usize = 20_000;

/// The error tells why the system is no attribute grammar.
pub fn orient(system: &System) -> Result<Definitions<'_>, Diagnostic> {
    let (kinds, shape) = (system.kinds_in_inputs(), &system.grammar.shape);
    let fields = kinds.iter().flat_map(|&kind| &shape.kind(kind).fields);
    let sorts = fields.filter_map(|field| field.sort()).collect_vec();
    let mut groups: Vec<(AttrId, Vec<KindId>)> = Vec::new();
    for (attr, attribute) in system.attributes.iter().enumerate() {
        for sort in &sorts {
            let mut own =
                sort.kinds.iter().copied().filter(|&kind| attribute.is_on(kind)).collect_vec();
            let overlaps = |(other, kinds): &mut (AttrId, Vec<KindId>)| {
                *other == attr && kinds.iter().any(|&kind| sort.contains(kind))
            };
            own.extend(groups.extract_if(.., overlaps).flat_map(|(_, kinds)| kinds));
            groups.extend(
                (!own.is_empty()).then(|| (attr, own.into_iter().sorted().dedup().collect())),
            );
        }
    }
    let is_inherited = vec![None; groups.len()];
    let mut search =
        Search { system, kinds, sorts, groups, is_inherited, tried: 0, obstacle: None };
    search
        .definitions()
        .map_err(|lack| search.refusal(lack.1, format!("has no definition: {}", lack.0)))?;
    // An attribute that can go neither way, whatever the others do, is the plainest reason.
    for group in 0..search.groups.len() {
        let [up, down] = [Some(false), Some(true)].map(|direction| {
            search.is_inherited[group] = direction;
            search.definitions().err()
        });
        search.is_inherited[group] = None;
        if let Some((up, down)) = up.zip(down) {
            return Err(search.neither(group, &up.0, &down.0));
        }
    }
    search.extend(0).ok_or_else(|| match search.obstacle {
        Some((_, obstacle)) if search.tried < MOST_TRIED => obstacle,
        _ => Diagnostic::plain(format!(
            "none of the {MOST_TRIED} choices of directions that were tried will do"
        )),
    })
}

/// What a production does not define, in words, and the attribute.
type Lack = (String, AttrId);

struct Search<'s> {
    system: &'s System,
    kinds: Vec<KindId>,
    /// Of the fields of those kinds.
    sorts: Vec<&'s Sort>,
    /// Each an attribute, with kinds at which it has one direction.
    groups: Vec<(AttrId, Vec<KindId>)>,
    is_inherited: Vec<Option<bool>>,
    tried: usize,
    /// What was in the way after the most choices, with their number.
    obstacle: Option<(usize, Diagnostic)>,
}

impl<'s> Search<'s> {
    fn extend(&mut self, group: usize) -> Option<Definitions<'s>> {
        let mut lacks = Vec::new();
        let obstacle = if group == self.groups.len() {
            let definitions = self.definitions().ok()?;
            let Some((kind, attr)) = may_be_circular(self.system, &definitions) else {
                return Some(definitions);
            };
            let kind = &self.system.grammar.shape.kind(kind).name;
            self.refusal(
                attr,
                format!(
                    "may depend on itself at `{kind}`, in the directions that the relations allow"
                ),
            )
        } else {
            for direction in [false, true] {
                self.tried += 1;
                self.is_inherited[group] = Some(direction);
                match (self.tried < MOST_TRIED).then(|| self.definitions())? {
                    Ok(_) if let Some(found) = self.extend(group + 1) => return Some(found),
                    Ok(_) => {}
                    Err((lack, _)) => lacks.push(lack),
                }
            }
            self.is_inherited[group] = None;
            let [up, down] = &lacks[..] else { return None };
            self.neither(group, up, down)
        };
        if self.obstacle.as_ref().is_none_or(|(depth, _)| *depth < group) {
            self.obstacle = Some((group, obstacle));
        }
        None
    }

    fn refusal(&self, attr: AttrId, problem: String) -> Diagnostic {
        let attribute = &self.system.attributes[attr];
        Diagnostic::new(&attribute.span, format!("`{}` {problem}", attribute.name))
            .with_help("an equality defines an attribute that stands alone on one of its sides")
    }

    fn neither(&self, group: usize, up: &str, down: &str) -> Diagnostic {
        self.refusal(
            self.groups[group].0,
            format!("is not synthesized, since {up}; nor inherited, since {down}"),
        )
    }

    fn direction(&self, attr: AttrId, kinds: &[KindId]) -> Option<bool> {
        let is_its = |(other, own): &(AttrId, Vec<KindId>)| {
            *other == attr && kinds.iter().any(|it| own.contains(it))
        };
        self.is_inherited[self.groups.iter().position(is_its)?]
    }

    /// Under the directions that have been chosen. The other attributes count as given.
    fn definitions(&self) -> Result<Definitions<'s>, Lack> {
        let (system, shape) = (self.system, &self.system.grammar.shape);
        let mut all = vec![Vec::new(); shape.kinds.len()];
        for &kind in &self.kinds {
            // The relations for the root are like any others at a kind that is never a child.
            let is_top = self.sorts.iter().all(|sort| !sort.contains(kind));
            let own = |direction: bool| {
                let going = move |&attr: &AttrId| {
                    is_top || self.direction(attr, &[kind]) == Some(direction)
                };
                system.attributes_of(kind).filter(going).map(|attr| (None, attr))
            };
            let mut outputs = own(false).collect_vec();
            for (at, field) in (0..).zip(&shape.kind(kind).fields) {
                let goes_down = |&attr: &AttrId| {
                    field.sort().and_then(|it| self.direction(attr, &it.kinds)) == Some(true)
                };
                outputs.extend(
                    (0..system.attributes.len()).filter(goes_down).map(|attr| (Some(at), attr)),
                );
            }
            let (everywhere, at_root): (Vec<_>, Vec<_>) =
                system.relations[kind as usize].iter().partition(|one| is_top || !one.is_for_root);
            all[kind as usize] = self.define(kind, &everywhere, outputs, &shape.kind(kind).name)?;
            if shape.start.contains(kind) && !is_top {
                all[kind as usize].extend(self.define(
                    kind,
                    &at_root,
                    own(true).collect(),
                    "root",
                )?);
            }
        }
        Ok(all)
    }

    /// Defines each output from the inputs and from those that are defined already.
    fn define(
        &self,
        kind: KindId,
        relations: &[&'s Relation],
        mut outputs: Vec<Occurrence>,
        block: &str,
    ) -> Result<Vec<Definition<'s>>, Lack> {
        let system = self.system;
        let mut candidates = relations.iter().flat_map(|one| self.readings(one)).collect_vec();
        // What reads less of the children is less likely to close a cycle.
        candidates
            .sort_by_key(|one| one.source.reads().iter().filter(|it| it.of != Holder::Own).count());
        let mut defined = Vec::new();
        while let Some(&(field, attr)) = outputs.first() {
            let is_ready = |one: &&Definition| {
                let others = one.source.reads().into_iter();
                let others = others
                    .filter(|it| !matches!(it.of, Holder::Field(_, Which::Offset(by)) if by != 0));
                outputs.contains(&occurrences(system, kind, one.target)[0])
                    && (system.fixed_by(one.relation).is_some()
                        || others
                            .flat_map(|it| occurrences(system, kind, it))
                            .all(|it| !outputs.contains(&it)))
            };
            let Some(next) = candidates.iter().find(is_ready) else {
                let fields = &system.grammar.shape.kind(kind).fields;
                let holder =
                    field.map_or(String::new(), |at| format!("{}.", fields[at as usize].name));
                return Err((
                    format!(
                        "no relation of `{block}` gives `{holder}{}`",
                        system.attributes[attr].name
                    ),
                    attr,
                ));
            };
            outputs.retain(|one| *one != occurrences(system, kind, next.target)[0]);
            defined.push(*next);
        }
        Ok(defined)
    }

    /// The ways in which a relation can be a definition.
    fn readings(&self, relation: &'s Relation) -> Vec<Definition<'s>> {
        let system = self.system;
        let reading = |(alone, source): (&'s Side, &'s Side)| {
            let Side::Attribute(target) = *alone else { return None };
            let attribute = &system.attributes[target.attr];
            let fits = match source {
                Side::True => true,
                Side::Attribute(other) => system.attributes[other.attr].ty.fits(&attribute.ty),
                Side::Formula(id, _) => {
                    system.grammar.functions[*id as usize].ty.fits(&attribute.ty)
                }
            };
            // An equation applies only where its left side exists, so it may leave its right side open.
            let may = if relation.is_equation {
                relation.target() == Some(target)
            } else {
                attribute.is_free()
            };
            let is_once =
                relation.each.is_some() == matches!(target.of, Holder::Field(_, Which::Offset(_)));
            (fits && may && is_once).then_some(Definition { relation, target, source })
        };
        [(&relation.left, &relation.right), (&relation.right, &relation.left)]
            .into_iter()
            .filter_map(reading)
            .collect()
    }
}
