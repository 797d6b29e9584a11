//! One fault breaks a law in many attributes. This names each fault by its cause.

use super::Project;
use super::answer::How;
use super::fault::{CACHE, DETERMINISM, Fault, NO_CYCLE, NO_ERROR, ORDER};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// The methods that each method calls, by name.
pub type Calls = BTreeMap<String, Vec<String>>;

impl Project {
    /// Each cause once, under a symptom that is the same on every tree that shows it.
    pub(super) fn by_cause(&self, faults: Vec<Fault>) -> Vec<Fault> {
        let named = faults.into_iter().map(|fault| self.with_symptom(fault));
        let faults = named.unique_by(|fault| (fault.law, fault.symptom.clone())).collect_vec();
        let explains = |cause: &Fault, effect: &Fault| {
            let (source, reader) = (&*cause.symptom, &*effect.symptom);
            let is_impurity = |law| ![NO_CYCLE, NO_ERROR].contains(&law);
            let can = cause.law == effect.law
                || cause.law == DETERMINISM
                || (cause.law, effect.law) == (ORDER, CACHE);
            can && is_impurity(effect.law)
                && source != reader
                && self.reads(reader, source)
                && (source < reader || !self.reads(source, reader))
        };
        let roots =
            faults.iter().filter(|fault| !faults.iter().any(|other| explains(other, fault)));
        let with_effects = |root: &Fault| {
            let effects = faults
                .iter()
                .filter(|other| explains(root, other))
                .map(|other| other.symptom.clone());
            Fault {
                involved: root.involved.iter().cloned().chain(effects).collect(),
                ..root.clone()
            }
        };
        roots.map(with_effects).collect()
    }

    /// A failure is known by where it happens, and not by the question that led there.
    fn with_symptom(&self, mut fault: Fault) -> Fault {
        let Some(failure) = fault.answer.failure().filter(|_| fault.alone.is_none()) else {
            return fault;
        };
        let frames = self.telling_frames(&failure);
        let attributes = frames.iter().filter_map(|frame| self.model.attribute_in(&frame.method));
        let place = frames.first().map_or(fault.symptom.clone(), |frame| self.frame_name(frame));
        fault.involved = match failure.how {
            How::Cycle | How::Overflow => attributes.map(String::from).collect(),
            How::Hang | How::OutOfMemory => attributes.take(1).map(String::from).collect(),
            _ => BTreeSet::new(),
        };
        fault.symptom = match failure.how {
            How::Undefined(name) => format!("no equation for {name}"),
            How::Exit => format!("exit in {place}"),
            How::Exception => format!("{} in {place}", failure.class),
            _ => {
                let methods = frames.iter().map(|frame| &frame.method);
                fault.involved.first().or(methods.min()).unwrap_or(&fault.symptom).clone()
            }
        };
        fault
    }

    /// Whether the code of one attribute can come to call another.
    fn reads(&self, reader: &str, source: &str) -> bool {
        let calls = self.calls.get_or_init(|| {
            let json = self.launcher.probe(self.bounds()).calls();
            json.and_then(|json| serde_json::from_value(json).ok()).unwrap_or_default()
        });
        let (mut seen, mut pending) = (BTreeSet::new(), vec![reader]);
        while let Some(method) = pending.pop() {
            let callees = calls.get(method).into_iter().flatten();
            pending.extend(callees.map(|one| &**one).filter(|&one| seen.insert(one)));
        }
        seen.contains(source)
    }
}
