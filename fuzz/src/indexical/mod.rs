//! Generated indexical cases.
