//! Templates as a context-free grammar, with what each production builds.

use super::declared::{Brackets, Declared, Piece, TokenOwner, is_within};
use super::layout::Spacing;
use super::scalar::Spelling;
use crate::cfg::{Cfg, IDENTIFIER, Item, Parser, Pattern, Production};
use crate::{Arity, Element, KindId, Shape, Sort, Symbol};
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub struct Compiled {
    pub parser: Parser,
    /// By production.
    pub builds: Vec<Build>,
    /// The terminal of each field of `Int`, `Str` or `Name` that a text can hold.
    pub terminals: FxHashMap<(KindId, usize), usize>,
    spellings: FxHashMap<usize, Spelling>,
}

#[derive(Clone, Debug)]
pub enum Build {
    /// With the field that each item fills, if it fills one itself.
    Node(KindId, Vec<Option<usize>>),
    /// An optional part, whose fields are those of the node around it.
    Part(Vec<Option<usize>>),
    /// What this item built.
    Item(usize),
    Nothing,
    Bool(bool),
    /// A list with the last item after those of the first, if there are two or more.
    List,
}

impl Compiled {
    pub(super) fn new(shape: &Shape, declared: &Declared) -> Self {
        let mut builder = Builder {
            shape,
            declared,
            cfg: Cfg { comments: declared.comments.clone(), ..Cfg::default() },
            builds: Vec::new(),
            terminals: FxHashMap::default(),
            spellings: FxHashMap::default(),
            known: FxHashMap::default(),
            pending: Vec::new(),
        };
        builder.cfg.start = builder.sort(&shape.start);
        while let Some((left, task)) = builder.pending.pop() {
            match task {
                Task::Kind(kind) => builder.define_kind(left, kind),
                Task::Sort(sort) => builder.define_sort(left, sort),
            }
        }
        let Builder { cfg, builds, terminals, spellings, .. } = builder;
        Self { parser: Parser::new(cfg), builds, terminals, spellings }
    }

    /// `None` for a word.
    pub fn spelling(&self, terminal: usize) -> Option<Spelling> {
        self.spellings.get(&terminal).copied()
    }

    pub(super) fn usual_spacing(&self) -> Spacing {
        let is_one_character =
            |pattern: &Pattern| matches!(pattern, Pattern::Word(word) if word.chars().count() == 1);
        let mut patterns = self.parser.cfg().terminals.iter().map(|terminal| &terminal.pattern);
        if patterns.all(is_one_character) { Spacing::None } else { Spacing::Usual }
    }
}

/// What a nonterminal stands for. Sharing them spares the automaton needless conflicts.
#[derive(PartialEq, Eq, Hash)]
enum Meaning<'a> {
    Kind(KindId),
    Sort(&'a [KindId]),
    Bool,
    List { element: Item, separator: Option<Symbol>, level: Option<usize> },
    Maybe { inner: Item, level: Option<usize> },
}

enum Task<'a> {
    Kind(KindId),
    Sort(&'a Sort),
}

struct Builder<'a> {
    shape: &'a Shape,
    declared: &'a Declared,
    cfg: Cfg,
    builds: Vec<Build>,
    terminals: FxHashMap<(KindId, usize), usize>,
    spellings: FxHashMap<usize, Spelling>,
    known: FxHashMap<Meaning<'a>, usize>,
    /// Only what the start reaches is defined, so that the rest reserves no words.
    pending: Vec<(usize, Task<'a>)>,
}

impl<'a> Builder<'a> {
    fn fresh(&mut self, name: &str) -> usize {
        self.cfg.nonterminals.push(name.into());
        self.cfg.nonterminals.len() - 1
    }

    fn shared(
        &mut self,
        meaning: Meaning<'a>,
        name: &str,
        define: impl FnOnce(&mut Self, usize),
    ) -> usize {
        self.known.get(&meaning).copied().unwrap_or_else(|| {
            let left = self.fresh(name);
            self.known.insert(meaning, left);
            define(self, left);
            left
        })
    }

    /// The production has the precedence of the kind whose template it is part of.
    fn produce(&mut self, left: usize, right: Vec<Item>, owner: Option<KindId>, build: Build) {
        let precedence = owner.and_then(|kind| self.declared.precedence[kind as usize]);
        let label = matches!(build, Build::Node(..)).then(|| self.cfg.nonterminals[left].clone());
        self.cfg.productions.push(Production { left, right, precedence, label });
        self.builds.push(build);
    }

    fn word(&mut self, word: &str) -> Item {
        self.cfg.terminal(Pattern::Word(word.into()))
    }

    fn kind(&mut self, kind: KindId) -> usize {
        let name = &self.shape.kind(kind).name;
        self.shared(Meaning::Kind(kind), name, |this, left| {
            this.pending.push((left, Task::Kind(kind)))
        })
    }

    fn sort(&mut self, sort: &'a Sort) -> usize {
        match sort.kinds[..] {
            [kind] if self.declared.brackets_within(sort).next().is_none() => self.kind(kind),
            _ => self.shared(Meaning::Sort(&sort.kinds), &sort.name, |this, left| {
                this.pending.push((left, Task::Sort(sort)));
            }),
        }
    }

    fn define_sort(&mut self, left: usize, sort: &Sort) {
        for &kind in &sort.kinds {
            let right = vec![Item::Nonterminal(self.kind(kind))];
            self.produce(left, right, None, Build::Item(0));
        }
        let declared = self.declared;
        for brackets in declared.brackets_within(sort) {
            let Brackets { open, close, sort: inner } = brackets;
            let is_wider = |other: &Brackets| {
                (&other.open, &other.close) == (open, close)
                    && other.sort.kinds != inner.kinds
                    && is_within(inner, &other.sort)
            };
            if !declared.brackets_within(sort).any(is_wider) {
                let right =
                    vec![self.word(open), Item::Nonterminal(self.sort(inner)), self.word(close)];
                self.produce(left, right, None, Build::Item(1));
            }
        }
    }

    fn define_kind(&mut self, left: usize, kind: KindId) {
        if let Some(pieces) = &self.declared.templates[kind as usize] {
            let (right, fields) = self.sequence(kind, pieces, false);
            self.produce(left, right, Some(kind), Build::Node(kind, fields));
        }
    }

    fn sequence(
        &mut self,
        kind: KindId,
        pieces: &[Piece],
        is_optional: bool,
    ) -> (Vec<Item>, Vec<Option<usize>>) {
        let item = |piece: &Piece| match piece {
            Piece::Word(word) => (self.word(word), None),
            Piece::Optional(inner) => {
                let left = self.fresh(&format!("{}(..)?", self.shape.kind(kind).name));
                let (right, fields) = self.sequence(kind, inner, true);
                self.produce(left, right, Some(kind), Build::Part(fields));
                self.produce(left, Vec::new(), Some(kind), Build::Nothing);
                (Item::Nonterminal(left), None)
            }
            Piece::Field { field, separator } => {
                let arity = match self.shape.kind(kind).fields[*field].arity {
                    // The optional part is what leaves these out.
                    Arity::Optional if is_optional => Arity::One,
                    Arity::Many if is_optional && pieces.len() == 1 => Arity::AtLeastOne,
                    declared => declared,
                };
                (self.field(kind, *field, arity, separator.as_ref()), Some(*field))
            }
        };
        pieces.iter().map(item).unzip()
    }

    fn field(
        &mut self,
        kind: KindId,
        field: usize,
        arity: Arity,
        separator: Option<&Symbol>,
    ) -> Item {
        let level = self.declared.precedence[kind as usize].map(|precedence| precedence.level);
        let name = self.shape.kind(kind).fields[field].name.clone();
        let element = self.element(kind, field);
        let mut inner = element;
        if arity.is_list() {
            let meaning = Meaning::List { element, separator: separator.cloned(), level };
            inner = Item::Nonterminal(self.shared(meaning, &name, |this, left| {
                let separator = separator.map(|word| this.word(word));
                let longer =
                    [Item::Nonterminal(left)].into_iter().chain(separator).chain([element]);
                this.produce(left, vec![element], Some(kind), Build::List);
                this.produce(left, longer.collect(), Some(kind), Build::List);
            }));
        }
        if matches!(arity, Arity::One | Arity::AtLeastOne) {
            return inner;
        }
        Item::Nonterminal(self.shared(
            Meaning::Maybe { inner, level },
            &format!("{name}?"),
            |this, left| {
                this.produce(left, vec![inner], Some(kind), Build::Item(0));
                this.produce(left, Vec::new(), Some(kind), Build::Nothing);
            },
        ))
    }

    fn element(&mut self, kind: KindId, index: usize) -> Item {
        let shape = self.shape;
        let field = &shape.kind(kind).fields[index];
        let (owner, name, usual, mut spelling) = match &field.element {
            Element::Child(sort) => return Item::Nonterminal(self.sort(sort)),
            Element::Bool => return Item::Nonterminal(self.boolean()),
            // The longest token wins, so a sign would take the operator out of `1-2`.
            Element::Int if self.has_minus() => {
                (TokenOwner::Int, "an integer", "[0-9]+", Spelling::Integer)
            }
            Element::Int => (TokenOwner::Int, "an integer", "-?[0-9]+", Spelling::Integer),
            Element::Str => (TokenOwner::Str, "a string", r#""([^"\\\n]|\\.)*""#, Spelling::Quoted),
            Element::Name => (TokenOwner::Name, "a name", IDENTIFIER, Spelling::Verbatim),
        };
        let own = self.declared.regexes.get(&TokenOwner::Field(kind, index));
        let name = own.map_or(name.into(), |_| {
            format!("{name} for `{}.{}`", shape.kind(kind).name, field.name)
        });
        let declared = own.or(self.declared.regexes.get(&owner));
        if declared.is_some() && spelling == Spelling::Quoted {
            spelling = Spelling::Verbatim;
        }
        let regex = declared.cloned().unwrap_or_else(|| usual.into());
        let item = self.cfg.terminal(Pattern::Class { name: name.into(), regex });
        if let Item::Terminal(terminal) = item {
            self.terminals.insert((kind, index), terminal);
            self.spellings.insert(terminal, spelling);
        }
        item
    }

    fn boolean(&mut self) -> usize {
        self.shared(Meaning::Bool, "Bool", |this, left| {
            for truth in [false, true] {
                let right = vec![this.word(&truth.to_string())];
                this.produce(left, right, None, Build::Bool(truth));
            }
        })
    }

    fn has_minus(&self) -> bool {
        fn is_in(pieces: &[Piece]) -> bool {
            pieces.iter().any(|piece| match piece {
                Piece::Word(word) | Piece::Field { separator: Some(word), .. } => &**word == "-",
                Piece::Field { .. } => false,
                Piece::Optional(inner) => is_in(inner),
            })
        }
        self.declared.templates.iter().flatten().any(|pieces| is_in(pieces))
    }
}
