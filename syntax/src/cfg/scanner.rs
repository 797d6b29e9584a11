//! Cutting a text into tokens, by one lazy DFA for all words, classes and comments.

use super::{Cfg, Comment, Pattern, Step};
use crate::{Diagnostic, Source, Span};
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Hir, HirKind};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

const MOST_AUTOMATON_BYTES: usize = 16 << 20;
/// A regex such as `a*b` can make a scanner read the same bytes again for every token.
const MOST_READS_PER_BYTE: usize = 64;
const FREE_READS: usize = 1 << 22;

/// Why this regex cannot define a class of tokens, if it cannot.
pub fn check_regex(regex: &str) -> Result<(), String> {
    let hir = regex_syntax::parse(regex).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => format!("bad regex: {}", error.kind()),
        regex_syntax::Error::Translate(error) => format!("bad regex: {}", error.kind()),
        other => format!("bad regex: {other}"),
    })?;
    if hir.properties().minimum_len() == Some(0) {
        Err("this regex matches the empty text, which cannot be a token".into())
    } else if !hir.properties().look_set().is_empty() {
        Err("the regex of a token cannot use `^`, `$` or `\\b`".into())
    } else if is_lazy(&hir) {
        Err("the longest token wins, so a lazy repetition such as `*?` has no effect".into())
    } else {
        Ok(())
    }
}

fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(is_lazy)
}

/// Its patterns are the terminals, then the openers of comments.
#[derive(Debug)]
pub(super) struct Scanner {
    dfa: DFA,
    is_word: Vec<bool>,
    comments: Vec<Comment>,
    /// Kept between texts, since a search parses many small ones.
    idle_caches: Mutex<Vec<Cache>>,
}

/// Ends with the end of the text, or with the first character that starts no token.
#[derive(Default)]
pub(super) struct Tokens {
    tokens: Vec<(Range<u32>, u32)>,
    /// The sets of terminals that tokens may be. One past the last terminal is the end of the text.
    readings: Vec<Vec<u32>>,
}

impl Tokens {
    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn terminals(&self, token: usize) -> &[u32] {
        &self.readings[self.tokens[token].1 as usize]
    }

    pub fn bytes(&self, token: usize) -> Range<usize> {
        let bytes = &self.tokens[token].0;
        bytes.start as usize..bytes.end as usize
    }

    pub fn step(&self, token: usize, terminal: u32) -> Step {
        Step::Token { terminal, bytes: self.tokens[token].0.clone() }
    }
}

impl Scanner {
    pub fn new(cfg: &Cfg) -> Result<Self, String> {
        let terminals = cfg.terminals.iter().map(|terminal| match &terminal.pattern {
            Pattern::Word(word) => regex_syntax::escape(word),
            Pattern::Class { regex, .. } => regex.to_string(),
        });
        let openers = cfg.comments.iter().map(|comment| regex_syntax::escape(&comment.open));
        let dfa = DFA::builder()
            .configure(DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true))
            .thompson(thompson::Config::new().nfa_size_limit(Some(MOST_AUTOMATON_BYTES)))
            .build_many(&terminals.chain(openers).collect::<Vec<_>>())
            .map_err(|_| "the regexes of this grammar's tokens are too large")?;
        let is_word =
            cfg.terminals.iter().map(|it| matches!(it.pattern, Pattern::Word(_))).collect();
        Ok(Self { dfa, is_word, comments: cfg.comments.clone(), idle_caches: Mutex::default() })
    }

    pub fn tokens(&self, source: &Arc<Source>) -> Result<Tokens, Diagnostic> {
        self.with_cache(|cache| self.scan(cache, source))
    }

    pub fn is_token(&self, text: &str, terminal: u32) -> bool {
        let mut patterns = Vec::new();
        let (length, _) = self.with_cache(|cache| self.longest(cache, text, &mut patterns));
        length == text.len() && patterns.contains(&terminal) && text.trim_start() == text
    }

    fn with_cache<T>(&self, work: impl FnOnce(&mut Cache) -> T) -> T {
        let idle = || self.idle_caches.lock().expect("nothing panics under this lock");
        let mut cache = idle().pop().unwrap_or_else(|| self.dfa.create_cache());
        let result = work(&mut cache);
        idle().push(cache);
        result
    }

    fn scan(&self, cache: &mut Cache, source: &Arc<Source>) -> Result<Tokens, Diagnostic> {
        let text = source.text.as_str();
        let end_of_text = self.is_word.len() as u32;
        let mut result = Tokens::default();
        let mut known: FxHashMap<Vec<u32>, u32> = FxHashMap::default();
        let mut push = |bytes: Range<usize>, terminals: &[u32]| {
            let reading = known.get(terminals).copied().unwrap_or_else(|| {
                known.insert(terminals.to_vec(), result.readings.len() as u32);
                result.readings.push(terminals.to_vec());
                result.readings.len() as u32 - 1
            });
            result.tokens.push((bytes.start as u32..bytes.end as u32, reading));
        };
        let (mut at, mut reads, mut patterns) = (0, 0, Vec::new());
        loop {
            let rest = text[at..].trim_start();
            let Some(first) = rest.chars().next() else {
                push(at..at, &[end_of_text]);
                return Ok(result);
            };
            at = text.len() - rest.len();
            let (length, read) = self.longest(cache, rest, &mut patterns);
            let error =
                |length, message| Diagnostic::new(&Span::new(source, at..at + length), message);
            reads += read;
            if reads > FREE_READS + MOST_READS_PER_BYTE * at + text.len() {
                let message = "the regex of some token looks too far ahead, again and again";
                return Err(error(first.len_utf8(), message.to_string()));
            }
            let Some(&pattern) = patterns.first() else {
                push(at..at + first.len_utf8(), &[]);
                return Ok(result);
            };
            let Some(comment) = pattern.checked_sub(end_of_text) else {
                push(at..at + length, &patterns);
                at += length;
                continue;
            };
            let body = &rest[length..];
            let skipped = match &self.comments[comment as usize].close {
                None => body.find('\n').unwrap_or(body.len()),
                Some(close) => {
                    body.find(&**close).map(|end| end + close.len()).ok_or_else(|| {
                        error(length, format!("this comment is never closed by `{close}`"))
                    })?
                }
            };
            at += length + skipped;
        }
    }

    /// The length of the longest match and how many bytes were read. Leaves its patterns behind.
    fn longest(&self, cache: &mut Cache, text: &str, patterns: &mut Vec<u32>) -> (usize, usize) {
        const NEVER_GIVES_UP: &str = "the DFA has no quit bytes and no limit on clearing its cache";
        let input = Input::new(text).anchored(Anchored::Yes);
        let mut state = self.dfa.start_state_forward(cache, &input).expect(NEVER_GIVES_UP);
        let (mut length, mut read) = (0, 0);
        patterns.clear();
        while read <= text.len() && !state.is_dead() {
            state = match text.as_bytes().get(read) {
                Some(&byte) => self.dfa.next_state(cache, state, byte),
                None => self.dfa.next_eoi_state(cache, state),
            }
            .expect(NEVER_GIVES_UP);
            // The DFA tells of a match one byte late.
            if state.is_match() && read > 0 {
                length = read;
                patterns.clear();
                let matches = 0..self.dfa.match_len(cache, state);
                patterns.extend(matches.map(|i| self.dfa.match_pattern(cache, state, i).as_u32()));
            }
            read += 1;
        }
        // A comment beats a word, which beats a class.
        let rank =
            |&pattern: &u32| self.is_word.get(pattern as usize).map_or(2, |&is| u8::from(is));
        let best = patterns.iter().map(rank).max();
        patterns.retain(|pattern| Some(rank(pattern)) == best);
        patterns.sort_unstable();
        (length, read)
    }
}
