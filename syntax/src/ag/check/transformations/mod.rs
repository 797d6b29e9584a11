//! Forwarding, rewrites, origins and circular grafts, as plain grafts and fixed points.

mod circular;
mod forwarding;
mod origins;
mod rewrites;

use super::errors::Checked;
use super::expressions::Typer;

impl Typer<'_> {
    /// What is left to do once every declaration is checked.
    pub fn transform(&mut self) -> Checked<()> {
        self.finish_rewrites()?;
        // Origins are read off the arms as they were written.
        self.define_origins()?;
        self.iterate_grafts()
    }
}
