//! Generated typol cases.
