//! What TYPOL and assignment systems share.
