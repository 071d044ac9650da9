//! The largest input that the readers take. Past a limit they refuse at once and name it.

/// Bytes in a problem or solution file.
pub const FILE_BYTES: usize = 16 << 20;

/// Obstacles in a problem. Each point of a cloud counts as one.
pub const OBSTACLES: usize = pas_param::Scene::MAX_OBSTACLES;

/// Robots in a problem.
pub const ROBOTS: usize = pas_plan::Fleet::MAX_ROBOTS;

/// Lists and mappings inside one another.
pub const NESTING: usize = 32;

/// Values in a file, counting an alias as a copy of what it names.
pub const VALUES: usize = 5_000_000;

/// Steps in a solution file.
pub const STEPS: usize = pas_plan::Problem::MAX_STEPS;

/// Cells in a map.
pub const MAP_CELLS: usize = pas_param::scene::Map::MAX_CELLS;

/// Bytes in a map's image once it is decoded.
pub const IMAGE_BYTES: u64 = 1 << 30;
