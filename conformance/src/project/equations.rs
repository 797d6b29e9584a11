//! Where equations stand in the user's files. JastAdd leaves that in comments of the Java that it
//! writes. Its annotations only tell where an attribute is declared.

use super::Project;
use super::answer::Frame;
use super::compile::{MARK, cited, with_own_names};
use super::files::{file_name, text, without_comments};
use super::questions::Question;
use agoracle_syntax::{KindId, Tree};

/// The equation behind a method. `line` tells overloads and branches apart, and `child` is the
/// component that an inherited attribute is asked for.
fn equation(java: &str, method: &str, line: Option<usize>, child: Option<&str>) -> Option<String> {
    let method = method.strip_suffix("_compute").unwrap_or(method);
    let method = method.replacen("contributeTo_", "collect_contributors_", 1);
    let lines: Vec<&str> = java.lines().collect();
    let is_head = |text: &str| {
        let text = text.trim_start();
        let before = text.split_once(&format!(" {method}(")).map(|(before, _)| before);
        let is_member =
            ["public ", "protected ", "private "].iter().any(|word| text.starts_with(word));
        is_member && before.is_some_and(|before| !before.contains(['=', '(']))
    };
    let heads: Vec<usize> = (0..lines.len()).filter(|&at| is_head(lines[at])).collect();
    let head =
        *heads.iter().rfind(|&&head| line.is_some_and(|line| head < line)).or(heads.first())?;
    let length = lines[head..].iter().position(|text| text.trim_start().starts_with("/**"));
    let body = &lines[head..length.map_or(lines.len(), |length| head + length)];
    let branches = (1..body.len()).filter(|&at| body[at].contains(MARK));
    let is_child = |&at: &usize, name: &str| {
        ["", "List", "Opt"]
            .iter()
            .any(|end| body[at - 1].contains(&format!("get{name}{end}NoTransform()")))
    };
    let branch = match (line, child) {
        (Some(line), _) => {
            branches.clone().rfind(|at| head + at < line).or(branches.clone().next())
        }
        (None, Some(child)) => branches
            .clone()
            .find(|at| is_child(at, child))
            .or_else(|| branches.clone().find(|&at| !body[at - 1].contains("_callerNode =="))),
        (None, None) => None,
    };
    if branch.is_some() || child.is_some() && branches.count() > 0 {
        return cited(body[branch?]);
    }
    let is_above = |text: &&&str| text.trim_start().starts_with(['@', '*', '/']);
    lines[..head].iter().rev().take_while(is_above).find_map(|text| cited(text))
}

impl Project {
    fn generated(&self, class: &str) -> Option<String> {
        let name = format!("{}.java", class.split('$').next()?);
        let own = self.generated.as_ref().map(|folder| {
            text(&folder.join(self.model.classes.package.replace('.', "/")).join(&name)).ok()
        });
        let found = own.unwrap_or_else(|| {
            self.files.generated.iter().find(|one| file_name(&one.name) == name).cloned()
        });
        found.map(|source| source.text.clone())
    }

    /// With the name by which the user knows the file.
    fn own_place(&self, place: &str) -> String {
        if self.files.are_built {
            return with_own_names(place, &self.files.aspects);
        }
        let (file, line) = place.rsplit_once(':').unwrap_or((place, ""));
        let mut near =
            self.files.aspects.iter().filter(|one| file_name(&one.name) == file_name(file));
        match (near.next(), near.next()) {
            (Some(aspect), None) => format!("{}:{line}", aspect.name),
            _ => place.into(),
        }
    }

    fn declaration(&self, kind: KindId, name: &str) -> Option<String> {
        let mut declared = self.model.declared(kind);
        let (class, found) =
            declared.find(|(_, one)| self.model.attributes[one.number].name == name)?;
        let place = found.declared_at.as_ref();
        match place.filter(|place| !place.is_empty() && !place.starts_with(':')) {
            Some(place) => Some(format!("{} (its declaration)", self.own_place(place))),
            None => self.written(&class.name, name),
        }
    }

    /// An old JastAdd does not record every place, so this looks in the aspects.
    fn written(&self, kind: &str, name: &str) -> Option<String> {
        let (kind, name) = (regex::escape(kind), regex::escape(name));
        let head = format!(r"\b(?:syn|inh|eq|coll)\s[^;=({{]*?\b{kind}\s*\.\s*{name}\s*\(");
        let head = regex::Regex::new(&head).ok()?;
        self.files.aspects.iter().find_map(|aspect| {
            let code = without_comments(&aspect.text);
            let line = code[..head.find(&code)?.start()].matches('\n').count() + 1;
            Some(format!("{}:{line}", aspect.name))
        })
    }

    /// Where the code of a stack frame was written.
    pub(super) fn place_of_frame(&self, frame: &Frame) -> Option<String> {
        let java = self.generated(&frame.class);
        let written = java.and_then(|java| equation(&java, &frame.method, Some(frame.line), None));
        written.map(|place| self.own_place(&place)).or_else(|| {
            self.declaration(
                self.model.shape.kind_named(&frame.class)?,
                self.model.attribute_in(&frame.method)?,
            )
        })
    }

    /// Where the equation that answers a question was written.
    pub(super) fn place_of(&self, tree: &Tree, question: &Question) -> Option<String> {
        let (model, kind) = (&self.model, tree.kind(question.node));
        let attribute = &model.attributes[question.attribute];
        let (class, own) =
            model.declared(kind).find(|(_, one)| one.number == question.attribute)?;
        let written = if own.mode == "INH" {
            let method = format!("Define_{}", attribute.name);
            let upwards =
                std::iter::successors(tree.position(question.node), |at| tree.position(at.parent));
            let mut holders = upwards.flat_map(|at| {
                let holder = tree.kind(at.parent);
                let child = &*model.shape.kind(holder).fields[at.field as usize].name;
                model.lines[holder as usize].iter().map(move |&class| (class, child))
            });
            holders.find_map(|(class, child)| {
                equation(&self.generated(&model.class(class).name)?, &method, None, Some(child))
            })
        } else {
            self.generated(&class.name)
                .and_then(|java| equation(&java, &attribute.name, None, None))
        };
        written
            .map(|place| self.own_place(&place))
            .or_else(|| self.declaration(kind, &attribute.name))
    }
}
