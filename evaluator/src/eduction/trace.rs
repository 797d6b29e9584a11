//! Demands and tags as people read them.

use super::heap::Val;
use super::machine::Machine;
use super::meter::Attempt;
use super::space::{Dims, Point};
use super::warehouse::Closure;
use agoracle_syntax::lexer::quote;
use agoracle_syntax::{Occurrence, Span, Symbol, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Of a longer index or time, only the innermost part is shown.
const MOST_SHOWN: usize = 64;

/// A tag is a context with `*` for each dimension that the value does not depend on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Its definition is evaluated next.
    Demand { name: Symbol, context: String, definition: Span },
    /// Ends the latest open demand.
    Store { name: Symbol, tag: String, value: Value },
    /// A demand that the warehouse answers.
    Fetch { name: Symbol, context: String, tag: String, value: Value },
    /// A demand that the parse tree answers: a token's attribute, `parsetree`, or eod for want
    /// of a definition.
    Given { name: Symbol, context: String, value: Value },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Happening {
    Demand,
    Store,
    Fetch,
    Given,
}

#[derive(Clone, Copy)]
pub enum Named {
    Body(Closure),
    Attribute(u32),
}

/// An [`Event`] that is not yet put into words, which takes far longer than it took to happen.
#[derive(Clone, Copy)]
pub struct Seen {
    pub happening: Happening,
    named: Named,
    at: Point,
    result: (Val, Dims),
}

type Observer<'o> = dyn FnMut(&mut Machine, Seen) -> Attempt<()> + 'o;

pub struct Tracer<'o> {
    observer: &'o mut Observer<'o>,
    /// With their positions.
    open: FxHashMap<(Closure, Point), usize>,
}

impl<'o> Tracer<'o> {
    pub fn new(observer: &'o mut Observer<'o>) -> Self {
        Tracer { observer, open: FxHashMap::default() }
    }

    pub fn tell(
        &mut self,
        machine: &mut Machine,
        happening: Happening,
        named: Named,
        at: Point,
        result: (Val, Dims),
    ) -> Attempt<()> {
        (self.observer)(machine, Seen { happening, named, at, result })
    }

    /// The position of the same demand, if it is open already.
    pub fn demanded(
        &mut self,
        machine: &mut Machine,
        of: Closure,
        at: Point,
    ) -> Attempt<Option<usize>> {
        self.tell(machine, Happening::Demand, Named::Body(of), at, (Val::Eod, Dims::NONE))?;
        Ok(self.open.insert((of, at), self.open.len()))
    }

    pub fn stored(
        &mut self,
        machine: &mut Machine,
        of: Closure,
        at: Point,
        result: (Val, Dims),
    ) -> Attempt<()> {
        self.open.remove(&(of, at));
        self.tell(machine, Happening::Store, Named::Body(of), at, result)
    }
}

fn abridged(parts: impl Iterator<Item = String>) -> String {
    let shown = |(k, part)| if k == MOST_SHOWN { "...".to_string() } else { part };
    parts.take(MOST_SHOWN + 1).enumerate().map(shown).join(", ")
}

impl Machine {
    pub fn event(&mut self, Seen { happening, named, at, result }: Seen) -> Attempt<Event> {
        let (name, definition) = match named {
            Named::Body(of) => {
                (self.name(of), self.definitions.bodies[of.body as usize].span.clone())
            }
            Named::Attribute(it) => (self.definitions.attribute_name(it).clone(), Span::default()),
        };
        let value = self.heap.export(result.0, &mut self.meter)?;
        let (context, tag) = (|| self.context(at), || self.tag(at, result.1));
        Ok(match happening {
            Happening::Demand => Event::Demand { name, context: context(), definition },
            Happening::Store => Event::Store { name, tag: tag(), value },
            Happening::Fetch => Event::Fetch { name, context: context(), tag: tag(), value },
            Happening::Given => Event::Given { name, context: context(), value },
        })
    }

    fn name(&self, of: Closure) -> Symbol {
        self.definitions.bodies[of.body as usize].name.clone().unwrap_or_default()
    }

    pub fn occurrence(&self, of: Closure, at: Point) -> Occurrence {
        let context = Some(self.context(at));
        Occurrence { name: self.name(of), node: None, args: Vec::new(), context }
    }

    fn context(&self, at: Point) -> String {
        self.tag(at, Dims::ALL)
    }

    fn tag(&self, at: Point, dims: Dims) -> String {
        let or_free = |dimension, text| if dims.meets(dimension) { text } else { "*".to_string() };
        let node = abridged(self.space.steps(at.node).map(|k| k.to_string()));
        let endless = std::iter::successors(Some((at.time, at.outer)), |&(_, rest)| {
            (rest != 0 || dims != Dims::ALL).then(|| self.space.pop_time(rest))
        });
        // The times end with one `*` for all that are left.
        let times = endless.enumerate().take_while_inclusive(|&(k, _)| dims.time(k).1);
        let times =
            times.map(|(k, (time, _))| if dims.time(k).0 { time.to_string() } else { "*".into() });
        format!(
            "({}, {}, {})",
            or_free(Dims::NODE, format!("[{node}]")),
            or_free(Dims::ALL_TIMES, format!("<{}>", abridged(times))),
            or_free(Dims::IDENT, quote(self.heap.text(at.ident))),
        )
    }
}
