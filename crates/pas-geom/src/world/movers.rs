//! Queries about the moving obstacles and other robots alone.

use std::ops::ControlFlow::{Break, Continue};

use super::World;
use super::visit::View;
use crate::shape::{Motion, Part, Shape};
use crate::store::Layer;
use crate::sweep::Sweep;

impl World {
    /// The number of any moving obstacle or other robot that has a contact under `clearance` with the body.
    pub fn mover_within(&self, shape: &Shape, motion: &Motion, clearance: f64) -> Option<usize> {
        let (sweep, mut found) = (Sweep { shape, from: motion.from, to: motion.to }, None);
        let mut test = |local: &Sweep, part: &Part, view: &View| {
            found = local.nearest(part, clearance).map(|_| view.obstacle.unwrap_or(part.obstacle));
            if found.is_some() { Break(()) } else { Continue(()) }
        };
        _ = self.visit_moving(&sweep, motion.times, clearance.max(0.0), &mut test);
        found
    }

    /// The still world, and as more still obstacles the parts that have stopped for good by `time`, if `keep`
    /// says so.
    #[must_use]
    pub fn settled(&self, time: f64, keep: impl Fn(&Part) -> bool) -> Self {
        let obstacles = self.moving_layers().iter().flat_map(|(layer, clock)| layer.stopped(time + clock));
        let robots = self.traffic.iter().flat_map(|(traffic, clock)| traffic.stopped(time + clock));
        let robots = robots.map(|(robot, part)| Part {
            radius: part.radius + self.margin,
            obstacle: Self::FIRST_ROBOT + robot,
            ..part
        });
        self.still().with_layer(Layer::new(
            self.dims,
            obstacles.chain(robots).filter(keep).collect(),
            Vec::new(),
        ))
    }
}
