//! Buckley and Sloane, *A Formalisation of Parameterised Reference Attribute Grammars*.
//!
//! Read `expr`, `rules` and `typing` beside the paper. `context` makes σ from a grammar and a
//! tree, and `driver` takes steps until there is an outcome. `function` is section 3.3's other model
//! of parameters. `circular`, `collection` and `graft` go past the paper, and leave its rules as they are.

mod circular;
mod collection;
mod context;
mod driver;
mod expr;
mod function;
mod graft;
mod node;
pub mod primitive;
mod progress;
pub mod rules;
mod show;
mod typing;

pub use context::{Caching, Context, Setting};
pub use driver::{Driver, Event};
pub use expr::{Attribute, Expr, Key, Value};
pub use node::Node;
pub use rules::{Rule, Step, Stop};
pub use show::Shown;
pub use typing::{Typing, type_of};

/// Figures 6, 8 and 10, then the rules for circular attributes.
pub const RULES: &[Rule] = &[
    ("CondLeft", rules::cond_left),
    ("CondTrue", rules::cond_true),
    ("CondFalse", rules::cond_false),
    ("AppLeft", rules::app_left),
    ("AppRight", rules::app_right),
    ("AppApp", rules::app_app),
    ("AttrLeft", rules::attr_left),
    ("AttrRight", rules::attr_right),
    ("AttrApp", rules::attr_app),
    ("CacheLeft", rules::cache_left),
    ("CacheWrite", rules::cache_write),
    ("FixStart", circular::fix_start),
    ("FixRead", circular::fix_read),
    ("FixLeft", circular::fix_left),
    ("FixAgain", circular::fix_again),
    ("FixDone", circular::fix_done),
];
