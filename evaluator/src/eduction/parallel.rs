//! Section 8.2's parallel eduction.
//!
//! Every thread asks the whole question. The *leader* evaluates as if it were alone. A *helper*
//! evaluates later operands ahead of time, from the last, and so works towards the leader. Each
//! takes from the [shared warehouse](super::shared) what another has finished.
//!
//! An operand that is evaluated ahead may not be needed, so a helper drops whatever goes wrong.
//! Errors, cycles and limits come from the leader alone, and a value is the same whoever finds it.

use super::code::{Code, CodeId, Definitions};
use super::heap::Val;
use super::machine::{Depths, Job, Machine, Next, Wait};
use super::shared::{Hint, Key, Shared, thread};
use super::space::{Dims, Point};
use super::warehouse::Closure;
use agoracle_syntax::indexical::{Op, Question, Subject};
use agoracle_syntax::{Limits, Outcome, Symbol, Value};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

/// The turns of a machine between two looks at whether the question is answered.
const SLICE: u64 = 1_024;
/// A larger value takes longer to copy between machines than it is likely to save.
const MOST_WEIGHT: usize = 256;

#[derive(Clone, Copy, Debug)]
pub struct Sharing {
    pub helpers: usize,
    /// The steps from which a value is worth sharing. Threads are worth starting after eight times
    /// as many turns.
    pub grain: u32,
}

impl Sharing {
    pub fn among(threads: usize) -> Sharing {
        Sharing { helpers: threads.saturating_sub(1), grain: 2_048 }
    }
}

/// What a machine needs in order to work with others.
pub struct Member {
    shared: Arc<Shared>,
    grain: u32,
    /// The meter when a value was last shared.
    last: u32,
    /// For a helper, the operands of each expression that are worth evaluating ahead.
    operands: Vec<Box<[CodeId]>>,
    /// How things stood when each operand that is being evaluated ahead was begun.
    ahead: Vec<Depths>,
    /// How many values it has taken from others.
    pub taken: u64,
}

pub struct Crew {
    subject: Subject,
    limits: Limits,
    sharing: Sharing,
    pub(super) shared: Arc<Shared>,
    /// Those that are made and have not run out.
    helpers: Vec<Machine>,
}

impl Crew {
    pub fn new(subject: &Subject, sharing: Sharing, leader: &mut Machine) -> Crew {
        let nodes = leader.space.tree.as_ref().map_or(1, |tree| tree.nodes().len());
        let (shared, limits) = (Arc::new(Shared::new(nodes)), leader.meter.limits);
        let crew = Crew { subject: subject.clone(), limits, sharing, shared, helpers: Vec::new() };
        leader.member = Some(crew.member(Vec::new()));
        crew
    }

    fn member(&self, operands: Vec<Box<[CodeId]>>) -> Box<Member> {
        let (shared, grain) = (self.shared.clone(), self.sharing.grain);
        Box::new(Member { shared, grain, last: 0, operands, ahead: Vec::new(), taken: 0 })
    }

    fn helpers(&mut self) -> Vec<Machine> {
        let mut helpers = std::mem::take(&mut self.helpers);
        helpers.retain(|helper| !helper.meter.has_run_out());
        helpers.resize_with(self.sharing.helpers, || {
            let mut helper = Machine::new(&self.subject, self.limits, false);
            let definitions = &helper.definitions;
            let operands = definitions.code.iter().map(|code| definitions.worth_helping(code));
            helper.member = Some(self.member(operands.collect()));
            helper
        });
        helpers
    }

    pub fn answer(&mut self, leader: &mut Machine, question: &Question) -> Outcome {
        let next = leader.begin_question(question);
        let mut next = match leader.advance(next, 8 * u64::from(self.sharing.grain), &mut None) {
            Continue(next) => next,
            Break(outcome) => return outcome,
        };
        let answered = Arc::new(Hint::default());
        let start = |mut helper: Machine| {
            let (question, answered) = (question.clone(), answered.clone());
            let work = move || {
                let mut state = Continue(helper.begin_question(&question));
                while let Continue(next) = state {
                    state = match answered.get() != 0 {
                        true => Break(None),
                        false => helper.help(next, SLICE),
                    };
                }
                let value = state.break_value().flatten();
                value.iter().for_each(|_| answered.set(1));
                (helper, value)
            };
            // The leader needs no help, so a thread that cannot be had is done without.
            thread::Builder::new().stack_size(1 << 18).spawn(work).ok()
        };
        let threads: Vec<_> = self.helpers().into_iter().filter_map(start).collect();
        let mut outcome = None;
        while answered.get() == 0 {
            match leader.advance(next, SLICE, &mut None) {
                Continue(later) => next = later,
                Break(own) => {
                    outcome = Some(own);
                    answered.set(1);
                }
            }
        }
        for thread in threads {
            let (helper, value) = thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it));
            self.helpers.push(helper);
            outcome = outcome.or(value.map(Outcome::Value));
        }
        outcome.expect("whoever ended the question has its answer")
    }

    /// As [`answer`](Self::answer) on one thread, where each machine in turn runs for as long as
    /// `turns` says.
    pub fn answer_in_turns(
        &mut self,
        leader: &mut Machine,
        question: &Question,
        turns: &mut dyn FnMut() -> u64,
    ) -> Outcome {
        self.helpers = self.helpers();
        let mut states: Vec<_> =
            self.helpers.iter_mut().map(|it| Continue(it.begin_question(question))).collect();
        let mut next = leader.begin_question(question);
        loop {
            for (helper, state) in self.helpers.iter_mut().zip(&mut states) {
                match *state {
                    Continue(next) => *state = helper.help(next, turns()),
                    Break(Some(ref value)) => return Outcome::Value(value.clone()),
                    Break(None) => {}
                }
            }
            match leader.advance(next, 1 + turns(), &mut None) {
                Continue(later) => next = later,
                Break(outcome) => return outcome,
            }
        }
    }
}

impl Definitions {
    /// The later operands that ask for something in another part of the tree.
    fn worth_helping(&self, code: &Code) -> Box<[CodeId]> {
        let operands = match code {
            Code::Apply(Op::Strict(_) | Op::And | Op::Or, _) | Code::Call { .. } => {
                self.parts(code)
            }
            _ => Vec::new(),
        };
        operands.into_iter().skip(1).filter(|&operand| self.asks_elsewhere(operand)).collect()
    }

    fn asks_elsewhere(&self, code: CodeId) -> bool {
        let mut pending = vec![(code, false)];
        while let Some((code, has_moved)) = pending.pop() {
            let code = &self.code[code as usize];
            match *code {
                Code::Variable { .. } if has_moved => return true,
                Code::Attribute(it) if has_moved && self.is_defined(it) => return true,
                _ => {}
            }
            let has_moved = has_moved || matches!(code, Code::Apply(Op::Child | Op::NextSib, _));
            pending.extend(self.parts(code).into_iter().map(|part| (part, has_moved)));
        }
        false
    }

    fn parts(&self, code: &Code) -> Vec<CodeId> {
        match code {
            Code::Apply(_, parts) | Code::If(parts) => parts.to_vec(),
            Code::Call { args, .. } => {
                args.iter().map(|&it| self.bodies[it as usize].code).collect()
            }
            &Code::Case(subject, ..) => vec![subject],
            _ => Vec::new(),
        }
    }
}

impl Member {
    pub fn begin_question(&mut self) {
        self.last = 0;
        self.ahead.clear();
    }
}

impl Machine {
    /// `None` for what other machines have no name for.
    fn key(&self, what: u32, env: u32, at: Point) -> Option<(&Member, Key<&Symbol>)> {
        let member = self.member.as_deref()?;
        (env == 0 && at.outer == 0 && member.shared.has_node(at.node)).then(|| {
            (member, Key { what, node: at.node, time: at.time, ident: self.heap.text(at.ident) })
        })
    }

    pub fn fetch_shared(&mut self, of: Closure, at: Point) -> Option<(Val, Dims)> {
        let (member, key) = self.key(of.body, of.env, at)?;
        let (value, dims) = member.shared.fetch(key)?;
        self.member.as_mut()?.taken += 1;
        let value = self.heap.import(&value);
        self.warehouse.store(of, at, value, dims, &mut self.space);
        Some((value, dims))
    }

    /// Shares what an operand that is evaluated ahead has asked for, and what has taken a grain of
    /// work that is not shared yet. `since` is the meter when it was demanded.
    pub fn share(
        &mut self,
        of: Closure,
        at: Point,
        value: Val,
        dims: Dims,
        since: u32,
    ) -> Option<()> {
        let (member, key) = self.key(of.body, of.env, at)?;
        let now = self.meter.used as u32;
        let work = now.wrapping_sub(since).min(now.wrapping_sub(member.last));
        let is_awaited = member.ahead.last().is_some_and(|it| it.demands == self.depths().demands);
        if (is_awaited || work >= member.grain) && self.heap.weight(value) <= MOST_WEIGHT {
            member.shared.store(key, self.heap.copy(value), dims);
            self.member.as_mut()?.last = now;
        }
        Some(())
    }

    /// For a helper: begins the last operand of this job that nobody has begun ahead.
    pub fn go_ahead(&mut self, job: Job) -> Option<Next> {
        let operands = self.member.as_ref()?.operands.get(job.code as usize)?;
        let code = operands.iter().copied().rfind(|&code| {
            self.key(code, job.env, job.at).is_some_and(|(member, key)| member.shared.claim(key))
        })?;
        let depths = self.depths();
        self.member.as_mut()?.ahead.push(depths);
        Some(self.wait_for(job, Wait::Ahead, code, job.at))
    }

    /// Ends the innermost operand that is being evaluated ahead, if there is one.
    pub fn come_back(&mut self) -> Option<Depths> {
        self.member.as_mut()?.ahead.pop()
    }

    /// Ends with the answer if that is a value, and else with nothing.
    fn help(&mut self, next: Next, turns: u64) -> ControlFlow<Option<Value>, Next> {
        match self.advance(next, turns, &mut None) {
            Continue(next) => Continue(next),
            Break(Outcome::Value(value)) => Break(Some(value)),
            Break(_) if self.meter.has_run_out() => Break(None),
            Break(_) => {
                self.come_back().map_or(Break(None), |depths| Continue(self.unwind(depths)))
            }
        }
    }
}
