//! The page of `conform`: evaluators by features.

use agoracle_conformance::Report;
use agoracle_syntax::Diagnostics;
use agoracle_syntax::features::Feature;
use serde_json::{Value as Json, json};
use std::path::Path;

pub fn conformance(path: &Path, reports: &[Report]) -> Result<(), Diagnostics> {
    let feature = |it: &Feature| json!({ "name": it.name(), "summary": it.summary(), "policy": it.is_policy() });
    let data = json!({
        "features": Feature::ALL.iter().map(feature).collect::<Json>(),
        "reports": reports.iter().map(Report::to_json).collect::<Json>(),
    });
    super::write_page(path, include_str!("assets/conformance.js"), &data)
}
