//! What version 0.1.0 (commit 4596a6f) offered still works. Nothing here may change to make a test pass.

mod api;
mod files;
mod program;
