//! The tokens of `.ag`, which `.term`, `.typol` and `.aas` share.

use crate::{Diagnostic, Source, Span};
use logos::{FilterResult, Lexer, Logos};
use std::ops::Range;
use std::sync::Arc;

/// Of an integer. Converting more takes long, and soon passes the default `--max-bits`.
pub const MOST_DIGITS: usize = 1_000_000;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c]+")]
pub enum Token {
    /// A name or a keyword: the parsers tell them apart by their place.
    #[regex(r"[A-Za-z_]|[^\x00-\x7f]", rest_of_word)]
    Word,
    #[regex("[0-9]+")]
    Int,
    /// With its quotes. See [`unquote`].
    #[token("\"", rest_of_string)]
    #[regex("r#*\"", rest_of_raw_string)]
    Str,
    #[regex(
        r"=>|==|!=|<=|>=|\+\+|\*\*|\|-|⊢|\.\.|\?\?|->|:=|[-+*/%|&<>=.,:;?@$'()\[\]{}]",
        priority = 9
    )]
    Punct,
    /// Between the premises and the conclusion of a rule.
    #[regex("---+")]
    RuleLine,
    #[token("//", rest_of_line)]
    #[token("/*", rest_of_block_comment)]
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'s> {
    pub token: Token,
    pub text: &'s str,
    /// The offset in the source, in bytes.
    pub start: usize,
}

impl Lexeme<'_> {
    pub fn bytes(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

/// The tokens of a source, without its comments.
pub fn lexemes(source: &Arc<Source>) -> impl Iterator<Item = Result<Lexeme<'_>, Diagnostic>> {
    let tokens = Token::lexer(&source.text).spanned();
    tokens.filter(|(token, _)| *token != Ok(Token::Comment)).map(|(token, bytes)| match token {
        Ok(token) => Ok(Lexeme { token, start: bytes.start, text: &source.text[bytes] }),
        Err(()) => Err(stray(source, bytes.start)),
    })
}

pub fn comments(source: &Arc<Source>) -> Vec<Span> {
    let tokens = Token::lexer(&source.text).spanned();
    let comments = tokens.filter(|(token, _)| *token == Ok(Token::Comment));
    comments.map(|(_, bytes)| Span::new(source, bytes)).collect()
}

/// Whether the text is one [`Token::Word`].
pub fn is_word(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(starts_word) && chars.all(unicode_ident::is_xid_continue)
}

/// The string literal for a text.
pub fn quote(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => literal.extend(character.escape_default()),
            _ if character.is_control() => literal.extend(character.escape_unicode()),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// The text that a [`Token::Str`] stands for, or what is wrong with an escape in it.
pub fn unquote(literal: &str) -> Result<String, String> {
    if let Some(raw) = literal.strip_prefix('r') {
        let quoted = raw.trim_matches('#');
        return Ok(quoted[1..quoted.len() - 1].to_string());
    }
    let mut text = String::new();
    let mut rest = &literal[1..literal.len() - 1];
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (character, after) = escape(escaped).ok_or_else(|| {
            let shown: String = escaped.chars().take(1).collect();
            format!(r#"bad escape `\{shown}`: a string has \n \t \r \\ \" and \u{{..}}, and r".." has none"#)
        })?;
        text.push_str(plain);
        text.push(character);
        rest = after;
    }
    Ok(text + rest)
}

fn escape(escaped: &str) -> Option<(char, &str)> {
    if let Some(code) = escaped.strip_prefix("u{") {
        let (digits, after) = code.split_once('}')?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after));
    }
    let character = match escaped.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        same @ ('"' | '\\') => same,
        _ => return None,
    };
    Some((character, &escaped[1..]))
}

fn starts_word(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

fn rest_of_word(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    if lexer.slice().starts_with(char::is_whitespace) {
        return FilterResult::Skip;
    }
    if !lexer.slice().starts_with(starts_word) {
        return FilterResult::Error(());
    }
    let rest = lexer.remainder();
    lexer.bump(rest.find(|next| !unicode_ident::is_xid_continue(next)).unwrap_or(rest.len()));
    FilterResult::Emit(())
}

fn rest_of_string(lexer: &mut Lexer<Token>) -> bool {
    let mut escaped = false;
    let rest = lexer.remainder();
    let end = rest.find(|next| {
        let ends = next == '\n' || (next == '"' && !escaped);
        escaped = next == '\\' && !escaped;
        ends
    });
    lexer.bump(end.map_or(rest.len(), |end| end + 1));
    end.is_some_and(|end| rest[end..].starts_with('"'))
}

fn rest_of_raw_string(lexer: &mut Lexer<Token>) -> bool {
    let closing = format!("\"{}", "#".repeat(lexer.slice().len() - 2));
    bump_past(lexer, &closing)
}

fn rest_of_block_comment(lexer: &mut Lexer<Token>) -> bool {
    bump_past(lexer, "*/")
}

fn rest_of_line(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\r', '\n']).unwrap_or(rest.len()));
}

fn bump_past(lexer: &mut Lexer<Token>, closing: &str) -> bool {
    let end = lexer.remainder().find(closing);
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + closing.len()));
    end.is_some()
}

/// Why no token starts at this offset.
fn stray(source: &Arc<Source>, start: usize) -> Diagnostic {
    let first = source.text[start..].chars().next().unwrap_or_default();
    let at = |message: &str| {
        Diagnostic::new(&Span::new(source, start..start + first.len_utf8()), message)
    };
    match first {
        '"' | 'r' => at("this string is never closed"),
        '/' => at("this comment is never closed"),
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            at(&format!("`{first}` is a curly quote")).with_help("write a straight quote: `\"`")
        }
        '–' | '—' | '−' => {
            at(&format!("`{first}` is a typographic dash")).with_help("write `-`")
        }
        '!' => at("unexpected `!`").with_help("negation is `not`"),
        '#' => at("unexpected `#`").with_help("a comment starts with `//`"),
        _ => {
            at(&format!("unexpected character `{}` (U+{:04X})", first.escape_debug(), first as u32))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(text: &str) -> Result<Vec<String>, String> {
        let source = Source::new("test", text);
        let text = |lexeme: Lexeme| lexeme.text.to_string();
        lexemes(&source).map(|next| next.map(text).map_err(|error| error.message)).collect()
    }

    #[test]
    fn splits_words_numbers_strings_and_operators() {
        let tokens = texts("größe.0 ++ r#\"a\"b\"#\u{a0}/* c */ r \"\\\"\" ⊢ 名前 // d").unwrap();
        assert_eq!(tokens, ["größe", ".", "0", "++", "r#\"a\"b\"#", "r", "\"\\\"\"", "⊢", "名前"]);
    }

    #[test]
    fn names_the_cause_of_a_stray_character() {
        assert!(texts("“a”").unwrap_err().contains("curly quote"));
        assert!(texts("\"a\nb\"").unwrap_err().contains("string is never closed"));
        assert!(texts("/* a").unwrap_err().contains("comment is never closed"));
        assert!(unquote(r#""\q""#).unwrap_err().contains(r"`\q`"));
    }

    #[test]
    fn a_quoted_text_reads_back() {
        for text in ["", "a\"b", "\\", "\n\r\t\0\u{7f}", "é“名”", "\\u{41}"] {
            assert_eq!(texts(&quote(text)).unwrap(), [quote(text)]);
            assert_eq!(unquote(&quote(text)).unwrap(), text);
        }
    }
}
