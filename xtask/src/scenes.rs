//! Problem files of any size, for the benchmarks.

fn file(max: [f64; 2], obstacles: impl IntoIterator<Item = String>, robot: &str) -> String {
    let obstacles: String = obstacles.into_iter().map(|obstacle| format!("    - {{{obstacle}}}\n")).collect();
    format!(
        "environment:\n  min: [0, 0]\n  max: {max:?}\n  obstacles:\n{obstacles}robots:\n  - {{{robot}}}\n"
    )
}

/// Goal weights that leave the velocity free, and that do not.
const FREE_SPEED: [u8; 4] = [1, 1, 0, 0];
const AT_REST: [u8; 4] = [1; 4];

fn point_mass([x, y]: [f64; 2], weights: [u8; 4]) -> String {
    let goal = format!("goal: [{x}, {y}, 0, 0], goal_weights: {weights:?}, goal_tolerance: 0.5");
    format!("type: double_integrator, start: [1, 1, 0, 0], {goal}")
}

/// The same short trip in the corner of an ever larger orchard.
pub fn lattice(count: usize) -> String {
    let side = count.isqrt() + 1;
    let disc = |i| format!("type: sphere, center: [{}, {}], size: [0.6]", 2 * (i % side), 2 * (i / side));
    file([2.0 * side as f64; 2], (0..count).map(disc), &point_mass([9.0, 9.0], AT_REST))
}

/// The same wall, scanned ever more finely.
pub fn scanned_wall(count: usize) -> String {
    let point = |i| format!("[{:.4}, {:.4}]", 5.0 + 0.1 * f64::sin(i as f64), 7.0 * i as f64 / count as f64);
    let cloud = format!(
        "type: points, size: [0.1], points: [{}]",
        (0..count).map(point).collect::<Vec<_>>().join(", ")
    );
    file([10.0; 2], [cloud], &point_mass([9.0, 1.0], AT_REST))
}

/// The same way round a disc, in ever finer steps.
pub fn detour(robot: &str, rest: &str, rate: usize) -> String {
    let dt = 1.0 / rate as f64;
    let robot =
        format!("type: {robot}, start: [1, 1, {rest}], goal: [5, 5, {rest}], parameters: {{dt: {dt}}}");
    file([6.0; 2], ["type: sphere, center: [3, 3], size: [1]".to_owned()], &robot)
}

pub fn slalom(walls: usize) -> String {
    let wall = |i| format!("type: box, center: [{}, {}], size: [0.3, 5]", 3 * i + 3, 1 + 4 * (i % 2));
    let length = 3.0 * walls as f64 + 3.0;
    file([length, 6.0], (0..walls).map(wall), &point_mass([length - 1.0, 3.0], AT_REST))
}

/// A wall 1 m thick, with one slot of this width around this height.
pub fn slot(width: f64, height: f64) -> String {
    let part =
        |side: f64| format!("type: box, center: [5, {}], size: [1, 10]", height + side * (5.0 + width / 2.0));
    file([10.0; 2], [-1.0, 1.0].map(part), &point_mass([9.0, 9.0], FREE_SPEED))
}
