//! Opening a JastAdd project, for any command.

use super::args::LimitArgs;
use super::output::{note, usage};
use agoracle_conformance::project::{Options, Project};
use agoracle_syntax::{Diagnostics, Limits};
use std::path::Path;

pub fn open(
    path: &Path,
    methods: Vec<String>,
    compares_caching: bool,
) -> Result<Project, Diagnostics> {
    let announce = || note!("building {}; later runs use the cache", path.display());
    Project::open(path, &Options { methods, compares_caching, announce: &announce })
}

pub fn refuse_limits(limits: LimitArgs) -> Result<(), Diagnostics> {
    match [Limits::SEARCH, Limits::default()].iter().all(|&usual| limits.over(usual) == usual) {
        true => Ok(()),
        false => Err(usage(
            "a project has no such limits; see `timeout` and `java-flags` in agoracle.toml",
        )),
    }
}
