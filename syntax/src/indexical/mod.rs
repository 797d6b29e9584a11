//! Tao's notations, `.ifadl` and `.iag`.
