//! The engine that `.ag` cases are put to.

use crate::cli::output::usage;
use agoracle_conformance::{Adapter, Options, SharedAdapter};
use agoracle_fuzz::ag::{Checking, Judge};
use agoracle_fuzz::planted::Fault;
use agoracle_syntax::features::{Feature, Features};
use agoracle_syntax::{Diagnostics, Limits};
use clap::builder::PossibleValuesParser;
use std::time::Duration;

#[derive(clap::Args)]
pub struct EngineArgs {
    /// Test the evaluator that this command starts, in place of ours (.ag)
    #[arg(long, value_name = "CMD")]
    adapter: Option<String>,
    /// How long the adapter may take over one case [default: 30s]
    #[arg(long, value_name = "TIME", requires = "adapter", value_parser = humantime::parse_duration)]
    timeout: Option<Duration>,
    /// Test an evaluator with this fault planted in it, to see how it is found (.ag)
    #[arg(long, value_name = "FAULT", conflicts_with = "adapter", hide_possible_values = true,
          value_parser = PossibleValuesParser::new(Fault::ALL.iter().map(|fault| fault.name())))]
    plant: Option<String>,
    /// Only hold the engine to the oracle, and leave the oracle's own steps unchecked (.ag)
    #[arg(long)]
    no_theorems: bool,
}

/// An engine with what it declares.
pub struct Chosen {
    pub judge: Judge,
    pub features: Features,
    /// What it answers, if it implements one grammar only.
    pub attributes: Option<Vec<String>>,
}

impl EngineArgs {
    pub fn adapter(&self) -> Option<&String> {
        self.adapter.as_ref()
    }

    pub fn has_adapter(&self) -> bool {
        self.adapter.is_some()
    }

    pub fn is_given(&self) -> bool {
        self.adapter.is_some() || self.plant.is_some()
    }

    pub fn refuse_unless_ag(&self) -> Result<(), Diagnostics> {
        match self.is_given() || self.no_theorems {
            true => Err(usage("--adapter, --plant and --no-theorems are only for .ag")),
            false => Ok(()),
        }
    }

    pub fn start(&self, limits: Limits) -> Result<Chosen, Diagnostics> {
        let checking = if self.no_theorems { Checking::Oracle } else { Checking::Theorems };
        let Some(command) = &self.adapter else {
            let fault =
                Fault::ALL.iter().copied().find(|one| Some(one.name()) == self.plant.as_deref());
            let judge = Judge { tested: Box::new(fault), limits, checking };
            return Ok(Chosen {
                judge,
                features: Feature::ALL.iter().copied().collect(),
                attributes: None,
            });
        };
        let options = self.timeout.map_or_else(Options::default, Options::with_timeout);
        let adapter = Adapter::start(command, Options { limits, ..options }).map_err(usage)?;
        let (features, attributes) =
            (adapter.features().clone(), adapter.fixed_attributes().map(Vec::from));
        let judge = Judge { tested: Box::new(SharedAdapter::new(adapter)), limits, checking };
        Ok(Chosen { judge, features, attributes })
    }
}
