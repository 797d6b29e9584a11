//! Declarations, with the `=` and `=>` of neighbours aligned.

use super::layout::{Doc, INDENT, concat, text};
use super::{Level, Printer};
use crate::ag::ast::*;
use crate::lexer::quote;
use crate::{Arity, Span};
use itertools::Itertools;
use std::mem::discriminant;

/// A head that is wider than this does not push its neighbours' `=` to the right.
const WIDEST_ALIGNED_HEAD: usize = 56;
const WIDEST_ALIGNED_PATTERN: usize = 28;

/// A declaration or an arm, split where padding may go.
pub(super) struct Row {
    head: Doc,
    /// Zero if the row takes no part in alignment.
    width: usize,
    rest: Doc,
}

impl Row {
    fn plain(head: Doc) -> Row {
        Row { head, width: 0, rest: Doc::nil() }
    }

    fn aligned(head: String, widest: usize, rest: Doc) -> Row {
        let width = head.chars().count();
        Row { head: text(head), width: if width > widest { 0 } else { width }, rest }
    }
}

/// Rows, each after its gap.
fn align(run: Vec<(Doc, Row)>) -> Doc {
    let column = run.iter().map(|(_, row)| row.width).max().unwrap_or(0);
    concat(run.into_iter().map(|(gap, row)| {
        let padding = if row.width == 0 { 0 } else { column - row.width };
        concat([gap, row.head, text(" ".repeat(padding)), row.rest])
    }))
}

impl Printer {
    /// Declarations, each after a line break. With `keep_blank_lines` they are grouped as in their
    /// source; without, short ones of one kind stand together.
    pub fn decls(&mut self, decls: &[Decl], keep_blank_lines: bool) -> Doc {
        let (mut runs, mut run) = (Vec::new(), Vec::new());
        let mut previous = None;
        for decl in decls {
            let same_kind = previous.replace(discriminant(&decl.kind)) == previous;
            let (gap, continues) = if keep_blank_lines {
                let gap = self.gap_before(&decl.span);
                (gap.doc, same_kind && !gap.has_blank_line)
            } else if same_kind && is_short(&decl.kind) {
                (Doc::hardline(), true)
            } else {
                (Doc::hardline().append(Doc::hardline()), false)
            };
            if !continues {
                runs.push(align(std::mem::take(&mut run)));
            }
            run.push((gap, self.row(decl)));
        }
        concat(runs).append(align(run))
    }

    pub fn decl(&mut self, decl: &Decl) -> Doc {
        let row = self.row(decl);
        row.head.append(row.rest)
    }

    fn row(&mut self, decl: &Decl) -> Row {
        let line = |content: String| Row::plain(text(content));
        match &decl.kind {
            DeclKind::Import(file) => line(format!("import {};", quote(file))),
            DeclKind::Start(sort) => line(format!("start {};", sort.name)),
            DeclKind::Node(node) => self.node(node),
            DeclKind::Sort { name, members } => self.union("sort", name, members),
            DeclKind::Extend { name, members } => self.union("extend sort", name, members),
            DeclKind::Type(name, TypeDecl::Enum(members)) => {
                Row { width: 0, ..self.union("enum", name, members) }
            }
            DeclKind::Type(name, TypeDecl::Alias(ty)) => {
                line(format!("type {} = {ty};", name.name))
            }
            DeclKind::Type(name, TypeDecl::Record(fields)) => Row::plain(concat([
                text("record "),
                text(&name.name),
                self.params(fields),
                text(";"),
            ])),
            DeclKind::Refine(refinement) => Row::plain(self.refinement(refinement, &decl.span)),
            DeclKind::Tree { name, term } => {
                let rest = concat([text(" = "), self.expr(term), text(";")]);
                Row::aligned(format!("tree {}", name.name), WIDEST_ALIGNED_HEAD, rest)
            }
            DeclKind::Attr(attr) => Row::plain(self.attribute(attr, &decl.span)),
            DeclKind::Coll(coll) => Row::plain(self.collection(coll, &decl.span)),
            DeclKind::Fun(fun) => Row::plain(concat([
                text(format_args!("fun {}", fun.name.name)),
                self.params(&fun.params),
                text(format_args!(": {} =", fun.ty)),
                self.hanging(&fun.body),
                text(";"),
            ])),
            DeclKind::Property(property) => Row::plain(concat([
                text(if property.is_lemma { "lemma " } else { "property " }),
                text(&property.name.name),
                if property.params.is_empty() { Doc::nil() } else { self.params(&property.params) },
                text(" ="),
                self.hanging(&property.body),
                text(";"),
            ])),
            DeclKind::Precedence(levels) => Row::plain(self.precedence(levels, &decl.span)),
            DeclKind::Brackets { sort, open, close } => {
                line(format!("brackets {} = {} {};", sort.name, quote(open), quote(close)))
            }
            DeclKind::Token { owner, field, regex } => {
                let path = [Some(owner), field.as_ref()].into_iter().flatten();
                let head = format!("token {}", path.map(|part| &part.name).format("."));
                Row::aligned(head, WIDEST_ALIGNED_HEAD, text(format_args!(" = {};", raw(regex))))
            }
            DeclKind::Comment { open, close } => {
                let marks = [Some(open), close.as_ref()].into_iter().flatten();
                line(format!("comment {};", marks.map(|mark| quote(mark)).format(" ")))
            }
        }
    }

    fn node(&mut self, node: &NodeDecl) -> Row {
        let start = format!("node {}", node.name.name);
        let flat = format!("{start}({})", node.fields.iter().map(field).format(", "));
        let fields = node.fields.iter().map(|one| (&one.name.span, one));
        let head = text(start).append(self.enclosed("()", fields, 0, |_, one| text(field(one))));
        let Some(template) = &node.template else { return Row::plain(head.append(";")) };
        let items = self.template(template, Doc::softline()).nest(INDENT);
        let rest = concat([text(" ="), items, text(";")]);
        Row { head, ..Row::aligned(flat, WIDEST_ALIGNED_HEAD, rest) }
    }

    fn template(&mut self, items: &[TemplateItem], mut space: Doc) -> Doc {
        concat(items.iter().map(|item| {
            let (TemplateItem::Word(_, span)
            | TemplateItem::Optional(_, span)
            | TemplateItem::Field { name: Ident { span, .. }, .. }) = item;
            let usual = std::mem::replace(&mut space, Doc::softline());
            self.break_before(span.bytes().start, usual).append(match item {
                TemplateItem::Word(word, _) => text(quote(word)),
                TemplateItem::Field { name, separator: None } => text(&name.name),
                TemplateItem::Field { name, separator: Some(separator) } => {
                    text(format_args!("{} % {}", name.name, quote(separator)))
                }
                TemplateItem::Optional(inner, _) => {
                    concat([text("("), self.template(inner, Doc::nil()), text(")?")])
                }
            })
        }))
    }

    fn precedence(&mut self, levels: &[PrecedenceLevel], whole: &Span) -> Doc {
        let rows = levels.iter().map(|level| {
            let word = match level.associativity {
                Associativity::Left => "left",
                Associativity::Right => "right",
                Associativity::Nonassoc => "nonassoc",
            };
            let offset = level.members.first().map_or(0, |first| first.span.bytes().start);
            let members = level.members.iter().map(|member| &member.name).format(" | ");
            let row = Row::plain(text(format_args!("{word} {members},")));
            (self.break_before(offset, Doc::hardline()), row)
        });
        let rows = rows.collect();
        text("precedence").append(self.block(rows, whole))
    }

    /// `(p: T, ..)`
    pub fn params(&mut self, params: &[Param]) -> Doc {
        let params = params.iter().map(|param| (&param.name.span, param));
        self.enclosed("()", params, 0, |_, param| {
            text(format_args!("{}: {}", param.name.name, param.ty))
        })
    }

    fn union(&mut self, keyword: &str, name: &Ident, members: &[Ident]) -> Row {
        let members = members.iter().enumerate().map(|(index, member)| {
            let bar = if index == 0 { "" } else { "| " };
            self.line_before(&member.span).group().append(format!("{bar}{}", member.name))
        });
        let rest = concat([text(" ="), concat(members).nest(INDENT), text(";")]);
        Row::aligned(format!("{keyword} {}", name.name), WIDEST_ALIGNED_HEAD, rest)
    }

    fn refinement(&mut self, refinement: &Refinement, whole: &Span) -> Doc {
        let start = match (refinement.rank, &refinement.change) {
            (1, Change::Attr(None, ..)) => Doc::nil(),
            (1, _) => text("refine "),
            (rank, _) => text(format_args!("refine {rank} ")),
        };
        start.append(match &refinement.change {
            Change::Attr(keyword, heading, arms) => concat([
                keyword.map_or(Doc::nil(), |keyword| text(keyword.word()).append(" ")),
                self.heading(heading),
                self.arms(arms, whole),
            ]),
            Change::Coll(heading, contributions) => concat([
                text("coll "),
                self.heading(heading),
                self.contributions(contributions, whole),
            ]),
            Change::Fun(heading, body) => concat([
                text("fun "),
                self.heading(heading),
                text(" ="),
                self.hanging(body),
                text(";"),
            ]),
            Change::Template(kind, fields, template) => {
                let fields =
                    fields.iter().map(|all| format!("({})", all.iter().map(field).format(", ")));
                let head = text(format_args!("node {}{} =", kind.name, fields.format("")));
                concat([head, self.template(template, Doc::softline()).nest(INDENT), text(";")])
            }
            Change::Whole(decl) => self.decl(decl),
        })
    }

    fn heading(&mut self, heading: &Heading) -> Doc {
        let mut parts = vec![text(&heading.name.name)];
        parts.extend(heading.params.iter().map(|params| {
            let params = params.iter().map(|param| (&param.0.span, param));
            self.enclosed("()", params, 0, |_, (name, ty)| match ty {
                Some(ty) => text(format_args!("{}: {ty}", name.name)),
                None => text(&name.name),
            })
        }));
        parts.extend(heading.ty.iter().map(|ty| text(format_args!(": {ty}"))));
        parts.extend(heading.modifier.iter().map(|modifier| match modifier {
            Modifier::None => text(" cached"),
            other => self.modifier(other),
        }));
        concat(parts)
    }

    fn modifier(&mut self, modifier: &Modifier) -> Doc {
        let grafted = if modifier.is_grafted() { text(" grafted") } else { Doc::nil() };
        grafted.append(match modifier {
            Modifier::None | Modifier::Grafted => Doc::nil(),
            Modifier::Uncached => text(" uncached"),
            Modifier::Circular(bottom) | Modifier::GraftedCircular(bottom) => {
                concat([text(" circular("), self.expr(bottom), text(")")])
            }
        })
    }

    fn attribute(&mut self, attr: &AttrDecl, whole: &Span) -> Doc {
        concat([
            text(format_args!("{} {}", attr.keyword.word(), attr.name.name)),
            if attr.params.is_empty() { Doc::nil() } else { self.params(&attr.params) },
            text(format_args!(": {}", attr.ty)),
            self.modifier(&attr.modifier),
            self.arms(&attr.arms, whole),
        ])
    }

    fn arms(&mut self, arms: &[Arm], whole: &Span) -> Doc {
        let rows = arms.iter().map(|arm| {
            let gap = self.gap_before(&arm.span).doc;
            (gap, self.guarded(patterns(&arm.patterns), &arm.guard, &arm.body))
        });
        let rows = rows.collect();
        self.block(rows, whole)
    }

    /// An arm, or a case of a `match`.
    pub(super) fn guarded(&mut self, patterns: String, guard: &Option<Expr>, body: &Expr) -> Row {
        let Some(guard) = guard else { return arrow(patterns, self.hanging(body)) };
        let guard = concat([self.line_before(&guard.span), text("if "), self.expr(guard)]);
        let head = text(patterns).append(guard.nest(2 * INDENT).group());
        Row::plain(concat([head, text(" =>"), self.hanging(body), text(",")]))
    }

    fn collection(&mut self, coll: &CollDecl, whole: &Span) -> Doc {
        concat([
            text(format_args!("coll {}: {}", coll.name.name, coll.ty)),
            self.modifier(&coll.modifier),
            self.contributions(&coll.contributions, whole),
        ])
    }

    fn contributions(&mut self, contributions: &[Contribution], whole: &Span) -> Doc {
        let rows = contributions.iter().map(|one| {
            let gap = self.gap_before(&one.span).doc;
            let mut parts = vec![self.line_before(&one.value.span)];
            parts.extend([
                self.operand(&one.value, Level::Implies),
                self.line_before(&one.target.span),
            ]);
            parts.extend([text("to "), self.operand(&one.target, Level::Implies)]);
            if let Some(condition) = &one.condition {
                parts.extend([self.line_before(&condition.span), text("if ")]);
                parts.push(self.expr(condition));
            }
            (gap, arrow(patterns(&one.patterns), concat(parts).nest(INDENT).group()))
        });
        let rows = rows.collect();
        self.block(rows, whole)
    }

    pub(super) fn block(&mut self, rows: Vec<(Doc, Row)>, whole: &Span) -> Doc {
        let comments = self.comments_before(whole.bytes().end).map(|comments| comments.doc);
        if rows.is_empty() && comments.is_none() {
            return text(" {}");
        }
        let inside = align(rows).append(comments.unwrap_or_else(Doc::nil));
        concat([text(" {"), inside.nest(INDENT), Doc::hardline(), text("}")])
    }
}

fn is_short(kind: &DeclKind) -> bool {
    !matches!(
        kind,
        DeclKind::Attr(_)
            | DeclKind::Coll(_)
            | DeclKind::Fun(_)
            | DeclKind::Property(_)
            | DeclKind::Refine(_)
    )
}

fn patterns(patterns: &[Pattern]) -> String {
    patterns.iter().map(pattern).join(" | ")
}

fn arrow(head: String, body: Doc) -> Row {
    Row::aligned(head, WIDEST_ALIGNED_PATTERN, concat([text(" =>"), body, text(",")]))
}

fn pattern(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Any => "_".into(),
        Pattern::Named(name) => name.name.to_string(),
        Pattern::Position { parent, field, index: None } => {
            format!("{}.{}", parent.name, field.name)
        }
        Pattern::Position { parent, field, index: Some(index) } => {
            format!("{}.{}[{}]", parent.name, field.name, index.name)
        }
    }
}

fn field(field: &FieldDecl) -> String {
    let (name, element) = (&field.name.name, &field.element.name);
    match field.arity {
        Arity::One => format!("{name}: {element}"),
        Arity::Optional => format!("{name}: {element}?"),
        Arity::Many => format!("{name}: [{element}]"),
        Arity::AtLeastOne => format!("{name}: [{element}]+"),
    }
}

/// A regular expression as a raw string, where one can hold it.
fn raw(regex: &str) -> String {
    if regex.contains(char::is_control) || regex.contains("\"#") {
        quote(regex)
    } else if regex.contains('"') {
        format!("r#\"{regex}\"#")
    } else {
        format!("r\"{regex}\"")
    }
}
