//! A value in one word: a tag in the low four bits, and the value itself or its place in a heap.

use std::fmt;

/// A node of a forest. Its number says nothing about its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u32);

impl Node {
    /// `null` is a node of a kind of its own, so that tables stand in for tests.
    pub const NULL: Node = Node(0);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Each value whose tag comes before `Big` has exactly one representation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Tag {
    /// An integer of 60 bits.
    Int,
    /// An odd integer of 54 bits, over a power of two from 2 to 2^63.
    Dyadic,
    Bool,
    Node,
    /// The number of an interned string.
    Text,
    /// A set of the first 60 interned strings, a bit for each. The empty set is one.
    SmallSet,
    /// Interned cells: the kind, the number of nodes, then the fields.
    Term,
    /// Any other number.
    Big,
    /// A run of cells.
    List,
    /// The last elements of two lists end to end, which two cells hold.
    Rope,
    Tuple,
    /// Pairs of cells in ascending order: a block of 64 keys, and a bit for each member.
    Set,
    /// A node of a Patricia trie, with the number of its entries for a length.
    Map,
    /// No value: the state of a cache slot.
    Mark,
}

/// `==` compares representations. [`Heap::equal`](super::Heap::equal) compares values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Val(u64);

const TAG_BITS: u32 = 4;
const LENGTH_SHIFT: u32 = TAG_BITS + u32::BITS;

impl Val {
    pub const FALSE: Val = Val::bool(false);
    pub const TRUE: Val = Val::bool(true);
    pub const NULL: Val = Val::node(Node::NULL);
    pub const ZERO: Val = Val::new(Tag::Int, 0);
    pub const EMPTY_LIST: Val = Val::new(Tag::List, 0);
    pub const EMPTY_SET: Val = Val::new(Tag::SmallSet, 0);
    pub const EMPTY_MAP: Val = Val::new(Tag::Map, 0);
    pub const ABSENT_TERM: Val = Val::new(Tag::Term, 0);
    pub const PAYLOAD_BITS: u32 = u64::BITS - TAG_BITS;
    pub const MAX_LENGTH: usize = (1 << (u64::BITS - LENGTH_SHIFT)) - 1;

    #[inline(always)]
    pub const fn new(tag: Tag, payload: u64) -> Val {
        Val(payload << TAG_BITS | tag as u64)
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Val {
        Val::new(Tag::Bool, truth as u64)
    }

    #[inline(always)]
    pub const fn node(node: Node) -> Val {
        Val::new(Tag::Node, node.0 as u64)
    }

    /// `None` if the integer needs more than 60 bits.
    #[inline(always)]
    pub fn int(number: i64) -> Option<Val> {
        number.checked_mul(1 << TAG_BITS).map(|shifted| Val(shifted as u64))
    }

    /// `numerator / 2^shift`, if it fits a word.
    #[inline(always)]
    pub(super) fn dyadic(numerator: i64, shift: u32) -> Option<Val> {
        let common = if numerator == 0 { shift } else { numerator.trailing_zeros().min(shift) };
        let (numerator, shift) = (numerator.unbounded_shr(common), shift - common);
        match shift {
            0 => Val::int(numerator),
            1..64 => {
                let payload = numerator.checked_mul(1 << (TAG_BITS + 6))? >> TAG_BITS;
                Some(Val::new(Tag::Dyadic, payload as u64 | u64::from(shift)))
            }
            _ => None,
        }
    }

    /// The numerator and the shift of a number that fits a word.
    #[inline(always)]
    pub(super) fn as_dyadic(self) -> Option<(i64, u32)> {
        match self.as_int() {
            Some(whole) => Some((whole, 0)),
            None => self
                .is(Tag::Dyadic)
                .then_some((self.0 as i64 >> (TAG_BITS + 6), self.payload() as u32 % 64)),
        }
    }

    /// A length or an index, as an integer.
    #[inline(always)]
    pub const fn count(count: usize) -> Val {
        Val::new(Tag::Int, count as u64)
    }

    #[inline(always)]
    pub(super) const fn span(tag: Tag, start: usize, length: usize) -> Val {
        Val::new(tag, start as u64 | (length as u64) << u32::BITS)
    }

    /// From [`bits`](Self::bits), or for a cell that holds bits and no value.
    #[inline(always)]
    pub const fn word(bits: u64) -> Val {
        Val(bits)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        use Tag::*;
        const TAGS: [Tag; 16] = [
            Int, Dyadic, Bool, Node, Text, SmallSet, Term, Big, List, Rope, Tuple, Set, Map, Mark,
            Mark, Mark,
        ];
        TAGS[(self.0 & 15) as usize]
    }

    #[inline(always)]
    pub const fn is(self, tag: Tag) -> bool {
        self.0 & 15 == tag as u64
    }

    /// Whether no other representation stands for this value.
    #[inline(always)]
    pub const fn is_unique(self) -> bool {
        self.0 & 15 < Tag::Big as u64
    }

    #[inline(always)]
    pub const fn payload(self) -> u64 {
        self.0 >> TAG_BITS
    }

    /// `None` for an integer of more than 60 bits too.
    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        self.is(Tag::Int).then_some(self.0 as i64 >> TAG_BITS)
    }

    /// `null` is [`Node::NULL`].
    #[inline(always)]
    pub fn as_node(self) -> Option<Node> {
        self.is(Tag::Node).then_some(self.to_node())
    }

    /// For a value whose type is known to be `Node`.
    #[inline(always)]
    pub const fn to_node(self) -> Node {
        Node(self.payload() as u32)
    }

    /// The first of its cells.
    #[inline(always)]
    pub const fn start(self) -> usize {
        self.payload() as u32 as usize
    }

    /// Of a list, a tuple or a map.
    #[inline(always)]
    pub const fn length(self) -> usize {
        (self.0 >> LENGTH_SHIFT) as usize
    }

    /// Both as integers scaled alike, which add, subtract and compare as they are.
    #[inline(always)]
    pub(super) fn scaled_ints(self, other: Val) -> Option<(i64, i64)> {
        ((self.0 | other.0) & 15 == 0).then_some((self.0 as i64, other.0 as i64))
    }

    /// A number that is close to those of neighbouring values with the same tag.
    #[inline(always)]
    pub(super) const fn key(self) -> u64 {
        self.0.rotate_right(TAG_BITS)
    }

    #[inline(always)]
    pub(super) const fn from_key(key: u64) -> Val {
        Val(key.rotate_left(TAG_BITS))
    }
}

impl fmt::Debug for Val {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.as_int() {
            Some(number) => write!(f, "{number}"),
            None => write!(f, "{:?}({:#x})", self.tag(), self.payload()),
        }
    }
}
