//! Self-contained pages.
//!
//! A page is fixed markup and scripts, and one block of JSON. The scripts put text on the page only
//! as text nodes, so nothing that a user wrote is ever read as markup.

mod asked;
mod conformance;
mod drawing;
mod explore;
mod findings;
mod text;
mod trace;

pub use asked::Asked;
pub use conformance::conformance;
pub use explore::{MOST_ANSWERS, explore};
pub use findings::{Equiv, equiv, fuzz, properties};
pub use trace::{MOST_STEPS, TraceStep, trace};

use super::output::{guard, note, write_whole};
use agoracle_syntax::Diagnostics;
use serde_json::Value as Json;
use std::path::Path;

/// `script` reads `data`, and fills the page.
fn write_page(path: &Path, script: &str, data: &Json) -> Result<(), Diagnostics> {
    // In JSON a `<` can only be within a string, and no script ends without one.
    let data = data.to_string().replace('<', "\\u003c");
    let page = format!(
        include_str!("assets/page.html"),
        style = include_str!("assets/page.css"),
        elements = include_str!("assets/elements.js"),
        tree = include_str!("assets/tree.js"),
        demands = include_str!("assets/demands.js"),
        source = include_str!("assets/source.js"),
        script = script,
        data = data,
    );
    guard([path], None)?;
    write_whole(path, page)?;
    note!("The page is saved as {}.", path.display());
    Ok(())
}
