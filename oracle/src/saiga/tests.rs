//! Each law holds of the rules as published, and fails when one is broken.
