//! Attribute assignment systems.
