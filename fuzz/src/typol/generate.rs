//! Well-typed programs of every class, most of them with proofs.

use crate::relational::text::{Field, Kind, Readable, Ty, declarations, expression, literal};
use crate::trees::Choices;
use arbitrary::Unstructured;
use itertools::Itertools;

const TYPES: [Ty; 10] =
    [Ty::Int, Ty::Int, Ty::Int, Ty::Int, Ty::Bool, Ty::Bool, Ty::List, Ty::Pair, Ty::Set, Ty::Map];

/// One operation in so many can fail.
const SAFETY: usize = 12;

/// The position of the first item that equals the subject, or else the length.
const FIND: &str = "set find {
  judgement [Int] |- Int : Int;
  rule end { [] |- _ : 0; }
  rule here { [x] ++ _ |- x : 0; }
  rule further { x != y; rest |- x : n; --- [y] ++ rest |- x : n + 1; }
}
";

/// The subject, and then each item.
const PICK: &str = "set pick {
  judgement [Int] |- Int : Int;
  rule default { _ |- x : x; }
  rule first { [y] ++ _ |- _ : y; }
  rule later { rest |- x : y; --- [_] ++ rest |- x : y; }
}
";

#[derive(Clone)]
struct Judgement {
    name: String,
    inherited: Vec<Ty>,
    synthesized: Vec<Ty>,
}

/// A variable, and whether it is known to depend on no inherited position.
type Variable = (Readable, bool);

struct Generator<'a, 'b> {
    u: &'a mut Unstructured<'b>,
    kinds: Vec<Kind>,
    judgements: Vec<Judgement>,
    /// The judgement on lists of children, if there is one.
    on_lists: Option<Judgement>,
    /// Whether a premise may be given what a later one, or it itself, synthesizes.
    is_circular: bool,
    /// Whether rules may overlap, reach past a child, or judge one twice.
    is_loose: bool,
    /// Whether variables often occur again in input positions.
    repeats: bool,
    count: usize,
    text: String,
}

/// A rule, as far as it has been written.
#[derive(Clone, Default)]
struct Draft {
    inherited: Vec<String>,
    subject: String,
    variables: Vec<Variable>,
    /// The variables for nodes that are still to be judged, and for a list of them.
    children: Vec<String>,
    list: Option<String>,
    premises: Vec<String>,
}

pub fn program(u: &mut Unstructured) -> String {
    let (kinds, text) = declarations(u);
    let (is_circular, is_loose) = [(false, false), (true, false), (false, true)][u.below(3)];
    let is_loose = is_loose || u.one_in(20);
    let mut types = |least: usize| {
        (0..least + u.below(3 - least)).map(|_| TYPES[u.below(TYPES.len())]).collect_vec()
    };
    let least = usize::from(is_circular);
    let [first, second, on_lists] = ["first", "second", "each"].map(|name| Judgement {
        name: name.into(),
        inherited: types(least),
        synthesized: types(least),
    });
    let judgements = [first, second][..1 + u.below(2)].to_vec();
    let on_lists = Some(on_lists).filter(|_| is_loose && kinds.iter().any(|kind| kind.0 == "Many"));
    let repeats = u.one_in(4);
    let mut generator = Generator {
        u,
        kinds,
        judgements,
        on_lists,
        is_circular,
        is_loose,
        repeats,
        count: 0,
        text,
    };
    generator.write();
    generator.text
}

impl Judgement {
    fn sequent(&self, inherited: &[String], subject: &str, synthesized: &[String]) -> String {
        let colon = if synthesized.is_empty() { "" } else { " : " };
        format!(
            "{}({} |- {subject}{colon}{})",
            self.name,
            inherited.join(", "),
            synthesized.join(", ")
        )
    }

    fn declaration(&self, subject: &str) -> String {
        let names = |types: &[Ty]| types.iter().map(|ty| ty.name().to_string()).collect_vec();
        format!(
            "judgement {};\n",
            self.sequent(&names(&self.inherited), subject, &names(&self.synthesized))
        )
    }
}

impl Generator<'_, '_> {
    fn write(&mut self) {
        self.text += FIND;
        self.text += if self.is_loose { PICK } else { "" };
        let goal = self.judgements[0].clone();
        let given = goal.inherited.iter().map(|&ty| literal(self.u, ty)).collect_vec();
        self.text += &format!("goal {};\n", goal.sequent(&given, "root", &[]));
        for (number, judgement) in self.judgements.clone().iter().enumerate() {
            self.text += &judgement.declaration("T");
            for kind in self.kinds.clone() {
                let overlaps = self.is_loose && self.u.one_in(3);
                for _ in 0..usize::from(!self.u.one_in(40)) + usize::from(overlaps) {
                    self.rules_for(number, kind);
                }
            }
            if self.is_loose && self.u.one_in(4) {
                let draft = self.start(judgement, "_".into());
                self.finish(judgement, number, draft);
            }
        }
        if let Some(judgement) = self.on_lists.clone() {
            self.text += &judgement.declaration("[T]");
            for (subject, children, list) in
                [("[]", 0, false), ("[a] ++ rest", 1, true), ("[a, b]", 2, false)]
                    .into_iter()
                    .take(2 + self.u.below(2))
            {
                let mut draft = self.start(&judgement, subject.into());
                draft.children =
                    ["a", "b"][..children].iter().map(|name| name.to_string()).collect();
                draft.list = list.then(|| "rest".into());
                self.finish(&judgement, 0, draft);
            }
        }
    }

    fn fresh(&mut self) -> String {
        self.count += 1;
        format!("v{}", self.count)
    }

    fn start(&mut self, judgement: &Judgement, subject: String) -> Draft {
        let mut draft = Draft { subject, ..Draft::default() };
        draft.inherited = judgement
            .inherited
            .iter()
            .map(|&ty| self.pattern(ty, false, &mut draft.variables))
            .collect();
        draft
    }

    /// An input position, which now and then asks something of its value.
    fn pattern(&mut self, ty: Ty, is_pure: bool, variables: &mut Vec<Variable>) -> String {
        let earlier = variables
            .iter()
            .filter(|((_, other), _)| *other == ty)
            .map(|((name, _), _)| name.clone())
            .collect_vec();
        match (ty, self.u.below(60)) {
            (_, 44..56) if self.repeats && !earlier.is_empty() => {
                earlier[self.u.below(earlier.len())].clone()
            }
            (_, 59) => literal(self.u, ty),
            (_, 57 | 58) if !earlier.is_empty() => earlier[self.u.below(earlier.len())].clone(),
            (_, 56) => format!("(if true then {0} else {0})", self.value(ty, variables, false)),
            (_, 53..=55) => "_".into(),
            (Ty::List, 45..) => format!(
                "[{}] ++ {}",
                self.pattern(Ty::Int, is_pure, variables),
                self.pattern(ty, is_pure, variables)
            ),
            (Ty::Pair, 25..) => format!(
                "({}, {})",
                self.pattern(Ty::Int, is_pure, variables),
                self.pattern(Ty::Bool, is_pure, variables)
            ),
            _ => {
                let name = self.fresh();
                variables.push(((name.clone(), ty), is_pure));
                name
            }
        }
    }

    fn value(&mut self, ty: Ty, variables: &[Variable], only_pure: bool) -> String {
        let usable = variables.iter().filter(|(_, is_pure)| *is_pure || !only_pure);
        expression(
            self.u,
            ty,
            &usable.map(|(variable, _)| variable.clone()).collect_vec(),
            2,
            SAFETY,
        )
    }

    /// One rule, or several that exclude each other.
    fn rules_for(&mut self, number: usize, (name, fields): Kind) {
        let judgement = self.judgements[number].clone();
        let mut draft = self.start(&judgement, String::new());
        for &(field, sort) in fields {
            match sort {
                Field::Scalar(ty) => draft.variables.push(((field.into(), ty), true)),
                Field::Child | Field::Optional => draft.children.push(field.into()),
                Field::Children => draft.list = Some(field.into()),
            }
        }
        let pattern = |first: Option<&str>| {
            let names = fields.iter().map(|(field, _)| *field);
            format!(
                "{name}({})",
                first.into_iter().chain(names.skip(usize::from(first.is_some()))).format(", ")
            )
        };
        draft.subject = pattern(None);
        let (mut other, first) = (draft.clone(), fields.first().map(|(_, sort)| *sort));
        match (first, self.u.below(8)) {
            (Some(Field::Optional), 0..6) => {
                (other.subject, other.children) = (pattern(Some("null")), vec![])
            }
            (Some(Field::Scalar(Ty::Bool)), 0..4) => {
                for (draft, truth) in [(&mut draft, "true"), (&mut other, "false")] {
                    draft.subject = pattern(Some(truth));
                    draft.variables.pop();
                }
            }
            (Some(Field::Child), 5) => {
                other.subject = pattern(Some("Nil()"));
                other.children.remove(0);
                let (inner, inner_fields) = self.kinds[self.kinds.len().min(2) - 1];
                let is_deep = self.is_loose && inner == "Two";
                let inside = inner_fields
                    .iter()
                    .map(|(field, _)| if is_deep { format!("inner_{field}") } else { "_".into() })
                    .collect_vec();
                if is_deep {
                    draft.subject = pattern(Some(&format!("{inner}({})", inside.join(", "))));
                    draft.children.splice(..1, inside);
                } else {
                    draft.subject = pattern(Some(&format!("{} is {inner}", fields[0].0)));
                }
            }
            (_, 6 | 7) => {
                // The two rules part at a condition, which may be on what a premise that they share gives.
                if !draft.children.is_empty() && self.u.one_in(2) {
                    let child = draft.children.remove(0);
                    self.judge(&mut draft, vec![(self.judgements[number].clone(), child)]);
                }
                other = draft.clone();
                let test = self.value(Ty::Bool, &draft.variables, self.is_circular);
                draft.premises.push(test.clone());
                other.premises.push(format!("not {test}"));
            }
            _ => return self.finish(&judgement, number, draft),
        }
        [draft, other].into_iter().for_each(|draft| self.finish(&judgement, number, draft));
    }

    /// Adds a sequent for each subject. In a circular program the first synthesized position
    /// depends on no inherited one, so that any premise may be given it.
    fn judge(&mut self, draft: &mut Draft, subjects: Vec<(Judgement, String)>) {
        let mut written = Vec::new();
        for (judgement, _) in &subjects {
            let before = draft.variables.len();
            let results = judgement
                .synthesized
                .iter()
                .enumerate()
                .map(|(at, &ty)| self.pattern(ty, at == 0, &mut draft.variables));
            written.push((results.collect_vec(), before));
        }
        for ((judgement, subject), (results, before)) in subjects.into_iter().zip(written) {
            let is_reckless = self.is_circular && self.u.one_in(25);
            let is_usable = |(at, (_, is_pure)): &(usize, &Variable)| {
                *at < before || (self.is_circular && *is_pure) || is_reckless
            };
            let usable = draft
                .variables
                .iter()
                .enumerate()
                .filter(is_usable)
                .map(|(_, one)| one.clone())
                .collect_vec();
            let given =
                judgement.inherited.iter().map(|&ty| self.value(ty, &usable, false)).collect_vec();
            draft.premises.push(judgement.sequent(&given, &subject, &results));
        }
    }

    fn finish(&mut self, judgement: &Judgement, number: usize, mut draft: Draft) {
        let mut subjects = Vec::new();
        for child in std::mem::take(&mut draft.children) {
            let times = if self.u.one_in(8) { 2 * usize::from(self.is_loose) } else { 1 };
            for _ in 0..times {
                // Unless the program is loose, each child has its context from one judgement.
                let is_free = self.is_loose || number == 0 && child == "right";
                let by = if is_free { self.u.below(self.judgements.len()) } else { number };
                let by =
                    if !self.is_loose && number == 1 && child == "right" { None } else { Some(by) };
                subjects.extend(by.map(|by| (self.judgements[by].clone(), child.clone())));
            }
        }
        subjects.extend(self.on_lists.clone().zip(draft.list.take()));
        if self.u.one_in(3) {
            subjects.reverse();
        }
        self.judge(&mut draft, subjects);

        for _ in 0..self.u.below(3) {
            let known = draft.variables.clone();
            let premise = match self.u.below(8) {
                0..3 => {
                    let set = if self.is_loose && self.u.one_in(2) { "pick" } else { "find" };
                    let (items, key) =
                        (self.value(Ty::List, &known, false), self.value(Ty::Int, &known, false));
                    format!(
                        "{set}({items} |- {key} : {})",
                        self.pattern(Ty::Int, false, &mut draft.variables)
                    )
                }
                3..7 => {
                    let ty = TYPES[self.u.below(TYPES.len())];
                    let value = self.value(ty, &known, false);
                    format!("{} := {value}", self.pattern(ty, false, &mut draft.variables))
                }
                _ => self.value(Ty::Bool, &known, false),
            };
            draft.premises.insert(self.u.below(draft.premises.len() + 1), premise);
        }
        let results = judgement.synthesized.iter().enumerate();
        let results = results
            .map(|(at, &ty)| self.value(ty, &draft.variables, self.is_circular && at == 0))
            .collect_vec();
        let premises = draft.premises.iter().map(|premise| format!("  {premise};\n")).join("");
        let (name, conclusion) = (
            self.fresh().replace('v', "r"),
            judgement.sequent(&draft.inherited, &draft.subject, &results),
        );
        self.text += &format!("rule {name} {{\n{premises}  ---\n  {conclusion};\n}}\n");
    }
}
