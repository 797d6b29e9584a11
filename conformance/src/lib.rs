//! The adapter protocol and conformance suite of agoracle.
