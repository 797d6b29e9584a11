//! Generated assignment cases.
