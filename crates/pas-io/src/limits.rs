//! The largest input that the readers take. Past a limit they refuse at once and name it.

/// Bytes in a problem or solution file.
pub const FILE_BYTES: usize = 16 << 20;

/// Entries in a problem's `obstacles`. A point cloud is one entry.
pub const OBSTACLES: usize = 100_000;

/// Lists and mappings inside one another.
pub const NESTING: usize = 32;

/// Values in a file, counting an alias as a copy of what it names.
pub const VALUES: usize = 5_000_000;

/// Steps in a solution file.
pub const STEPS: usize = 100_000;
