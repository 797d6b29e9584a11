//! A project as a family of cases, for campaigns and replays.

use super::asking::{Asked, Asking};
use super::fault::{Fault, NO_CYCLE};
use super::inputs::Input;
use super::judge::{Case, Judge, Judged};
use super::known::KnownFindings;
use super::laws::{Depth, Role};
use super::questions::Question;
use super::{Project, plain};
use agoracle_fuzz::campaign::{
    Candidates, CaseFile, Confirmed, Counters, Family, Judgement, Report, Shown, Sighting, Size,
    VALUES,
};
use agoracle_oracle::{Check, Verdict};
use agoracle_syntax::data::{self, Format};
use agoracle_syntax::{Diagnostic, Diagnostics, Source, Span};
use arbitrary::Unstructured;
use itertools::Itertools;
use std::path::{Path, PathBuf};

pub const NOTATION: &str = "jastadd";
const THROWN: &str = "exceptions that are no findings";
const KNOWN: &str = "known findings";
const MOST_NAMED: usize = 12;

pub struct Cases {
    judge: Judge,
    known: KnownFindings,
    /// The project's path as case files give it.
    reference: String,
    asked: Asked,
}

/// The project that a case file names, and what is to be asked of it. `file_path` is the file's.
pub fn project_of(
    file: &CaseFile,
    file_path: &Path,
) -> Result<(PathBuf, Vec<String>), Diagnostics> {
    let missing = || file.header_problem("project", "the case file has no `project:` line");
    let named = Path::new(file.header("project").ok_or_else(missing)?);
    let script = file.section("script")?;
    let calls = script.text.lines().filter_map(|line| Some(action(line)?.2.to_string()));
    let project = real_path(&file_path.parent().unwrap_or(Path::new("")).join(named));
    Ok((relative(&project, Path::new(".")), calls.collect()))
}

/// The verb, the path and the call of a line of a script.
fn action(line: &str) -> Option<(&str, &str, &str)> {
    let (verb, rest) = line.trim().split_once(char::is_whitespace)?;
    let (path, call) = rest.trim_start().split_once(char::is_whitespace)?;
    Some((verb, path, call.trim()))
}

/// A script says of each question whether it may throw.
const VERBS: [(&str, Role); 4] = [
    ("ask", Role::Plain),
    ("need", Role::Entry),
    ("try", Role::Guess),
    ("disturb", Role::Bystander),
];

impl Cases {
    /// Case files will be saved in `folder`.
    pub fn new(
        project: Project,
        asked: Asked,
        known: KnownFindings,
        folder: &Path,
    ) -> Result<Cases, Diagnostics> {
        let asking = Asking::new(&project, &asked)?;
        let reference = relative(&project.path, folder);
        let reference = reference.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        Ok(Cases { judge: Judge::new(project, asking), known, reference, asked })
    }

    fn project(&self) -> &Project {
        &self.judge.project
    }

    fn case(&self, input: Input, dared: Option<String>, depth: Depth) -> Option<Case> {
        let has_questions = self.judge.asking.has_questions(self.project(), &input.tree);
        has_questions.then_some(Case { input, script: None, dared, depth })
    }

    fn sighting(&self, case: &Case, fault: &Fault, is_shown: bool) -> Sighting {
        let detail =
            if is_shown { self.project().describe(&case.input.tree, fault) } else { String::new() };
        Sighting { law: fault.law, symptom: fault.symptom.clone(), detail, denied: true }
    }

    fn file(&self, input: &Input, script: &[(Question, Role)]) -> CaseFile {
        let (project, tree) = (self.project(), &input.tree);
        let line = |(question, role): &(Question, Role)| {
            let verb = VERBS.iter().find(|(_, one)| one == role).map_or("need", |(verb, _)| verb);
            format!(
                "{verb} {} {}",
                project.path_text(tree, question.node),
                project.call_text(tree, question)
            )
        };
        let file = CaseFile::new(NOTATION).with_header("project", &self.reference);
        let file = match &input.source {
            Some(source) => file.with_section("source", source),
            None => file.with_section("tree", data::term(project.shape(), tree)),
        };
        file.with_section("script", script.iter().map(line).join("\n"))
    }

    fn count(&self, judged: &Judged, judgement: &mut Judgement, counters: &mut Counters) {
        let attributes = &self.project().model.attributes;
        let mut values = vec![0; attributes.len()];
        for ((question, role), answer) in judged.questions.iter().zip(&judged.examined.answers) {
            let (attribute, failure) = (&attributes[question.attribute], answer.failure());
            let is_undefined = answer.is_absent()
                || failure.as_ref().is_some_and(|one| attribute.is_undefined(one));
            if *role == Role::Bystander || is_undefined {
                continue;
            }
            judgement.questions.asked += 1;
            judgement.questions.compared += 1;
            judgement.questions.values += u64::from(answer.is_value());
            values[question.attribute] += u64::from(answer.is_value());
            if *role == Role::Plain && failure.is_some_and(|one| !one.how.diverges()) {
                counters.count(THROWN, attribute.name.clone());
            }
        }
        // A tree on which nothing is defined must not pass for one that was checked.
        if judgement.questions.asked == 0 && !judged.is_broken {
            (judgement.questions.asked, judgement.questions.empty) = (1, 1);
        }
        let judged = (0..attributes.len()).filter(|&one| self.judge.asking.is_judged(one));
        judged.for_each(|one| counters.add(VALUES, attributes[one].name.clone(), values[one]));
    }
}

fn relative(path: &Path, folder: &Path) -> PathBuf {
    let way = pathdiff::diff_paths(real_path(path), real_path(folder)).unwrap_or(path.into());
    if way == Path::new("") { ".".into() } else { way }
}

/// A path that need not exist yet, with the links of what does exist followed.
fn real_path(path: &Path) -> PathBuf {
    let whole = super::compile::absolute(path);
    let real = whole
        .ancestors()
        .find_map(|above| Some(above.canonicalize().ok()?.join(whole.strip_prefix(above).ok()?)));
    real.map_or(whole, |real| real.components().collect())
}

fn listed(names: impl Iterator<Item = impl std::fmt::Display>) -> Option<String> {
    let names = names.collect_vec();
    let more =
        names.len().checked_sub(MOST_NAMED + 1).map(|more| format!(" and {} more", more + 1));
    (!names.is_empty())
        .then(|| names.iter().take(MOST_NAMED).join(", ") + &more.unwrap_or_default())
}

impl Family for Cases {
    type Case = Case;

    fn notation(&self) -> &'static str {
        NOTATION
    }

    fn subject(&self) -> String {
        let path = real_path(&self.project().path);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let attributes = self.asked.attributes.iter().map(|one| format!(" --attr {one}")).join("");
        let deny = if self.asked.denies_errors { " --deny error" } else { "" };
        format!("{name} ({}){attributes}{deny}", self.project().fingerprint())
    }

    fn sampled(&self) -> Vec<&'static str> {
        vec!["larger trees", "tokens", "arguments", "orders of questions"]
    }

    fn generate(&self, u: &mut Unstructured) -> arbitrary::Result<Case> {
        self.nth(u.arbitrary()?, u.arbitrary::<u16>()?.into())
            .ok_or(arbitrary::Error::IncorrectFormat)
    }

    fn nth(&self, seed: u64, number: u64) -> Option<Case> {
        let input = match self.project().inputs().nth(seed, number)? {
            Ok(sample) => sample.clone(),
            Err(tree) => self.judge.as_parsed(tree)?,
        };
        // A large compiler takes long over each tree, and it is crashes that are rare there.
        let is_brief = self.project().is_large() && !number.is_multiple_of(5);
        self.case(input, None, if is_brief { Depth::Brief } else { Depth::Usual })
    }

    fn judge(&self, case: &Case, counters: &mut Counters) -> Judgement {
        let is_saved = case.script.is_some();
        let (judged, mut judgement) = (self.judge.judge(case, is_saved), Judgement::default());
        self.count(&judged, &mut judgement, counters);
        judgement.limited = judged.is_cut_short;
        judgement.questions.asked += u64::from(judged.is_broken);
        judgement.questions.limited += u64::from(judged.is_broken);
        // Nothing that was asked of this tree can have failed to end, or it would be a fault.
        judgement.checks.extend(
            (!judged.is_broken)
                .then_some(Check { law: NO_CYCLE, verdict: Verdict::Holds })
                .filter(|_| !is_saved),
        );
        judgement.checks.extend(
            judged.examined.checked.iter().map(|&law| Check { law, verdict: Verdict::Holds }),
        );
        for fault in &judged.examined.faults {
            match self.known.entry_for(fault) {
                Some(entry) => counters.count(KNOWN, entry),
                None => {
                    judgement
                        .checks
                        .push(Check { law: fault.law, verdict: Verdict::Fails(String::new()) });
                    judgement.sightings.push(self.sighting(case, fault, is_saved));
                }
            }
        }
        judgement
    }

    fn smaller<'a>(&'a self, case: &'a Case) -> Candidates<'a, Case> {
        Box::new(self.smaller_from(case, 0).map(|(_, case)| case))
    }

    fn smaller_from<'a>(
        &'a self,
        case: &'a Case,
        position: usize,
    ) -> Candidates<'a, (usize, Case)> {
        let (space, tree) = (&self.project().inputs().space, case.input.editable());
        let dared = case.dared.clone().or_else(|| self.judge.stuck_on(&case.input.tree));
        let trees = space.smaller(tree).chain(std::iter::once_with(|| space.renamed(tree)));
        Box::new(trees.enumerate().skip(position).filter_map(move |(position, tree)| {
            Some((position, self.case(self.judge.as_parsed(tree)?, dared.clone(), case.depth)?))
        }))
    }

    fn size(&self, case: &Case) -> Size {
        let (space, tree) = (&self.project().inputs().space, case.input.editable());
        let text = data::term(&space.shape, tree).len()
            + case.input.source.as_ref().map_or(0, String::len);
        let rest = 2 * text + usize::from(space.renamed(tree) != *tree);
        Size { nodes: case.input.tree.size(), rest, ..Size::default() }
    }

    fn most_shrunk(&self) -> usize {
        // Where every tree up to some size is listed, the smallest case is already among the first.
        1 + usize::from(!self.project().is_large())
    }

    fn show(&self, case: &Case) -> Shown {
        let term = data::term(self.project().shape(), &case.input.tree);
        Shown { term, source: self.project().source_of(&case.input) }
    }

    fn confirm(&self, case: &Case, sighting: Sighting) -> Option<Confirmed> {
        let is_it = |fault: &&Fault| {
            let is_effect = fault.involved.contains(&sighting.symptom)
                && (fault.law == NO_CYCLE) == (sighting.law == NO_CYCLE);
            (fault.law, &fault.symptom) == (sighting.law, &sighting.symptom) || is_effect
        };
        let dared = case.dared.clone().or_else(|| self.judge.stuck_on(&case.input.tree));
        let judged = self.judge.judge(&Case { dared, ..case.clone() }, true);
        let faults = &judged.examined.faults;
        // Chance can pass for an order, until the question is asked often enough.
        let same_attribute =
            || faults.iter().find(|one| one.symptom == sighting.symptom && one.alone.is_some());
        let fault = faults
            .iter()
            .find(is_it)
            .or_else(same_attribute)
            .filter(|one| self.known.entry_for(one).is_none())?;
        let with_role = |question: &Question| {
            let role =
                judged.questions.iter().find(|(one, _)| one == question).map(|(_, role)| *role);
            (question.clone(), role.unwrap_or(Role::Plain))
        };
        let sighting = self.sighting(case, fault, true);
        Some(Confirmed {
            file: self.file(&case.input, &fault.questions().map(with_role).collect_vec()),
            test: Some(self.project().junit(&case.input, fault, &sighting.detail)),
            causes: fault
                .involved
                .iter()
                .filter(|_| fault.law == NO_CYCLE)
                .chain([&fault.symptom])
                .cloned()
                .collect(),
            sighting,
        })
    }

    fn notes(&self, report: &Report) -> Vec<String> {
        let (project, inputs) = (self.project(), self.project().inputs());
        let counted =
            |group: &str| report.counters.get(group).into_iter().flatten().map(|(name, _)| name);
        let covered =
            inputs.covered(report.cases + report.discarded).filter(|_| report.shard.is_none());
        let tried = covered.map(|size| {
            let trees = u64::try_from(inputs.space.count_up_to(size)).unwrap_or(u64::MAX);
            let trees = agoracle_fuzz::campaign::grouped(trees);
            format!("Every tree of up to {size} nodes was tried ({trees}), up to renaming and with each token's first values.")
        });
        let entries = project.model.attributes.iter().zip(&self.judge.asking.roles);
        let entries = entries
            .filter(|(_, role)| **role == Some(Role::Entry))
            .map(|(one, _)| &one.name)
            .unique();
        let entries = match listed(entries) {
            _ if self.asked.denies_errors && self.asked.attributes.is_empty() => {
                "No attribute may throw.".into()
            }
            Some(names) => format!("The entry attributes, which may not throw: {names}."),
            None => "There is no entry attribute, so no exception is a finding; --attr names one."
                .into(),
        };
        let skipped = inputs.skipped.keys().map(|&kind| &project.model.class(kind).name);
        let unmet = self.known.entries().filter(|entry| !counted(KNOWN).contains(entry));
        let lines = [
            tried,
            Some(entries),
            listed(counted(THROWN)).map(|names| {
                format!("These throw, which --attr or --deny error makes a finding: {names}.")
            }),
            listed(skipped)
                .map(|names| format!("Kinds that no tree has (`check` says why): {names}.")),
            listed(inputs.refused.iter().map(|(name, _)| name))
                .map(|names| format!("Samples that were not used: {names}.")),
            listed(counted(KNOWN)).map(|names| format!("Known findings that were met: {names}.")),
            listed(unmet)
                .filter(|_| report.shard.is_none())
                .map(|names| format!("Known findings that were not met: {names}.")),
            project.caching_note(),
        ];
        lines.into_iter().flatten().chain(self.judge.troubles()).collect()
    }

    fn write(&self, case: &Case) -> CaseFile {
        let drawn = || self.judge.asking.questions(self.project(), &case.input.tree);
        self.file(&case.input, &case.script.clone().unwrap_or_else(drawn))
    }

    fn read(&self, file: &CaseFile) -> Result<Case, Diagnostics> {
        let project = self.project();
        let input = match file.sections().find(|(name, _)| *name == "source") {
            Some((_, text)) => project
                .parse_input(&Source::new("its source", format!("{text}\n")), Format::Source)?,
            None => project.parse_input(&file.section("tree")?, Format::Term)?,
        };
        let script = file.section("script")?;
        let question = |line: &str| {
            let start = line.as_ptr() as usize - script.text.as_ptr() as usize;
            let span = Span::new(&script, start..start + line.len());
            let here =
                |problem: Diagnostics| Diagnostic { span: span.clone(), ..problem.0[0].clone() };
            let known = action(line).and_then(|(verb, path, call)| {
                Some((VERBS.iter().find(|one| one.0 == verb)?.1, path, call))
            });
            let (role, path, call) = known.ok_or_else(|| {
                here(plain("expected ask, need, try or disturb, a path and a call"))
            })?;
            let node = project.parse_node(&input.tree, path).map_err(here)?;
            let (attribute, args) = project.parse_call(&input.tree, call).map_err(here)?;
            if !project.has_attribute(&input.tree, node, attribute) {
                return Err(here(plain(format!("the node at {path} has no `{call}`"))));
            }
            Ok((Question { node, attribute, args }, role))
        };
        let script = script
            .text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(question)
            .try_collect()?;
        Ok(Case { input, script: Some(script), dared: None, depth: Depth::Thorough })
    }
}
