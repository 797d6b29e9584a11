//! Reading and printing the text of a `.wg` file.

use super::{SYMBOL, protonotion};
use crate::{Diagnostic, Diagnostics, Source, Span, read};
use itertools::Itertools;
use std::sync::Arc;

const WIDTH: usize = 100;
const WRITTEN_BY: &str = "# A van Wijngaarden grammar written by agoracle, format ";

/// The words of a notion, of which there may be none.
pub(super) type Words = Vec<Span>;

pub(super) enum Item {
    Comment(Span),
    /// `NAME :: a; b.` has one member in each alternative.
    Rule {
        head: Words,
        is_meta: bool,
        alternatives: Vec<Vec<Words>>,
        span: Span,
    },
}

/// A metanotion with its digits, a word of small letters and digits, a comment, or any other mark.
fn tokens(source: &Arc<Source>) -> Result<Vec<Span>, Diagnostic> {
    let (text, mut tokens, mut start) = (&source.text, Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let past = |from: usize, is_within: &dyn Fn(char) -> bool| {
            text[from..].find(|next| !is_within(next)).map_or(text.len(), |length| from + length)
        };
        let end = match first {
            '#' => past(start, &|next| next != '\n'),
            ':' if text[start..].starts_with("::") => start + 2,
            _ if first.is_uppercase() => {
                past(past(start, &char::is_uppercase), &|next| next.is_ascii_digit())
            }
            _ if first.is_alphanumeric() => {
                past(start, &|next| next.is_alphanumeric() && !next.is_uppercase())
            }
            _ => start + first.len_utf8(),
        };
        let token = Span::new(source, start..end);
        if !first.is_whitespace() {
            let unexpected =
                Diagnostic::new(&token, format!("unexpected character `{}`", first.escape_debug()));
            match read::lookalike(first) {
                Some(help) => return Err(unexpected.with_help(help)),
                None if first.is_control() => return Err(unexpected),
                None => tokens.push(token),
            }
        }
        start = end;
    }
    Ok(tokens)
}

fn is_punctuation(token: &Span) -> bool {
    matches!(token.text(), ":" | "::" | ";" | "," | ".")
}

fn is_comment(token: &Span) -> bool {
    token.text().starts_with('#')
}

/// A comment within a rule comes before it.
pub(super) fn parse(source: &Arc<Source>) -> Result<Vec<Item>, Diagnostic> {
    let (mut items, mut rule) = (Vec::new(), Vec::new());
    for token in tokens(source)? {
        if token.text().strip_prefix(WRITTEN_BY).is_some_and(|version| version.trim_end() != "1.") {
            return Err(Diagnostic::new(&token, "a later release of agoracle wrote this grammar"));
        } else if is_comment(&token) {
            items.push(Item::Comment(token));
        } else if token.text() == "." {
            items.push(one_rule(&std::mem::take(&mut rule), &token)?);
        } else {
            rule.push(token);
        }
    }
    match rule.last() {
        Some(last) => Err(Diagnostic::new(last, "expected `.` after this, at the end of the rule")),
        None => Ok(items),
    }
}

fn one_rule(tokens: &[Span], period: &Span) -> Result<Item, Diagnostic> {
    let colon = tokens.iter().position(is_punctuation);
    let Some(colon) = colon.filter(|&at| at > 0 && tokens[at].text().starts_with(':')) else {
        let error =
            Diagnostic::new(colon.map_or(period, |at| &tokens[at]), "expected a notion and `:`");
        return Err(error.with_help(
            "a hyperrule is `head: member, member; member.`, and a metaproduction `NAME :: a; b.`",
        ));
    };
    let (head, is_meta, body) =
        (tokens[..colon].to_vec(), tokens[colon].text() == "::", &tokens[colon + 1..]);
    if let Some(stray) =
        body.iter().find(|it| it.text().starts_with(':') || is_meta && it.text() == ",")
    {
        let help = if stray.text() == "," {
            "a metaproduction has no members"
        } else {
            "the rule before lacks its `.`"
        };
        return Err(
            Diagnostic::new(stray, format!("unexpected `{}`", stray.text())).with_help(help)
        );
    }
    let members =
        |alternative: &[Span]| alternative.split(|it| it.text() == ",").map(Vec::from).collect();
    let alternatives = body.split(|it| it.text() == ";").map(members).collect();
    Ok(Item::Rule { head, is_meta, alternatives, span: tokens[0].to(period) })
}

/// A source that is one notion.
pub(super) fn notion(source: &Arc<Source>) -> Result<Words, Diagnostic> {
    let words = tokens(source)?;
    match words.iter().find(|it| is_punctuation(it) || is_comment(it)) {
        Some(stray) => {
            Err(Diagnostic::new(stray, format!("a notion has no `{}`", &stray.text()[..1])))
        }
        None if words.is_empty() => {
            Err(Diagnostic::new(&Span::new(source, 0..0), "expected a notion"))
        }
        None => Ok(words),
    }
}

/// The terminals of an input: `a symbol, b symbol`, or one word for each, as in `a b`.
pub fn sentence(source: &Arc<Source>) -> Result<Vec<String>, Diagnostics> {
    let words = tokens(source)?.into_iter().filter(|it| !is_comment(it)).collect_vec();
    let is_foreign = |it: &&Span| {
        it.text().starts_with(char::is_uppercase) || is_punctuation(it) && it.text() != ","
    };
    if let Some(stray) = words.iter().find(is_foreign) {
        return Err(Diagnostic::new(stray, format!("a terminal has no `{}`", stray.text()))
            .with_help("an input is `a symbol, b symbol`, or just `a b`")
            .into());
    }
    let mut terminals = Vec::new();
    for part in words.split(|it| it.text() == ",") {
        let ends_one = |word: &Span| word.text() == SYMBOL;
        if part.last().is_some_and(ends_one) {
            let each = part.chunk_by(|a, b| !ends_one(a) || ends_one(b));
            terminals.extend(each.map(|words| protonotion(&words_text(words))));
        } else {
            terminals.extend(part.iter().map(|word| protonotion(word.text()) + SYMBOL));
        }
    }
    Ok(terminals)
}

pub(super) fn words_text(words: &[Span]) -> String {
    words.iter().map(Span::text).join(" ")
}

/// The source laid out afresh, with its comments and its blank lines between rules.
pub fn format(source: &Arc<Source>) -> Result<String, Diagnostics> {
    let (mut text, mut end) = (String::new(), 0);
    for item in parse(source)? {
        let (Item::Comment(span) | Item::Rule { span, .. }) = &item;
        let gap = source.text.get(end..span.bytes().start).unwrap_or("\n");
        let (is_within_a_rule, breaks) = (!gap.trim().is_empty(), gap.matches('\n').count());
        let leading = &gap[..gap.len() - gap.trim_start().len()];
        text += match &item {
            _ if text.is_empty() => "",
            Item::Comment(_) if breaks == 0 && !is_within_a_rule => " ",
            _ if leading.matches('\n').count() > 1 => "\n\n",
            _ => "\n",
        };
        end = span.bytes().end;
        let Item::Rule { head, is_meta, alternatives, .. } = &item else {
            text += span.text().trim_end();
            continue;
        };
        let head = words_text(head) + if *is_meta { " ::" } else { ":" };
        let body = |gap: &str| {
            let members = |one: &Vec<Words>| {
                one.iter().map(|words| words_text(words)).join(&format!(",{gap}"))
            };
            format!("{head}{gap}{}.", alternatives.iter().map(members).join(&format!(";{gap}")))
        };
        text += &Some(body(" "))
            .filter(|line| line.chars().count() <= WIDTH)
            .unwrap_or_else(|| body("\n  "));
    }
    Ok(if text.is_empty() { text } else { text + "\n" })
}
