//! An adapter as the engine of a campaign.

use crate::Adapter;
use agoracle_fuzz::ag::Tested;
use agoracle_oracle::Engine;
use agoracle_syntax::Limits;
use agoracle_syntax::ag::Grammar;
use agoracle_syntax::features::{Feature, Features};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// One process, which the threads take turns at, and the features that it lacks.
pub struct SharedAdapter(Mutex<Adapter>, Features);

impl SharedAdapter {
    pub fn new(adapter: Adapter) -> SharedAdapter {
        let lacks = Feature::ALL.iter().filter(|one| !adapter.features().contains(one));
        let lacks = lacks.copied().collect();
        SharedAdapter(Mutex::new(adapter), lacks)
    }

    fn adapter(&self) -> MutexGuard<'_, Adapter> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tested for SharedAdapter {
    fn name(&self) -> String {
        self.adapter().name()
    }

    fn lend(&self, _: Limits, work: &mut dyn FnMut(&mut dyn Engine)) {
        work(&mut *self.adapter());
    }

    fn lacks(&self) -> &Features {
        &self.1
    }

    fn prepare(&self, grammars: &[Arc<Grammar>]) {
        self.adapter().preload(grammars);
    }
}
