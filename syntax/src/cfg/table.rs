//! The LR(1) automaton, with every action that precedence does not rule out.

use super::{Associativity, Cfg, Item, Precedence, Production};
use cfgrammar::yacc::{YaccGrammar, YaccKind, YaccOriginalActionKind};
use cfgrammar::{PIdx, Symbol, TIdx};
use itertools::Itertools;
use lrtable::{Minimiser, StIdx, StateGraph};
use std::cmp::Ordering;
use std::fmt::Write;

/// The table is dense, so it grows with the square of this.
const MOST_ITEMS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Shift(u32),
    Reduce(u32),
    Accept,
}

#[derive(Debug)]
pub(super) struct Table {
    pub start: u32,
    /// The terminals and the end of the text.
    columns: usize,
    /// Where each cell begins in `actions`.
    cells: Vec<u32>,
    actions: Vec<Action>,
    gotos: Vec<Vec<u32>>,
}

impl Table {
    pub fn new(cfg: &Cfg) -> Result<Self, String> {
        if cfg.productions.iter().map(|it| it.right.len() + 1).sum::<usize>() > MOST_ITEMS {
            return Err(format!("this grammar's syntax has more than {MOST_ITEMS} symbols"));
        }
        let automaton = Automaton::new(cfg)?;
        let mut table = Table {
            start: automaton.graph.start_state().0,
            columns: automaton.tokens.len(),
            cells: vec![0],
            actions: Vec::new(),
            gotos: Vec::new(),
        };
        let rules = (0..cfg.nonterminals.len()).map(|n| automaton.yacc.rule_idx(&format!("n{n}")));
        let rules = rules.collect_vec();
        for state in automaton.graph.iter_stidxs() {
            for cell in automaton.row(state) {
                table.actions.extend(cell);
                table.cells.push(table.actions.len() as u32);
            }
            let goto = |rule| automaton.graph.edge(state, Symbol::Rule(rule));
            let targets = rules.iter().map(|rule| rule.and_then(goto).map_or(u32::MAX, |to| to.0));
            table.gotos.push(targets.collect());
        }
        Ok(table)
    }

    pub fn actions(&self, state: u32, terminal: u32) -> &[Action] {
        let cell = state as usize * self.columns + terminal as usize;
        &self.actions[self.cells[cell] as usize..self.cells[cell + 1] as usize]
    }

    pub fn goto(&self, state: u32, nonterminal: usize) -> u32 {
        self.gotos[state as usize][nonterminal]
    }
}

/// lrtable's states. Its own table is of no use, since it keeps one action of each conflict.
struct Automaton<'a> {
    cfg: &'a Cfg,
    yacc: YaccGrammar<u32>,
    graph: StateGraph<u32>,
    firsts: cfgrammar::yacc::firsts::YaccFirsts<u32>,
    /// For each of our terminals that some production uses, and for the end of the text.
    tokens: Vec<Option<TIdx<u32>>>,
    /// Our production for each of theirs.
    productions: Vec<Option<u32>>,
}

impl<'a> Automaton<'a> {
    fn new(cfg: &'a Cfg) -> Result<Self, String> {
        let by_left = productive(cfg);
        if by_left[cfg.start].is_empty() {
            let start = &cfg.nonterminals[cfg.start];
            return Err(format!("this grammar's syntax derives no text for `{start}`"));
        }
        let kind = YaccKind::Original(YaccOriginalActionKind::NoAction);
        let yacc =
            YaccGrammar::new(kind, &yacc_text(cfg, &by_left)).expect("every name is defined");
        let (graph, _) =
            lrtable::from_yacc(&yacc, Minimiser::Pager).expect("`top` is not recursive");
        let mut productions = vec![None; usize::from(yacc.prods_len())];
        for (left, ours) in by_left.iter().enumerate() {
            let theirs = yacc.rule_idx(&format!("n{left}")).map(|rule| yacc.rule_to_prods(rule));
            for (theirs, &ours) in theirs.unwrap_or_default().iter().zip(ours) {
                productions[usize::from(*theirs)] = Some(ours as u32);
            }
        }
        let tokens = (0..=cfg.terminals.len()).map(|t| yacc.token_idx(&format!("t{t}"))).collect();
        Ok(Self { cfg, firsts: yacc.firsts(), yacc, graph, tokens, productions })
    }

    fn row(&self, state: StIdx<u32>) -> impl Iterator<Item = Vec<Action>> {
        let items = self.graph.closed_state(state).items.iter();
        let complete = items
            .filter(|((production, dot), _)| *dot == self.yacc.prod_len(*production))
            .filter_map(|((production, _), ahead)| Some((self.ours(*production)?, ahead)))
            .sorted_by_key(|(production, _)| *production)
            .collect_vec();
        self.tokens.iter().enumerate().map(move |(terminal, token)| {
            let Some(token) = *token else { return Vec::new() };
            let possible = complete.iter().filter(|(_, ahead)| ahead[usize::from(token)]);
            let reductions = possible.map(|(production, _)| *production);
            let Some(target) = self.graph.edge(state, Symbol::Token(token)) else {
                return reductions.map(Action::Reduce).collect();
            };
            if terminal == self.cfg.terminals.len() {
                return reductions.map(Action::Reduce).chain([Action::Accept]).collect();
            }
            let mut cell = Vec::new();
            let mut may_shift = None;
            for production in reductions {
                let (reduce, shift) = self.resolve(state, production, terminal, token);
                cell.extend(reduce.then_some(Action::Reduce(production)));
                *may_shift.get_or_insert(false) |= shift;
            }
            cell.extend(may_shift.unwrap_or(true).then_some(Action::Shift(target.0)));
            cell
        })
    }

    /// Whether to keep the reduction, and whether to keep the shift, where both are possible.
    fn resolve(
        &self,
        state: StIdx<u32>,
        production: u32,
        terminal: usize,
        token: TIdx<u32>,
    ) -> (bool, bool) {
        let shifts = match self.cfg.terminals[terminal].precedence {
            Some(precedence) => vec![Some(precedence)],
            None => (self.graph.core_state(state).items.keys())
                .filter(|(other, dot)| {
                    self.can_begin(&self.yacc.prod(*other)[usize::from(*dot)..], token)
                })
                .map(|(other, _)| self.precedence(self.ours(*other)?))
                .collect(),
        };
        let decide = |shift: Option<Precedence>| match self.precedence(production).zip(shift) {
            None => (true, true),
            Some((reduce, shift)) => match (reduce.level.cmp(&shift.level), shift.associativity) {
                (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => (true, false),
                (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => (false, true),
                (Ordering::Equal, Associativity::Nonassoc) => (false, false),
            },
        };
        let verdicts = shifts.into_iter().map(decide);
        verdicts.reduce(|a, b| (a.0 || b.0, a.1 || b.1)).unwrap_or((true, true))
    }

    fn can_begin(&self, symbols: &[Symbol<u32>], token: TIdx<u32>) -> bool {
        for &symbol in symbols {
            match symbol {
                Symbol::Token(first) => return first == token,
                Symbol::Rule(rule) if self.firsts.is_set(rule, token) => return true,
                Symbol::Rule(rule) if !self.firsts.is_epsilon_set(rule) => return false,
                Symbol::Rule(_) => {}
            }
        }
        false
    }

    fn ours(&self, production: PIdx<u32>) -> Option<u32> {
        self.productions[usize::from(production)]
    }

    fn precedence(&self, production: u32) -> Option<Precedence> {
        let production = &self.cfg.productions[production as usize];
        production.precedence.or_else(|| {
            production.right.iter().rev().find_map(|item| match *item {
                Item::Terminal(terminal) => self.cfg.terminals[terminal].precedence,
                Item::Nonterminal(_) => None,
            })
        })
    }
}

/// For each nonterminal, its productions that derive some text.
fn productive(cfg: &Cfg) -> Vec<Vec<usize>> {
    let mut by_left = vec![Vec::new(); cfg.nonterminals.len()];
    let mut open: Vec<(usize, &Production)> = cfg.productions.iter().enumerate().collect();
    loop {
        let before = open.len();
        open.retain(|&(index, production)| {
            let barren =
                |item: &Item| matches!(*item, Item::Nonterminal(n) if by_left[n].is_empty());
            let waits = production.right.iter().any(barren);
            if !waits {
                by_left[production.left].push(index);
            }
            waits
        });
        if open.len() == before {
            return by_left;
        }
    }
}

/// The grammar with numbers for names, so that no user's text reaches yacc's parser.
fn yacc_text(cfg: &Cfg, by_left: &[Vec<usize>]) -> String {
    let mut text = format!("%start top\n%%\ntop: n{} 't{}';\n", cfg.start, cfg.terminals.len());
    let name = |item: &Item| match item {
        Item::Terminal(terminal) => format!("'t{terminal}'"),
        Item::Nonterminal(nonterminal) => format!("n{nonterminal}"),
    };
    for (left, productions) in by_left.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
        let rights =
            productions.iter().map(|&it| cfg.productions[it].right.iter().map(name).join(" "));
        writeln!(text, "n{left}: {} ;", rights.format(" | ")).expect("a string takes any text");
    }
    text
}
