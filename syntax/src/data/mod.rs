//! Trees, paths, values and scripts as text and as JSON.
