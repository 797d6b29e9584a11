//! Judging tree after tree, though some question hangs or ends the JVM.

use super::Project;
use super::answer::How;
use super::asking::Asking;
use super::fault::{Fault, NO_CYCLE, NO_ERROR};
use super::inputs::Input;
use super::laws::{Depth, Examined, Role, Stop, Trial};
use super::probe::{Build, Fields, Probe, Step};
use super::questions::Question;
use agoracle_syntax::Tree;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A hang must last so many times as long again before it is believed.
const PATIENCE_TO_CONFIRM: u32 = 3;
const MOST_CALLS: usize = 100;

#[derive(Clone, Debug)]
pub struct Case {
    pub(super) input: Input,
    /// Those of a saved case. Otherwise the tree decides.
    pub(super) script: Option<Vec<(Question, Role)>>,
    /// The attribute that hung on the tree that this one is shrunk from.
    pub(super) dared: Option<String>,
    pub(super) depth: Depth,
}

pub struct Judge {
    pub project: Project,
    pub asking: Asking,
    wants_calls: bool,
    troubles: Mutex<Troubles>,
}

/// A hang costs seconds, so what has hung once is not asked on later trees.
#[derive(Default)]
struct Troubles {
    muted: BTreeSet<String>,
    dropped: BTreeSet<Build>,
    /// The attribute that hung on each tree, which is asked again while that tree is shrunk.
    stuck: BTreeMap<Tree, String>,
    /// The first of each sort of trouble that is no finding.
    notes: BTreeMap<&'static str, String>,
}

#[derive(Default)]
pub struct Judged {
    pub questions: Vec<(Question, Role)>,
    pub examined: Examined,
    /// The tree could not be built, or the JVM broke.
    pub is_cut_short: bool,
    pub is_broken: bool,
}

impl Judge {
    pub fn new(project: Project, asking: Asking) -> Judge {
        Judge {
            wants_calls: asking.wants_calls(&project),
            project,
            asking,
            troubles: Mutex::default(),
        }
    }

    fn state(&self) -> MutexGuard<'_, Troubles> {
        self.troubles.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, sort: &'static str, note: String) {
        self.state().notes.entry(sort).or_insert(note);
    }

    pub fn stuck_on(&self, tree: &Tree) -> Option<String> {
        self.state().stuck.get(tree).cloned()
    }

    /// What was left out along the way, in sentences.
    pub fn troubles(&self) -> Vec<String> {
        let state = self.state();
        let muted = state
            .muted
            .iter()
            .map(|name| format!("`{name}` was no longer asked once it had hung or ended the JVM."));
        let dropped = state.dropped.iter().map(|build| {
            format!("The build with {} was no longer asked once it had hung.", build.flags())
        });
        muted.chain(dropped).chain(state.notes.values().cloned()).collect()
    }

    pub fn as_parsed(&self, tree: Tree) -> Option<Input> {
        let parsed =
            self.project.as_parsed(tree).inspect_err(|error| self.note("JVM", error.clone()));
        let refused = |why: &String| {
            let note =
                format!("Some trees did not come back through the helper, the first for {why}.");
            self.note("helper", note)
        };
        parsed.ok()?.inspect_err(refused).ok()
    }

    fn name(&self, question: &Question) -> &String {
        &self.project.model.attributes[question.attribute].name
    }

    /// `is_final` takes a fresh JVM, and asks every question alone.
    pub fn judge(&self, case: &Case, is_final: bool) -> Judged {
        let (project, tree, input) = (&self.project, &case.input.tree, case.input.fields());
        let mut probe = match is_final {
            true => project.launcher.fresh_probe(project.bounds().times(PATIENCE_TO_CONFIRM)),
            false => project.launcher.probe(project.bounds()),
        };
        let questions = case.script.clone().unwrap_or_else(|| self.asking.questions(project, tree));
        let mut judged = Judged { questions, ..Judged::default() };
        let (muted, mut dropped) = match (&case.script, self.state()) {
            (None, state) => (state.muted.clone(), state.dropped.clone()),
            _ => Default::default(),
        };
        let is_asked = |one: &Question| {
            !muted.contains(self.name(one)) || case.dared.as_ref() == Some(self.name(one))
        };
        judged.questions.retain(|(one, _)| is_asked(one));
        if self.wants_calls && case.script.is_none() {
            // Another JVM takes these, so that a fresh one sees each question for the first time.
            let mut other = is_final.then(|| project.launcher.probe(project.bounds()));
            let seen =
                self.seen_calls(other.as_mut().unwrap_or(&mut probe), &input, &judged.questions);
            let seen = seen
                .into_iter()
                .filter(is_asked)
                .filter_map(|one| Some((one.clone(), self.asking.roles[one.attribute]?)));
            let all = seen
                .take(MOST_CALLS)
                .chain(judged.questions.drain(..))
                .unique_by(|(one, _)| one.clone());
            judged.questions = all.sorted().collect();
        }
        let mut faults = Vec::new();
        loop {
            let (questions, roles): (Vec<_>, Vec<_>) = judged.questions.iter().cloned().unzip();
            let builds = [Build::Cached, Build::Uncached].into_iter();
            let builds = builds
                .filter(|one| project.has_build(*one) && !dropped.contains(one))
                .collect_vec();
            let (questions, roles, builds) = (&questions, &roles, &builds);
            let mut trial = Trial {
                project,
                probe: &mut probe,
                input: &input,
                questions,
                roles,
                builds,
                depth: if is_final { Depth::Thorough } else { case.depth },
            };
            match trial.examine() {
                Ok(examined) => judged.examined = examined,
                Err(Stop::Stuck(_, fault)) if fault.build != Build::Own => {
                    dropped.insert(fault.build);
                    self.state().dropped.insert(fault.build);
                    continue;
                }
                Err(Stop::Stuck(index, fault)) => {
                    let name = self.name(&questions[index]);
                    judged.questions.retain(|(one, _)| self.name(one) != name);
                    self.mute(tree, name);
                    faults.extend(denied(*fault, roles[index]));
                    continue;
                }
                Err(Stop::Unusable(answer)) => {
                    judged.is_cut_short = true;
                    let why = project.answer_text(None, &answer);
                    self.note(
                        "tree",
                        format!("Some trees could not be built, the first for {why}."),
                    );
                }
                Err(Stop::Broken(why)) => {
                    (judged.is_cut_short, judged.is_broken) = (true, true);
                    self.note("JVM", why);
                }
            }
            break;
        }
        faults.append(&mut judged.examined.faults);
        drop(probe);
        judged.examined.faults = project.by_cause(faults);
        judged
    }

    /// The last attribute under judgement is never muted, since then nothing would be checked.
    fn mute(&self, tree: &Tree, name: &str) {
        let mut state = self.state();
        state.stuck.entry(tree.clone()).or_insert(name.into());
        let mut judged = self
            .project
            .model
            .attribute_names()
            .enumerate()
            .filter(|(id, _)| self.asking.is_judged(*id));
        if judged.any(|(_, other)| other != name && !state.muted.contains(other)) {
            state.muted.insert(name.into());
        }
    }

    /// The calls that these questions make. A build that caches everything remembers them all.
    fn seen_calls(
        &self,
        probe: &mut Probe,
        input: &Fields,
        asked: &[(Question, Role)],
    ) -> Vec<Question> {
        let build =
            Some(Build::Cached).filter(|&one| self.project.has_build(one)).unwrap_or(Build::Own);
        let sure = asked.iter().filter(|(_, role)| *role != Role::Guess);
        let mut questions = sure.map(|(one, _)| one.clone()).collect_vec();
        // An exception ends the tree and its caches, so a second run goes without those that threw.
        for _ in 0..2 {
            let steps = [Step::Fresh(build)].into_iter().chain((0..questions.len()).map(Step::Ask));
            let steps = steps.chain([Step::Calls]).collect_vec();
            let answers = probe.run(input, &questions, &steps).unwrap_or_default();
            match answers.split_last() {
                Some(((_, last), _)) if last.is_last() => break,
                Some(((_, calls), others))
                    if others.iter().all(|(_, one)| one.is_value() || one.is_absent()) =>
                {
                    return self.project.seen_calls(calls);
                }
                _ => {}
            }
            let sound =
                questions.into_iter().zip(answers).filter(|(_, (_, answer))| answer.is_value());
            questions = sound.map(|(question, _)| question).collect();
        }
        Vec::new()
    }
}

/// A hang or an exit as a fault, if its question is held to that.
fn denied(fault: Fault, role: Role) -> Option<Fault> {
    let is_exit = fault.answer.failure()?.how == How::Exit;
    let (law, least) = if is_exit { (NO_ERROR, Role::Strict) } else { (NO_CYCLE, Role::Plain) };
    // Outside a final run many questions come before it, and that one will tell if they matter.
    (role >= least).then_some(Fault { law, ..fault })
}
