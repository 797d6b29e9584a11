//! Enumerating, generating and shrinking trees.
