//! A grammar's productions as a parser.

use super::{DirectiveKind, Iag, RightSymbol};
use crate::cfg::{Cfg, Comment, Item, Parser, Pattern, Precedence, Production};
use crate::{Diagnostic, Span, Symbol};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct TokenClass {
    pub name: Symbol,
    pub pattern: String,
    pub span: Span,
}

/// Terminal `n` is token class `n`, and the quoted words come after those.
#[derive(Debug)]
pub(super) struct Concrete(pub Parser);

impl Concrete {
    pub fn new(ast: &Iag, tokens: &[TokenClass], problems: &mut Vec<Diagnostic>) -> Concrete {
        let nonterminals = ast.rules.iter().map(|rule| rule.left.clone()).unique().collect_vec();
        let mut cfg = Cfg { nonterminals, ..Cfg::default() };
        let mut items: FxHashMap<(bool, Symbol), Item> = FxHashMap::default();
        for (number, name) in cfg.nonterminals.iter().enumerate() {
            items.insert((false, name.clone()), Item::Nonterminal(number));
        }
        for TokenClass { name, pattern, .. } in tokens {
            let class = Pattern::Class { name: name.clone(), regex: pattern.as_str().into() };
            items.insert((false, name.clone()), cfg.terminal(class));
        }
        let symbols = ast.productions().flat_map(|(_, production)| &production.right);
        for word in symbols.filter(|symbol| symbol.quoted) {
            if word.text.is_empty() || word.text.contains(char::is_whitespace) {
                let problem = Diagnostic::new(&word.span, "a quoted word is empty or has a space");
                problems.push(problem.with_help("quote each word; `.` is the empty right side"));
            }
            items.insert(key(word), cfg.terminal(Pattern::Word(word.text.clone())));
        }

        let levels = levels(ast, &items, problems);
        for (symbol, level) in &levels {
            if let Some(&Item::Terminal(terminal)) = items.get(symbol) {
                cfg.terminals[terminal].precedence = Some(*level);
            }
        }
        for (left, production) in ast.productions() {
            let Item::Nonterminal(number) = items[&(false, left.clone())] else { continue };
            let right = production.right.iter().filter_map(|symbol| items.get(&key(symbol)));
            let precedence = production.precedence.as_ref().and_then(|symbol| {
                let level = levels.get(&key(symbol)).copied();
                if level.is_none() {
                    let message = format!("`{}` has no precedence", symbol.text);
                    let help = "list it after `%left`, `%right` or `%nonassoc`";
                    problems.push(Diagnostic::new(&symbol.span, message).with_help(help));
                }
                level
            });
            let (right, label) = (right.copied().collect(), Some(left.clone()));
            cfg.productions.push(Production { left: number, right, precedence, label });
        }
        for directive in &ast.directives {
            let DirectiveKind::Comment { open, close } = &directive.kind else { continue };
            if open.trim().is_empty() || close.as_deref() == Some("") {
                problems.push(Diagnostic::new(&directive.span, "a comment's mark is empty"));
            }
            let close = close.as_deref().map(Symbol::from);
            cfg.comments.push(Comment { open: open.as_str().into(), close });
        }
        Concrete(Parser::new(cfg))
    }
}

fn key(symbol: &RightSymbol) -> (bool, Symbol) {
    (symbol.quoted, symbol.text.clone())
}

fn levels(
    ast: &Iag,
    items: &FxHashMap<(bool, Symbol), Item>,
    problems: &mut Vec<Diagnostic>,
) -> FxHashMap<(bool, Symbol), Precedence> {
    let mut levels = FxHashMap::default();
    for (level, directive) in ast.directives.iter().enumerate() {
        let DirectiveKind::Precedence(associativity, symbols) = &directive.kind else { continue };
        for symbol in symbols {
            let precedence = Precedence { level, associativity: *associativity };
            let why = if levels.insert(key(symbol), precedence).is_some() {
                "has a precedence already"
            } else if let Some(Item::Nonterminal(_)) = items.get(&key(symbol)) {
                "is a nonterminal, and so has no precedence"
            } else {
                continue;
            };
            problems.push(Diagnostic::new(&symbol.span, format!("`{}` {why}", symbol.text)));
        }
    }
    levels
}
