//! Contexts, intensions and ⊥ (sections 3.2 and 3.3), and the meter that makes ⊥ observable.

use agoracle_syntax::indexical::Context;
use agoracle_syntax::{Budget, ErrorCode, Limits, Occurrence, Outcome, Symbol, Value};
use rpds::List;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

/// Definition 3.1: the innermost step first.
pub type Node = List<u32>;

/// Definition 3.4: an infinite sequence, without the zeros at its end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Multitime(List<u32>);

/// Definition 3.6: (n, t, i).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub n: Node,
    pub t: Multitime,
    pub i: Symbol,
}

/// An element of D₊, or ⊥.
pub type Meaning = Result<Value, Bottom>;

/// Definition 3.7.
pub type Intension<'a> = Rc<dyn Fn(&Point) -> Meaning + 'a>;

/// Tao has one ⊥. We keep its reason, and the first that is met from left to right is given.
#[derive(Clone, Debug)]
pub enum Bottom {
    /// A later approximation of the value tree may know more.
    SoFar,
    Because(Box<Outcome>),
}

impl From<Budget> for Bottom {
    fn from(budget: Budget) -> Self {
        Bottom::Because(Box::new(Outcome::Limit(budget)))
    }
}

pub fn failure(code: ErrorCode, message: impl Into<String>) -> Bottom {
    Bottom::Because(Box::new(Outcome::Error(code, message.into())))
}

pub fn ill_typed(operator: &str, wanted: &str) -> Bottom {
    failure(ErrorCode::Type, format!("`{operator}` needs {wanted}"))
}

impl Multitime {
    /// t₀
    pub fn first(&self) -> u32 {
        self.0.first().copied().unwrap_or(0)
    }

    /// ⟨t₁, t₂, …⟩
    pub fn rest(&self) -> Multitime {
        Multitime(self.0.drop_first().unwrap_or_default())
    }

    /// ⟨first, t₀, t₁, …⟩
    pub fn after(&self, first: u32) -> Multitime {
        if first == 0 && self.0.is_empty() {
            self.clone()
        } else {
            Multitime(self.0.push_front(first))
        }
    }
}

impl Point {
    pub fn at_node(&self, n: Node) -> Point {
        Point { n, ..self.clone() }
    }

    pub fn at_times(&self, t: Multitime) -> Point {
        Point { t, ..self.clone() }
    }

    /// (n, ⟨t0, t₁, …⟩, i)
    pub fn at_time(&self, t0: u32) -> Point {
        self.at_times(self.t.rest().after(t0))
    }

    pub fn child(&self, k: u32) -> Point {
        self.at_node(self.n.push_front(k))
    }

    /// `upnode`, by which the root is its own parent.
    pub fn parent(&self) -> Point {
        self.at_node(self.n.drop_first().unwrap_or_default())
    }
}

impl From<&Context> for Point {
    fn from(context: &Context) -> Self {
        let t = context.time.iter().rfold(Multitime::default(), |rest, &t| rest.after(t));
        Point { n: context.node.iter().copied().collect(), t, i: context.ident.clone() }
    }
}

impl From<&Point> for Context {
    fn from(Point { n, t, i }: &Point) -> Self {
        let (node, time) = (n.iter().copied().collect(), t.0.iter().copied().collect());
        Context { node, time, ident: i.clone() }
    }
}

/// Times and steps of an index are natural numbers, of which we hold those below 2³².
pub fn successor(k: u32) -> Result<u32, Bottom> {
    Ok(k.checked_add(1).ok_or(Budget::Size)?)
}

pub fn natural(operator: &str, value: &Value) -> Result<u32, Bottom> {
    let natural = value.as_integer().filter(|&k| *k >= 0.into());
    let natural = natural.ok_or_else(|| ill_typed(operator, "a natural number"))?;
    Ok(u32::try_from(natural).map_err(|_| Budget::Size)?)
}

/// A name, the addresses of its environment and its arguments, and a context.
type Demand = (Symbol, Vec<usize>, Point);

/// Tells a computation that will never end from one that has not ended yet. It holds no values.
pub struct Meter {
    pub limits: Limits,
    steps: Cell<u64>,
    depth: Cell<usize>,
    /// Each with its position in the chain.
    in_progress: RefCell<HashMap<Demand, usize>>,
}

impl Meter {
    /// A clause costs us about this many steps of eduction, and this many of its frames.
    const WEIGHT: usize = 20;

    pub fn new(limits: Limits) -> Meter {
        Meter { limits, steps: Cell::new(0), depth: Cell::new(0), in_progress: RefCell::default() }
    }

    pub fn spend(&self, steps: usize) -> Result<(), Bottom> {
        self.steps.set(self.steps.get().saturating_add(steps as u64));
        if self.steps.get() > self.limits.steps { Err(Budget::Steps.into()) } else { Ok(()) }
    }

    pub fn clause<T>(&self, body: impl FnOnce() -> Result<T, Bottom>) -> Result<T, Bottom> {
        self.spend(Self::WEIGHT)?;
        if self.depth.get() >= self.limits.depth {
            return Err(Budget::Depth.into());
        }
        self.depth.update(|depth| depth + Self::WEIGHT);
        let result = stacker::maybe_grow(256 << 10, 4 << 20, body);
        self.depth.update(|depth| depth - Self::WEIGHT);
        result
    }

    /// A demand that needs itself is ⊥ in every approximation: section 6.2.1's deadlock.
    pub fn demand(&self, demand: Demand, body: impl FnOnce() -> Meaning) -> Meaning {
        let Point { n, t, i } = &demand.2;
        self.spend(Self::WEIGHT + 4 * (n.len() + t.0.len()) + i.len())?;
        let position = self.in_progress.borrow().len();
        let earlier = *self.in_progress.borrow_mut().entry(demand.clone()).or_insert(position);
        if earlier < position {
            return Err(Bottom::Because(Box::new(Outcome::Cycle(self.chain_from(earlier)))));
        }
        let result = body();
        self.in_progress.borrow_mut().remove(&demand);
        result
    }

    fn chain_from(&self, first: usize) -> Vec<Occurrence> {
        let in_progress = self.in_progress.borrow();
        let mut links: Vec<_> = in_progress.iter().filter(|&(_, &at)| at >= first).collect();
        links.sort_by_key(|&(_, at)| at);
        links.push(links[0]);
        let occurrence = |((name, _, point), _): (&Demand, _)| {
            let context = Some(Context::from(point).to_string());
            Occurrence { name: name.clone(), node: None, args: Vec::new(), context }
        };
        links.into_iter().map(occurrence).collect()
    }
}
