//! Section 7.3's eductive evaluator: one loop, with its own stack.

use super::code::{Code, CodeId, Defined, Definitions};
use super::heap::{Heap, Val};
use super::history::{History, Source};
use super::meter::{Attempt, Meter, Stop};
use super::parallel::Member;
use super::search::{Scan, Searches};
use super::space::{Dims, Node, Point, Space};
use super::trace::{Happening, Named, Tracer};
use super::warehouse::{Call, Closure, Env, Warehouse};
use agoracle_syntax::indexical::{Question, Subject};
use agoracle_syntax::{Budget, Limits, Outcome};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

/// An expression that is to be evaluated, or is waiting for one of its parts.
#[derive(Clone, Copy)]
pub struct Job {
    pub code: CodeId,
    pub env: Env,
    pub at: Point,
    /// What the result depends on so far.
    pub dims: Dims,
}

impl Job {
    /// Goes on with a part whose value is this job's value.
    pub fn then(self, code: CodeId) -> Next {
        Next::Start(Job { code, ..self })
    }

    pub fn gives(self, value: Val) -> Next {
        Next::Return(value, self.dims)
    }

    pub fn reading(self, dims: Dims) -> Job {
        Job { dims: self.dims | dims, ..self }
    }

    pub fn at_node(self, node: Node) -> Job {
        Job { at: self.at.at_node(node), ..self }
    }
}

#[derive(Clone, Copy)]
pub enum Next {
    Start(Job),
    Return(Val, Dims),
}

/// What a job will do with the value that it waits for.
#[derive(Clone, Copy)]
pub enum Wait {
    /// Put it in the warehouse. The job's `code` is then a body, demanded when the meter stood so.
    Store {
        since: u32,
    },
    /// Note it in the history.
    Read,
    /// Compare it with what the read with this position gave before an edit.
    Replay {
        body: u32,
        position: u32,
    },
    /// Drop it, since it was only computed to be shared, and start the job.
    Ahead,
    /// Return it, less these dimensions, which the job had fixed.
    Fixed(Dims),
    Branch,
    Contemp,
    /// Go on from the operand or condition with this number.
    Operand(u32),
    Label {
        subject: Val,
        position: u32,
    },
    Asa,
    Upasa,
    Globally {
        top: Node,
    },
    Scan(Scan),
}

/// How much is in progress.
#[derive(Clone, Copy)]
pub struct Depths {
    stack: usize,
    operands: usize,
    pub demands: usize,
}

pub struct Machine {
    pub definitions: Arc<Definitions>,
    pub heap: Heap,
    pub space: Space,
    pub warehouse: Warehouse,
    pub searches: Searches,
    pub meter: Meter,
    /// If the tree may be edited.
    pub history: Option<Box<History>>,
    /// If it works with other machines.
    pub member: Option<Box<Member>>,
    stack: Vec<(Job, Wait)>,
    /// The finished operands of strict functions.
    pub operands: Vec<Val>,
    /// Where the demands for named bodies are on the stack.
    demands: Vec<usize>,
}

impl Machine {
    pub fn new(subject: &Subject, limits: Limits, has_history: bool) -> Machine {
        let mut space = Space::new(match subject {
            Subject::Program(_) => None,
            Subject::Tree(_, tree) => Some(tree.clone()),
        });
        let mut heap = Heap::default();
        let definitions = Arc::new(Definitions::new(subject, &mut heap, &mut space, has_history));
        Machine {
            warehouse: Warehouse::new(definitions.bodies.len()),
            definitions,
            heap,
            space,
            searches: Searches::default(),
            meter: Meter { limits, used: 0 },
            history: has_history.then(Box::default),
            member: None,
            stack: Vec::new(),
            operands: Vec::new(),
            demands: Vec::new(),
        }
    }

    pub fn answer(&mut self, question: &Question, mut tracer: Option<Tracer>) -> Outcome {
        let next = self.begin_question(question);
        self.advance(next, u64::MAX, &mut tracer).break_value().expect("no budget is that large")
    }

    pub fn begin_question(&mut self, question: &Question) -> Next {
        self.meter.used = 0;
        self.stack.clear();
        self.operands.clear();
        self.demands.clear();
        self.history.iter_mut().for_each(|history| history.begin_question());
        self.member.iter_mut().for_each(|member| member.begin_question());
        let code = self.definitions.entries[&question.attr];
        let at = self.space.point(&question.context, &mut self.heap);
        self.space.added = 0;
        Next::Start(Job { code, env: 0, at, dims: Dims::NONE })
    }

    /// Goes on for so many turns of the loop, or until there is an outcome.
    pub fn advance(
        &mut self,
        next: Next,
        turns: u64,
        tracer: &mut Option<Tracer>,
    ) -> ControlFlow<Outcome, Next> {
        self.run(next, turns, tracer).unwrap_or_else(|Stop(outcome)| Break(*outcome))
    }

    fn run(
        &mut self,
        mut next: Next,
        turns: u64,
        tracer: &mut Option<Tracer>,
    ) -> Attempt<ControlFlow<Outcome, Next>> {
        let definitions = &*self.definitions.clone();
        for _ in 0..turns {
            self.meter.spend(1 + 2 * Meter::KEPT * std::mem::take(&mut self.space.added))?;
            next = match next {
                Next::Start(job) => self.start(definitions, job, tracer)?,
                Next::Return(value, dims) => match self.stack.pop() {
                    None => {
                        return Ok(Break(Outcome::Value(
                            self.heap.export(value, &mut self.meter)?,
                        )));
                    }
                    Some((job, Wait::Store { since })) => {
                        self.store(job, value, dims, since, tracer)?
                    }
                    Some((job, wait)) => {
                        self.resume(&definitions.code[job.code as usize], job, wait, value, dims)?
                    }
                },
            };
        }
        Ok(Continue(next))
    }

    pub fn depths(&self) -> Depths {
        Depths {
            stack: self.stack.len(),
            operands: self.operands.len(),
            demands: self.demands.len(),
        }
    }

    /// Drops all that was begun since, and starts again the job that was then suspended.
    pub fn unwind(&mut self, to: Depths) -> Next {
        let (job, _) = self.stack[to.stack];
        self.stack.truncate(to.stack);
        self.operands.truncate(to.operands);
        self.demands.truncate(to.demands);
        Next::Start(job)
    }

    #[inline]
    pub fn depends_on(&mut self, source: Source) {
        self.history.iter_mut().for_each(|history| history.depends_on(source));
    }

    pub fn suspend(&mut self, job: Job, wait: Wait) {
        self.stack.push((job, wait));
    }

    /// Suspends the job until a part of it has a value.
    pub fn wait_for(&mut self, job: Job, wait: Wait, code: CodeId, at: Point) -> Next {
        self.suspend(job, wait);
        Next::Start(Job { code, env: job.env, at, dims: Dims::NONE })
    }

    fn start(
        &mut self,
        definitions: &Definitions,
        mut job: Job,
        tracer: &mut Option<Tracer>,
    ) -> Attempt<Next> {
        let code = &definitions.code[job.code as usize];
        // An argument that is only a name is part of the read of its parameter.
        if self.history.is_some()
            && code.is_name()
            && !matches!(self.stack.last(), Some((_, Wait::Read)))
        {
            self.suspend(job, Wait::Read);
            job.dims = Dims::NONE;
        }
        if self.member.is_some()
            && let Some(next) = self.go_ahead(job)
        {
            return Ok(next);
        }
        Ok(match code {
            &Code::Constant(value) => job.gives(value),
            &Code::Variable { body, up } => {
                let env = self.warehouse.outer(job.env, up);
                self.demand(job, Closure { body, env }, Dims::NONE, tracer)?
            }
            &Code::Parameter { position, up } => {
                let call = self.warehouse.outer(job.env, up);
                let argument = self.warehouse.argument(call, position);
                self.demand(job, argument, Dims::NONE, tracer)?
            }
            &Code::Attribute(attribute) => {
                self.depends_on(Source::Definition(job.at.node, attribute));
                match definitions.lookup(attribute, job.at.node, &self.space) {
                    Defined::By(body) => {
                        self.demand(job, Closure { body, env: 0 }, Dims::NODE, tracer)?
                    }
                    Defined::As(value) => {
                        let value = self.heap.import(&value);
                        if let Some(tracer) = tracer {
                            let given = Named::Attribute(attribute);
                            tracer.tell(
                                self,
                                Happening::Given,
                                given,
                                job.at,
                                (value, Dims::NODE),
                            )?;
                        }
                        job.reading(Dims::NODE).gives(value)
                    }
                }
            }
            Code::Call { body, up, args } => {
                // A parameter that is passed on stays the intension that it was.
                let argument = |&body| match definitions.code
                    [definitions.bodies[body as usize].code as usize]
                {
                    Code::Parameter { position, up } => {
                        self.warehouse.argument(self.warehouse.outer(job.env, up), position)
                    }
                    _ => Closure { body, env: job.env },
                };
                self.meter.spend(Meter::KEPT + args.len())?;
                let home = self.warehouse.outer(job.env, *up);
                let env =
                    self.warehouse.enter(Call { home, args: args.iter().map(argument).collect() });
                self.demand(job, Closure { body: *body, env }, Dims::NONE, tracer)?
            }
            Code::Apply(op, operands) => self.begin(job, *op, operands)?,
            Code::If(parts) => self.wait_for(job, Wait::Operand(0), parts[0], job.at),
            Code::Case(subject, ..) => self.wait_for(job, Wait::Operand(0), *subject, job.at),
            Code::AtNodes(table, default) => {
                job.reading(Dims::NODE).then(*table.get(&job.at.node).unwrap_or(default))
            }
        })
    }

    /// `chosen_by` is what it took to know that this is the intension to ask.
    fn demand(
        &mut self,
        job: Job,
        of: Closure,
        chosen_by: Dims,
        tracer: &mut Option<Tracer>,
    ) -> Attempt<Next> {
        let body = &self.definitions.bodies[of.body as usize];
        let (code, is_named) = (body.code, body.name.is_some());
        let tracer = tracer.as_mut().filter(|_| is_named);
        // To fetch these would take as long as to evaluate them.
        let is_trivial = match self.definitions.code[code as usize] {
            Code::Constant(_) => tracer.is_none(),
            Code::Variable { .. } | Code::Attribute(_) => !is_named,
            _ => false,
        };
        if is_trivial {
            return Ok(Job { env: of.env, ..job.reading(chosen_by) }.then(code));
        }
        self.meter.spend(self.warehouse.shelves(of.body))?;
        let fetched = self.warehouse.fetch(of, job.at, &mut self.space);
        if let Some((value, dims)) = fetched.or_else(|| self.fetch_shared(of, job.at)) {
            if let Some(history) = &mut self.history {
                history.fetched(of, dims, self.space.project(job.at, dims));
            }
            if let Some(tracer) = tracer {
                tracer.tell(self, Happening::Fetch, Named::Body(of), job.at, (value, dims))?;
            }
            return Ok(job.reading(dims).gives(value));
        }
        self.meter.spend(Meter::KEPT)?;
        if self.stack.len() >= self.meter.limits.depth {
            return Err(Budget::Depth.into());
        }
        let since = self.meter.used as u32;
        self.stack.push((Job { code: of.body, env: of.env, ..job }, Wait::Store { since }));
        if is_named {
            let earlier = tracer.map_or(Ok(None), |tracer| tracer.demanded(self, of, job.at))?;
            self.demands.push(self.stack.len() - 1);
            self.check_for_deadlock(earlier)?;
        }
        let body = Job { code, env: of.env, at: job.at, dims: chosen_by };
        if self.history.is_some() { self.open(of, body) } else { Ok(Next::Start(body)) }
    }

    fn store(
        &mut self,
        job: Job,
        value: Val,
        dims: Dims,
        since: u32,
        tracer: &mut Option<Tracer>,
    ) -> Attempt<Next> {
        let of = Closure { body: job.code, env: job.env };
        if let Some(history) = &mut self.history {
            history.stored(of, job.at, self.space.project(job.at, dims), (value, dims));
        }
        if self.warehouse.store(of, job.at, value, dims, &mut self.space) {
            self.meter.spend(Meter::KEPT)?;
        }
        if self.demands.pop_if(|position| *position == self.stack.len()).is_some() {
            self.share(of, job.at, value, dims, since);
            if let Some(tracer) = tracer {
                tracer.stored(self, of, job.at, (value, dims))?;
            }
        }
        Ok(job.reading(dims).gives(value))
    }

    fn in_progress(&self, position: usize) -> (Closure, Point) {
        let (job, _) = self.stack[self.demands[position]];
        (Closure { body: job.code, env: job.env }, job.at)
    }

    /// A demand that needs itself goes round for ever, so it is enough to compare the newest with
    /// one earlier demand, at a depth that doubles (Brent's method). Whole contexts are compared,
    /// not tags. A tracer knows the repeated demand at once.
    fn check_for_deadlock(&self, earlier: Option<usize>) -> Attempt<()> {
        let newest = self.demands.len() - 1;
        let anchor = earlier.or(newest.checked_ilog2().map(|bit| (1 << bit) - 1));
        let repeated = anchor.filter(|&at| self.in_progress(at) == self.in_progress(newest));
        let Some(anchor) = repeated else { return Ok(()) };
        let period = newest - anchor;
        let repeats = |&at: &usize| self.in_progress(at) == self.in_progress(at + period);
        let first = (0..anchor).find(repeats).unwrap_or(anchor);
        let link = |position| {
            let (of, at) = self.in_progress(position);
            self.occurrence(of, at)
        };
        Err(Stop(Box::new(Outcome::Cycle((first..=first + period).map(link).collect()))))
    }
}
