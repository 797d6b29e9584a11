//! A solver's replies.

use dashu::integer::{IBig, UBig};

/// Dropping a deeper one could overflow the stack.
const DEEPEST: usize = 2_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sexp {
    Atom(String),
    /// What stood between quotes, with its escapes as they were.
    Text(String),
    List(Vec<Sexp>),
}

impl Sexp {
    pub fn atom(&self) -> Option<&str> {
        if let Sexp::Atom(atom) = self { Some(atom) } else { None }
    }

    /// None, unless it is a list.
    pub fn items(&self) -> &[Sexp] {
        if let Sexp::List(items) = self { items } else { &[] }
    }

    pub fn truth(&self) -> Option<bool> {
        self.atom()?.parse().ok()
    }

    pub fn integer(&self) -> Option<IBig> {
        match self.items() {
            [minus, size] if minus.atom() == Some("-") => Some(-size.integer()?),
            _ => Some(self.atom()?.parse::<UBig>().ok()?.into()),
        }
    }
}

/// All the expressions of a text, if it is well formed.
pub fn read(mut rest: &str) -> Option<Vec<Sexp>> {
    let mut open = vec![Vec::new()];
    loop {
        rest = rest.trim_start();
        let (item, length) = match rest.chars().next() {
            None => return open.pop().filter(|_| open.is_empty()),
            Some('(') if open.len() == DEEPEST => return None,
            Some('(') => {
                open.push(Vec::new());
                rest = &rest[1..];
                continue;
            }
            Some(')') => (Sexp::List(open.pop()?), 1),
            Some('"') => {
                // Two quotes stand for one.
                let mut end = 0;
                while rest[end..].starts_with('"') {
                    end += rest[end + 1..].find('"')? + 2;
                }
                (Sexp::Text(rest[1..end - 1].replace("\"\"", "\"")), end)
            }
            Some('|') => {
                let end = rest[1..].find('|')? + 1;
                (Sexp::Atom(rest[1..end].into()), end + 1)
            }
            Some(_) => {
                let ends = |one: char| one.is_whitespace() || "()\"".contains(one);
                let end = rest.find(ends).unwrap_or(rest.len());
                (Sexp::Atom(rest[..end].into()), end)
            }
        };
        open.last_mut()?.push(item);
        rest = &rest[length..];
    }
}
