//! What each operator demands, and which dimensions its value then depends on.

use super::code::{Code, CodeId};
use super::heap::{Val, ill_typed};
use super::history::Source;
use super::machine::{Job, Machine, Next, Wait};
use super::meter::{Attempt, Meter, Stop};
use super::pointwise::Pointwise;
use super::space::{Dims, Point, ROOT};
use agoracle_syntax::indexical::{Op, Strict};
use agoracle_syntax::{Budget, ErrorCode};
use dashu::base::Sign;
use itertools::Itertools;

impl Machine {
    pub fn begin(&mut self, job: Job, op: Op, operands: &[CodeId]) -> Attempt<Next> {
        let (at, in_tree) = (job.at, job.reading(Dims::NODE));
        Ok(match (op, operands) {
            (Op::Strict(strict), []) => self.apply(job, strict, 0)?,
            (Op::Index, _) => {
                in_tree.gives(self.space.index(at.node, &mut self.heap, &mut self.meter)?)
            }
            (Op::IsRoot, _) => in_tree.gives(Val::Bool(at.node == ROOT)),
            (Op::IsChild, _) if at.node == ROOT => in_tree.gives(Val::Bool(false)),
            (Op::IsChild, &[k]) => self.wait_for(in_tree, Wait::Operand(0), k, at),
            (Op::IdIndex, _) => job.reading(Dims::IDENT).gives(Val::Text(at.ident)),
            (Op::Root, &[x]) => self.wait_for(job, Wait::Fixed(Dims::NODE), x, at.at_node(ROOT)),
            (Op::Parent, &[x]) => job.at_node(self.space.parent(at.node)).then(x),
            (Op::NextSib, &[x]) => match self.space.next_sibling(at.node)? {
                Some(sibling) => in_tree.at_node(sibling).then(x),
                None => in_tree.gives(Val::Eod),
            },
            (Op::First, &[x]) => self.wait_for(job, Wait::Fixed(Dims::TIME), x, at.at_time(0)),
            (Op::Next, &[x]) => Job { at: later(at)?, ..job }.then(x),
            (Op::Fby, &[x, y]) => {
                let earlier = Job { at: at.at_time(at.time.saturating_sub(1)), ..job };
                earlier.reading(Dims::TIME).then(if at.time == 0 { x } else { y })
            }
            (Op::Branch, &[x]) => {
                let (time, outer) = self.space.pop_time(at.outer);
                self.wait_for(job, Wait::Branch, x, Point { time, outer, ..at })
            }
            (Op::Contemp, &[x]) => {
                let outer = self.space.push_time(at.time, at.outer);
                self.wait_for(job, Wait::Contemp, x, Point { outer, ..at })
            }
            (Op::Child | Op::Ati | Op::Atn, &[_, y]) => self.wait_for(job, Wait::Operand(1), y, at),
            (Op::Asa, &[_, y]) => {
                self.wait_for(Job { at: at.at_time(0), ..job }, Wait::Asa, y, at.at_time(0))
            }
            (Op::Upasa, &[x]) => {
                self.depends_on(Source::Index((job.code, job.env, ROOT)));
                self.look_above(in_tree, x)
            }
            (Op::Globally, &[x]) => self.wait_for(in_tree, Wait::Globally { top: at.node }, x, at),
            (Op::Agg | Op::AggScope, _) => self.aggregate(job, operands),
            _ => self.wait_for(job, Wait::Operand(0), operands[0], at),
        })
    }

    /// Goes on with a job, now that the part it waited for has this value.
    pub fn resume(
        &mut self,
        code: &Code,
        job: Job,
        wait: Wait,
        value: Val,
        dims: Dims,
    ) -> Attempt<Next> {
        let informed = job.reading(dims);
        Ok(match (wait, code) {
            (Wait::Fixed(fixed), _) => job.reading(dims.without(fixed)).gives(value),
            (Wait::Read, _) => {
                self.meter.spend(Meter::KEPT)?;
                self.history.iter_mut().for_each(|history| history.read(job, (value, dims)));
                informed.gives(value)
            }
            (Wait::Replay { body, position }, _) => {
                self.replay(body, job, Some((position, (value, dims))))
            }
            (Wait::Ahead, _) => {
                self.come_back();
                Next::Start(job)
            }
            (Wait::Branch, _) => job.reading(dims.branched()).gives(value),
            (Wait::Contemp, _) => job.reading(dims.contemporary()).gives(value),
            (Wait::Operand(k), Code::Apply(op, operands)) => {
                self.after_operand(informed, *op, operands, k, value)?
            }
            (Wait::Asa, Code::Apply(_, operands)) => self.as_soon_as(job, operands, value, dims)?,
            (Wait::Upasa, Code::Apply(_, operands)) => {
                self.meter.spend(2)?;
                self.seen_above(job, operands[0], value, dims)
            }
            (Wait::Globally { top }, Code::Apply(_, operands)) => {
                self.seen_below(informed, operands[0], top, value)?
            }
            (Wait::Scan(scan), Code::Apply(_, operands)) => {
                self.scanned(informed, operands, scan, value)?
            }
            _ if value == Val::Eod => informed.gives(value),
            (Wait::Operand(k), Code::If(parts)) => match (value, &parts[k as usize + 1..]) {
                (Val::Bool(true), &[result, ..]) | (Val::Bool(false), &[_, result]) => {
                    informed.then(result)
                }
                (Val::Bool(false), rest) => {
                    self.wait_for(informed, Wait::Operand(k + 2), rest[1], job.at)
                }
                _ => return Err(ill_typed("if", &[value])),
            },
            (Wait::Label { subject, position }, Code::Case(_, arms, _)) if value == subject => {
                informed.then(arms[position as usize].1)
            }
            (_, Code::Case(_, arms, default)) => {
                let (subject, position) = match wait {
                    Wait::Label { subject, position } => (subject, position + 1),
                    _ => (value, 0),
                };
                match arms.get(position as usize) {
                    Some(arm) => {
                        self.wait_for(informed, Wait::Label { subject, position }, arm.0, job.at)
                    }
                    None => informed.then(*default),
                }
            }
            _ => unreachable!("nothing else waits"),
        })
    }

    fn after_operand(
        &mut self,
        job: Job,
        op: Op,
        operands: &[CodeId],
        k: u32,
        value: Val,
    ) -> Attempt<Next> {
        let at = job.at;
        Ok(match (op, value) {
            (Op::Strict(strict), _) => {
                self.operands.push(value);
                match operands.get(k as usize + 1) {
                    Some(&next) => self.wait_for(job, Wait::Operand(k + 1), next, at),
                    None => self.apply(job, strict, operands.len())?,
                }
            }
            (Op::IsEod, _) => job.gives(Val::Bool(value == Val::Eod)),
            (Op::Union, Val::Eod) => job.then(operands[1]),
            (Op::Union, _) | (_, Val::Eod) => job.gives(value),
            (Op::And, Val::Bool(true)) | (Op::Or, Val::Bool(false)) if k == 0 => {
                self.wait_for(job, Wait::Operand(1), operands[1], at)
            }
            (Op::And | Op::Or, Val::Bool(_)) => job.gives(value),
            (Op::IsChild, _) => {
                let step =
                    self.space.position(at.node).map(|(_, step)| self.heap.integer(step.into()));
                job.gives(Val::Bool(step == Some(value)))
            }
            (Op::Child, _) => {
                let step = self.step(value)?;
                job.at_node(self.space.child(at.node, step)).then(operands[0])
            }
            (Op::Ati, Val::Text(ident)) => {
                self.wait_for(job, Wait::Fixed(Dims::IDENT), operands[0], Point { ident, ..at })
            }
            (Op::Atn, Val::List(steps)) => {
                let steps: Vec<u32> = self.heap.iter(steps).map(|k| self.step(k)).try_collect()?;
                self.meter.spend(4 * steps.len())?;
                let there = at.at_node(self.space.node(&steps));
                self.wait_for(job, Wait::Fixed(Dims::NODE), operands[0], there)
            }
            _ => return Err(ill_typed(op.name(), &[value])),
        })
    }

    fn apply(&mut self, job: Job, strict: Strict, count: usize) -> Attempt<Next> {
        let first = self.operands.len() - count;
        let mut pointwise = Pointwise { heap: &mut self.heap, meter: &mut self.meter };
        let value = pointwise.apply(strict, &self.operands[first..])?;
        self.operands.truncate(first);
        Ok(job.gives(value))
    }

    /// The number of a child.
    fn step(&self, value: Val) -> Attempt<u32> {
        if let Val::Int(small @ 0..) = value {
            return Ok(small as u32);
        }
        match self.heap.as_number(value) {
            Some(k) if k.denominator().is_one() && k.sign() == Sign::Positive => {
                Ok(u32::try_from(k.numerator()).map_err(|_| Budget::Size)?)
            }
            _ => Err(Stop::error(ErrorCode::Type, "children are numbered 0, 1, 2 and so on")),
        }
    }

    /// The job is at the time whose condition has this value.
    fn as_soon_as(
        &mut self,
        job: Job,
        operands: &[CodeId],
        value: Val,
        dims: Dims,
    ) -> Attempt<Next> {
        let job = job.reading(dims.without(Dims::TIME));
        match value {
            Val::Bool(true) => Ok(self.wait_for(job, Wait::Fixed(Dims::TIME), operands[0], job.at)),
            // The condition is the same at all times, so no budget would be enough.
            Val::Bool(false) | Val::Eod if !dims.meets(Dims::TIME) => Err(Budget::Steps.into()),
            Val::Bool(false) | Val::Eod => {
                self.meter.spend(4 * Meter::KEPT)?;
                let at = later(job.at)?;
                Ok(self.wait_for(Job { at, ..job }, Wait::Asa, operands[1], at))
            }
            _ => Err(ill_typed("asa", &[value])),
        }
    }
}

fn later(at: Point) -> Attempt<Point> {
    Ok(at.at_time(at.time.checked_add(1).ok_or(Budget::Size)?))
}
