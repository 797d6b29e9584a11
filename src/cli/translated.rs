//! A JastAdd project as an `.ag` grammar, for any command. Where the project can be built, the two
//! are compared before anything is said.

use super::output::{Exit, note, usage};
use super::print::comparison;
use super::{progress, project};
use agoracle_conformance::project::{Checked, Project, Sources, read_tree};
use agoracle_equivalence::{Compared, Report, Verdict, compare};
use agoracle_fuzz::campaign::{Control, Plan, counted};
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::{Diagnostic, Diagnostics, Element, Tree};
use agoracle_translate::jastadd::{Request, Translation};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many random trees are compared, besides the smallest ones.
const USUAL_CASES: u64 = 300;

const MOST_NAMED: usize = 12;

pub struct Translated<'a> {
    path: &'a Path,
    pub translation: Translation,
    /// Or what is lacking to build it.
    project: Result<Project, String>,
}

/// What the comparison with the compiled project showed.
pub struct Check {
    /// `agree`, `differ`, `unknown`, or `unchecked` where the project cannot be built.
    pub verdict: &'static str,
    pub lines: Vec<String>,
    pub json: Json,
}

fn some_of(names: &[String]) -> String {
    let more = names.len().saturating_sub(MOST_NAMED);
    let listed = names.iter().take(MOST_NAMED).join(", ");
    if more == 0 { listed } else { format!("{listed} and {more} more") }
}

/// How much of it translates.
pub fn count(translation: &Translation) -> String {
    let Translation { equations, attributes, left_out, .. } = translation;
    let (all, kept) = (counted(equations.all as u64, "equation"), attributes.len());
    match &left_out[..] {
        [] => format!("all {all}, in {}", counted(kept as u64, "attribute")),
        _ => format!(
            "{} of {all}; {} with all that they need, but not {}",
            equations.translated,
            counted(kept as u64, "attribute"),
            some_of(left_out),
        ),
    }
}

/// Refuses unless all that is wanted translates.
fn whole(sources: &Sources, path: &Path, request: &Request) -> Result<Translation, Diagnostics> {
    let translation = sources.translate(request)?;
    if translation.left_out.is_empty() {
        return Ok(translation);
    }
    let first = Diagnostic::plain(format!(
        "{} is refused. What translates is {}",
        path.display(),
        count(&translation)
    ));
    let help = match request.wanted {
        [] => "--attr NAME translates only what one attribute needs; `check` lists all refusals",
        _ => "`check` lists all refusals",
    };
    let refusals = translation
        .refusals
        .iter()
        .map(|one| Diagnostic::new(&one.span, format!("cannot translate {}", one.cause)));
    Err(Diagnostics([first.with_help(help)].into_iter().chain(refusals).collect()))
}

/// `lookup`, for `lookup("a")`.
pub fn name_in(call: &str) -> String {
    call.split('(').next().unwrap_or(call).trim().into()
}

pub enum Side {
    Grammar(Arc<Grammar>),
    /// With the attributes that are wanted.
    Project(PathBuf, Vec<String>),
}

/// Grammars of the same trees, in which source positions are any numbers; and each project's check.
pub fn for_a_proof(
    sides: &[Side],
    mentioned: &[String],
) -> Result<(Vec<Arc<Grammar>>, Vec<Check>), Diagnostics> {
    let all = |request: &Request| {
        let one = |side: &Side| match side {
            Side::Grammar(grammar) => Ok((grammar.clone(), Vec::new())),
            Side::Project(path, wanted) => {
                whole(&Sources::find(path)?, path, &Request { wanted, ..*request })
                    .map(|it| (it.grammar, it.positions))
            }
        };
        sides.iter().map(one).collect::<Result<(Vec<_>, Vec<_>), _>>()
    };
    let mut request = Request { mentioned, ..Request::default() };
    let (grammars, positions) = all(&request)?;
    // A string that one side only compares, the other may spell.
    let has_texts = |grammar: &Arc<Grammar>| {
        grammar
            .shape
            .kinds
            .iter()
            .flat_map(|kind| &kind.fields)
            .map(|field| (field.name.clone(), field.element == Element::Str))
            .collect_vec()
    };
    let fields = grammars.iter().flat_map(has_texts).unique().collect_vec();
    request.spells_all = !fields.iter().map(|field| &field.0).all_unique();
    let mut checks = Vec::new();
    for side in sides {
        if let Side::Project(path, wanted) = side {
            checks.push(
                Translated::open(path, &Request { wanted, ..request })?.check(Vec::new(), None)?.1,
            );
        }
    }
    let positions = &positions.concat().into_iter().sorted().dedup().collect_vec();
    Ok((all(&Request { positions, ..request })?.0, checks))
}

impl<'a> Translated<'a> {
    pub fn open(path: &'a Path, request: &Request) -> Result<Self, Diagnostics> {
        let sources = Sources::find(path)?;
        let translation = whole(&sources, path, request)?;
        let project = match sources.lack() {
            Some(lack) => Err(lack),
            None => Ok(project::open(path, request.wanted.into(), false)?),
        };
        Ok(Translated { path, translation, project })
    }

    pub fn input(&self, path: &Path) -> Result<Tree, Diagnostics> {
        read_tree(&self.translation, self.project.as_ref().ok(), path)
    }

    /// `trees` are compared too. With a number of `cases`, the progress is shown.
    pub fn check(
        self,
        trees: Vec<Tree>,
        cases: Option<u64>,
    ) -> Result<(Translation, Check), Diagnostics> {
        let (name, translation) = (self.path.display().to_string(), self.translation);
        let project = match self.project {
            Ok(project) => project,
            Err(lack) => {
                let lines = vec![format!(
                    "The translation of {name} was not compared with its compiled code: {lack}"
                )];
                let json = json!({ "verdict": "unchecked", "reason": lack });
                return Ok((translation, Check { verdict: "unchecked", lines, json }));
            }
        };
        let pair = Checked::new(&translation, project, trees)?;
        let (left, right) = ("the translation".into(), format!("the compiled {name}"));
        let subject =
            Compared { left, right, attr: None, assume: None, fingerprint: String::new() };

        let plan = Plan { jobs: 1, ..Plan::cases(0, cases.unwrap_or(USUAL_CASES)) };
        let search = |control: &Control| compare(&pair, subject, &plan, control);
        let searched = if cases.is_some() {
            progress::watch(&plan, search)
        } else {
            search(&Control::default())
        };
        let (findings, witness) = searched.map_err(usage)?;
        let (report, [compared, uncompared], tally) =
            (Report::of(&findings), pair.compared(), pair.tally().clone());
        let trees = (report.trees - report.passed_over) as u64
            + report.random.as_ref().map_or(0, |it| it.cases);
        let departure = witness.as_ref().and_then(|it| pair.departure(it));
        let (verdict, mut lines) = match report.verdict {
            Verdict::Agree => {
                let (trees, compared) =
                    (counted(trees, "tree"), counted(compared.len() as u64, "attribute"));
                (
                    "agree",
                    vec![format!(
                        "The translation of {name} agrees with its compiled code on {trees}, for {compared}."
                    )],
                )
            }
            Verdict::Unknown => (
                "unknown",
                vec![format!(
                    "The translation of {name} was compared with its compiled code; {}",
                    comparison::verdict(&report)
                )],
            ),
            Verdict::Differ => {
                let mut lines = comparison::lines(&report);
                lines.truncate(
                    lines.iter().rposition(String::is_empty).map_or(lines.len(), |last| last + 1),
                );
                lines.push(departure.unwrap_or("Either the compiled code departs from the reference meaning, which `fuzz` may show, or the translation is wrong.").into());
                ("differ", lines)
            }
        };
        if verdict != "differ" && !uncompared.is_empty() {
            lines.push(format!("No value was compared of {}.", some_of(&uncompared)));
        }
        if verdict != "differ" && tally.passed_over > 0 {
            let (passed, all) = (
                counted(tally.passed_over, "question"),
                comparison::grouped(tally.passed_over + tally.answers),
            );
            lines.push(format!("It passed over {passed} of {all}, at a limit or with a value that the two show differently."));
        }
        let json = json!({
            "verdict": verdict, "reason": report.reason, "trees": trees, "answers": tally.answers,
            "passed_over": tally.passed_over, "compared": compared, "not_compared": uncompared,
            "counterexample": report.counterexample, "departure": departure,
        });
        Ok((translation, Check { verdict, lines, json }))
    }
}

impl Check {
    pub fn exit(&self) -> Exit {
        match self.verdict {
            "differ" => Exit::Finding,
            "unknown" => Exit::Unknown,
            _ => Exit::Holds,
        }
    }

    /// Beside a command's own output.
    pub fn tell(&self) -> Exit {
        let lead = if self.verdict == "differ" { "" } else { "note: " };
        note!("{lead}{}", self.lines.join("\n"));
        self.exit()
    }
}
