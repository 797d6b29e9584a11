//! Lists. `tail` takes constant time and no memory, and `++` shares its operands.

use super::{Cells, Heap, Result, Stop, Tag, Val};
use agoracle_syntax::ErrorCode;
use smallvec::smallvec;

/// Up to this length, copying beats sharing.
const SHORT: usize = 16;
const OUT_OF_RANGE: Stop = Stop::Error(ErrorCode::Index);

impl Heap {
    pub fn list(&mut self, items: &[Val]) -> Result {
        self.check_size(items.len())?;
        Ok(run(self.store(items)?, items.len()))
    }

    pub fn list_from(&mut self, items: impl ExactSizeIterator<Item = Val>) -> Result {
        self.check_size(items.len())?;
        let list = run(self.reserve(items.len())?, items.len());
        self.cells.extend(items);
        Ok(list)
    }

    #[inline(always)]
    pub fn head(&mut self, list: Val) -> Result {
        if list.is(Tag::List) && list != Val::EMPTY_LIST {
            return Ok(self.cells[list.start()]);
        }
        let (front, _) = self.split_run(list)?;
        self.cells(front).first().copied().ok_or(OUT_OF_RANGE)
    }

    #[inline(always)]
    pub fn tail(&mut self, list: Val) -> Result {
        Ok(self.suffix(list, list.length().checked_sub(1).ok_or(OUT_OF_RANGE)?))
    }

    #[inline(always)]
    pub fn at(&mut self, list: Val, index: Val) -> Result {
        let index = index.as_int().and_then(|index| usize::try_from(index).ok());
        let index = index.filter(|&index| index < list.length()).ok_or(OUT_OF_RANGE)?;
        let list = if list.is(Tag::Rope) && index > SHORT { self.flat(list)? } else { list };
        self.head(self.suffix(list, list.length() - index))
    }

    /// The last `length` elements.
    #[inline(always)]
    pub fn suffix(&self, mut list: Val, length: usize) -> Val {
        while list.is(Tag::Rope) {
            let right = self.cells[list.start() + 1];
            if length > right.length() {
                return Val::span(Tag::Rope, list.start(), length);
            }
            list = right;
        }
        run(list.start() + list.length() - length, length)
    }

    /// The first elements as a run of cells, which is empty only if the list is, and the rest.
    #[inline(always)]
    pub fn split_run(&mut self, list: Val) -> Result<(Val, Val)> {
        if list.is(Tag::List) {
            return Ok((list, Val::EMPTY_LIST));
        }
        let left = self.flat(self.cells[list.start()])?;
        self.cells[list.start()] = left;
        let right = self.cells[list.start() + 1];
        Ok((self.suffix(left, list.length() - right.length()), right))
    }

    pub(super) fn append_lists(&mut self, left: Val, right: Val) -> Result {
        if left == Val::EMPTY_LIST || right == Val::EMPTY_LIST {
            return Ok(if left == Val::EMPTY_LIST { right } else { left });
        }
        let length = left.length() + right.length();
        self.check_size(length)?;
        if left.is(Tag::List) && right.is(Tag::List) {
            if left.start() + left.length() == right.start() {
                return Ok(run(left.start(), length));
            }
            if length <= SHORT {
                return self.copy_runs(smallvec![right, left], length);
            }
        }
        Ok(Val::span(Tag::Rope, self.store(&[left, right])?, length))
    }

    /// The same list as one run of cells. A rope remembers its copy.
    #[inline]
    pub fn flat(&mut self, list: Val) -> Result {
        if list.is(Tag::List) { Ok(list) } else { self.flatten(list) }
    }

    fn flatten(&mut self, rope: Val) -> Result {
        let (mut whole, right) = (self.cells[rope.start()], self.cells[rope.start() + 1]);
        if right != Val::EMPTY_LIST {
            whole = self.copy_runs(smallvec![right, whole], whole.length() + right.length())?;
            self.cells[rope.start()..][..2].copy_from_slice(&[whole, Val::EMPTY_LIST]);
        }
        Ok(self.suffix(whole, rope.length()))
    }

    fn copy_runs(&mut self, mut pending: Pending, length: usize) -> Result {
        let start = self.reserve(length)?;
        while let Some(next) = self.next_run(&mut pending) {
            self.cells.extend_from_within(next.start()..next.start() + next.length());
        }
        Ok(run(start, length))
    }

    fn next_run(&self, pending: &mut Pending) -> Option<Val> {
        let mut list = pending.pop()?;
        while list.is(Tag::Rope) {
            let (left, right) = (self.cells[list.start()], self.cells[list.start() + 1]);
            pending.push(right);
            list = self.suffix(left, list.length() - right.length());
        }
        Some(list)
    }

    pub(super) fn list_contains(&mut self, list: Val, item: Val) -> Result<bool> {
        let mut pending: Pending = smallvec![list];
        while let Some(next) = self.next_run(&mut pending) {
            for index in next.start()..next.start() + next.length() {
                if self.equal(item, self.cells[index])? {
                    return self.charge(index - next.start()).map(|()| true);
                }
            }
            self.charge(next.length())?;
        }
        Ok(false)
    }

    /// A copy of the elements, to walk while the heap changes.
    pub fn items(&mut self, list: Val) -> Result<Cells> {
        self.charge(list.length())?;
        let mut items = Cells::with_capacity(list.length());
        let mut pending: Pending = smallvec![list];
        while let Some(next) = self.next_run(&mut pending) {
            items.extend_from_slice(self.cells(next));
        }
        Ok(items)
    }

    pub(super) fn concat(&mut self, lists: Val) -> Result {
        let mut lists = self.items(lists)?;
        lists.retain(|list| *list != Val::EMPTY_LIST);
        let length = lists.iter().map(|list| list.length()).sum();
        self.check_size(length)?;
        if lists.len() > 1 && length <= SHORT * lists.len() {
            lists.reverse();
            return self.copy_runs(lists, length);
        }
        lists.iter().try_rfold(Val::EMPTY_LIST, |rest, &list| self.append_lists(list, rest))
    }
}

/// Lists that are still to be walked, the next one last.
type Pending = Cells;

/// There is one empty list, so that a test for it compares words.
#[inline(always)]
fn run(start: usize, length: usize) -> Val {
    if length == 0 { Val::EMPTY_LIST } else { Val::span(Tag::List, start, length) }
}
