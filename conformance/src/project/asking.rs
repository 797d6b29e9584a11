//! Which questions a campaign asks about a tree, and what each is held to.

use super::Project;
use super::laws::Role;
use super::model::{AttributeId, Param};
use super::questions::{Question, name_in};
use agoracle_syntax::{Diagnostics, Tree, Value};
use fastrand::Rng;
use itertools::Itertools;

/// Of a large tree's questions, so many are drawn.
const MOST_QUESTIONS: usize = 400;
/// For one attribute at one node.
const MOST_TUPLES: usize = 3;

/// What the user asked for.
#[derive(Clone, Debug, Default)]
pub struct Asked {
    /// Each `NAME` or `NAME(ARGS)`. They are the entries, and no others are judged.
    pub attributes: Vec<String>,
    /// Whether an exception from any attribute is a finding.
    pub denies_errors: bool,
}

pub struct Asking {
    /// For each attribute. One that has none is not asked.
    pub roles: Vec<Option<Role>>,
    /// The calls whose arguments the user gave.
    given: Vec<(AttributeId, Vec<Value>)>,
}

impl Project {
    /// Those that the settings name, or else the root's collections and its lists of messages.
    pub(super) fn entries(&self) -> Vec<AttributeId> {
        let attributes = &self.model.attributes;
        if let Some(named) = &self.settings.entry {
            return named
                .iter()
                .flat_map(|word| self.attributes_named(word.get_ref()))
                .flatten()
                .collect();
        }
        let reports = |id: &AttributeId| {
            let (one, name) = (&attributes[*id], attributes[*id].name.to_lowercase());
            let is_messages = ["errors", "warnings", "problems", "diagnostics"]
                .iter()
                .any(|end| name.ends_with(end));
            one.params.is_empty() && (one.is_collection || is_messages)
        };
        let of_roots = self
            .shape()
            .start
            .kinds
            .iter()
            .flat_map(|&root| &self.model.attributes_of[root as usize]);
        of_roots.copied().unique().filter(reports).collect()
    }

    pub(super) fn is_ignored(&self, attribute: AttributeId) -> bool {
        let name = &self.model.attributes[attribute].name;
        // JastAdd's own attribute behind rewrites is not for anyone to call.
        name == "rewrittenNode" || self.settings.ignore.iter().any(|word| word.get_ref() == name)
    }

    /// A call with arguments that mean the same in every tree.
    pub(super) fn given_call(
        &self,
        call: &str,
    ) -> Result<Option<(AttributeId, Vec<Value>)>, Diagnostics> {
        let least = self.inputs().space.random(&mut Rng::with_seed(0), 0);
        let Some(tree) = least.filter(|_| name_in(call) != call.trim()) else { return Ok(None) };
        let (attribute, args) = self.parse_call(&tree, call)?;
        if args.iter().any(|arg| matches!(arg, Value::Node(_))) {
            let problem = agoracle_syntax::Diagnostic::plain("a node is not in every tree");
            return Err(problem.with_help("leave the arguments out, and nodes are tried").into());
        }
        Ok(Some((attribute, args)))
    }
}

impl Asking {
    pub fn new(project: &Project, asked: &Asked) -> Result<Asking, Diagnostics> {
        let named: Vec<Vec<AttributeId>> =
            asked.attributes.iter().map(|call| project.attributes_named(call)).try_collect()?;
        let given: Vec<_> = asked
            .attributes
            .iter()
            .map(|call| project.given_call(call))
            .flatten_ok()
            .try_collect()?;
        let (named, entries) = (named.concat(), project.entries());
        // In a large compiler, the others would take all the time.
        let bystander = (!project.is_large()).then_some(Role::Bystander);
        let role = |id: AttributeId| match () {
            () if named.contains(&id) => Some(Role::Entry),
            () if project.is_ignored(id) => None,
            () if !named.is_empty() => bystander,
            () if entries.contains(&id) => Some(Role::Entry),
            () if asked.denies_errors => Some(Role::Strict),
            () => Some(Role::Plain),
        };
        Ok(Asking { roles: (0..project.model.attributes.len()).map(role).collect(), given })
    }

    pub fn is_judged(&self, attribute: AttributeId) -> bool {
        self.roles[attribute] > Some(Role::Bystander)
    }

    pub fn has_questions(&self, project: &Project, tree: &Tree) -> bool {
        tree.nodes().any(|node| {
            let mut own = project.model.attributes_of[tree.kind(node) as usize].iter();
            own.any(|&one| self.is_judged(one) && project.has_attribute(tree, node, one))
        })
    }

    /// Whether some attribute has parameters that only a call can supply well.
    pub fn wants_calls(&self, project: &Project) -> bool {
        let takes = |(one, role): (&super::model::Attribute, &Option<Role>)| {
            *role > Some(Role::Bystander)
                && one.params.iter().any(|param| matches!(param, Param::Int | Param::Other))
        };
        project.model.attributes.iter().zip(&self.roles).any(takes)
    }

    /// The questions whose arguments the tree suggests, in preorder.
    pub fn questions(&self, project: &Project, tree: &Tree) -> Vec<(Question, Role)> {
        let (suggested, rng) = (project.suggested(tree), &mut Rng::with_seed(tree.size() as u64));
        let mut all = Vec::new();
        for node in tree.nodes() {
            for &attribute in &project.model.attributes_of[tree.kind(node) as usize] {
                let Some(role) =
                    self.roles[attribute].filter(|_| project.has_attribute(tree, node, attribute))
                else {
                    continue;
                };
                let given = self
                    .given
                    .iter()
                    .filter(|(one, _)| *one == attribute)
                    .map(|(_, args)| args.clone());
                let (tuples, role) = match given.collect_vec() {
                    none if none.is_empty() => (
                        project.arguments(tree, attribute, &suggested, (MOST_TUPLES, rng)),
                        guessed(role, &project.model.attributes[attribute].params),
                    ),
                    given => (given, role),
                };
                all.extend(
                    tuples.into_iter().map(|args| (Question { node, attribute, args }, role)),
                );
            }
        }
        if all.len() > MOST_QUESTIONS {
            let mut ranked =
                all.drain(..).map(|one| (one.1 != Role::Entry, rng.u32(..), one)).collect_vec();
            ranked.sort_by_key(|(is_lesser, lot, _)| (*is_lesser, *lot));
            all.extend(ranked.into_iter().take(MOST_QUESTIONS).map(|(.., one)| one).sorted());
        }
        all
    }
}

/// A number from a token may be no index, and a node may not be one that a caller would pass.
fn guessed(role: Role, params: &[Param]) -> Role {
    match role {
        _ if params.contains(&Param::Int) => role.min(Role::Guess),
        Role::Strict if params.iter().any(|param| matches!(param, Param::Node(_))) => Role::Plain,
        _ => role,
    }
}
