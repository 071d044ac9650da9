//! All the obstacles of a scene behind one set of queries.

mod contacts;
mod draw;
mod flood;
mod lanes;
mod movers;
mod planes;
mod raster;
mod visit;

use std::ops::ControlFlow::Continue;
use std::sync::Arc;

pub use contacts::{Contact, Verdict};
pub use lanes::Lanes;
pub use planes::{Plane, Planes};
pub use raster::{Bitmap, Raster};

use crate::shape::vector::{max, raised};
use crate::shape::{Bounds, Part};
use crate::store::{Layer, Map, Traffic};

/// Still and moving obstacles, a map and other robots. Every gap is measured beyond the margin.
///
/// Clones, and the worlds derived from one, share its data. An index is built by the first query that needs it.
#[derive(Clone, Debug)]
pub struct World {
    dims: usize,
    margin: f64,
    map: Option<Map>,
    /// Each with what its own clock shows at time 0.
    layers: Vec<(Arc<Layer>, f64)>,
    traffic: Option<(Traffic, f64)>,
    moves: bool,
}

impl World {
    /// The number that stands for the map where a contact names its obstacle.
    pub const MAP: usize = usize::MAX;
    /// Robot `n` of the [`Traffic`] is obstacle `FIRST_ROBOT + n`.
    pub const FIRST_ROBOT: usize = usize::MAX / 2;

    /// Free space in 1 to 3 dimensions. `margin` surrounds a map and traffic. Parts have it in their rounding.
    pub fn new(dims: usize, margin: f64) -> Self {
        Self { dims, margin, map: None, layers: Vec::new(), traffic: None, moves: false }
    }

    /// With these obstacles too, whose clock starts now.
    #[must_use]
    pub fn with_layer(mut self, layer: Layer) -> Self {
        if !(layer.still.parts.is_empty() && layer.moving.is_empty()) {
            self.moves |= !layer.moving.is_empty();
            self.layers.push((Arc::new(layer), 0.0));
        }
        self
    }

    /// With this map in place of any other.
    #[must_use]
    pub fn with_map(self, map: Map) -> Self {
        Self { map: Some(map), ..self }
    }

    /// With these robots in place of any others. Their plans start now.
    #[must_use]
    pub fn with_traffic(self, traffic: Traffic) -> Self {
        let traffic = (!traffic.is_empty()).then_some((traffic, 0.0));
        let moves = traffic.is_some() || self.layers.iter().any(|(layer, _)| !layer.moving.is_empty());
        Self { traffic, moves, ..self }
    }

    /// The same world, whose time 0 is this one's `time`.
    #[must_use]
    pub fn later(mut self, time: f64) -> Self {
        self.layers.iter_mut().for_each(|(_, clock)| *clock += time);
        self.traffic.iter_mut().for_each(|(_, clock)| *clock += time);
        self
    }

    /// The same world without all that moves.
    #[must_use]
    pub fn still(&self) -> Self {
        Self { map: self.map.clone(), layers: self.layers.clone(), ..Self::new(self.dims, self.margin) }
    }

    /// Whether there is nothing at all to stay clear of.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.map.is_none() && !self.moves && self.layers.iter().all(|(layer, _)| layer.still.parts.is_empty())
    }

    /// Whether anything depends on time.
    #[inline]
    pub fn moves(&self) -> bool {
        self.moves
    }

    /// The time from which nothing moves any more: at least 0, and infinite if something has a velocity.
    pub fn settles(&self) -> f64 {
        let layers = self.moving_layers().iter().map(|(layer, clock)| layer.settles() - clock);
        layers.chain(self.traffic.iter().map(|(traffic, clock)| traffic.settles() - clock)).fold(0.0, max)
    }

    /// The map.
    #[inline]
    pub fn map(&self) -> Option<&Map> {
        self.map.as_ref()
    }

    /// The box around the still obstacles and the map's grid, if there are any.
    pub fn bounds(&self) -> Option<Bounds> {
        let map = self
            .map
            .iter()
            .map(Map::extent)
            .map(|[low, high]| Bounds { low: raised(low), high: raised(high) });
        let all = self
            .layers
            .iter()
            .map(|(layer, _)| layer.still.bounds)
            .chain(map)
            .fold(Bounds::EMPTY, Bounds::union);
        (all != Bounds::EMPTY).then_some(all)
    }

    /// How many convex parts and other robots' bodies there are, not counting the map.
    pub fn parts(&self) -> usize {
        let moving =
            self.moving_layers().iter().flat_map(|(layer, _)| &layer.moving).map(|group| group.parts.len());
        let still = self.layers.iter().map(|(layer, _)| layer.still.parts.len());
        still.chain(moving).chain(self.traffic.iter().map(|(traffic, _)| traffic.len())).sum()
    }

    /// Visits the still parts whose boxes overlap `region`, and rectangles that cover the map's obstacles there.
    pub fn parts_near(&self, region: Bounds, mut visit: impl FnMut(&Part)) {
        for (layer, _) in &self.layers {
            _ = layer.still.near(region, |part| {
                if part.bounds().overlaps(&region) {
                    visit(part);
                }
                Continue(())
            });
        }
        self.map.iter().for_each(|map| self.map_parts(map, region, |part| visit(&part)));
    }

    /// Boxes that together hold every obstacle at every time, but for other robots and what is beyond the map.
    /// A still ball or unturned box is given as it is.
    pub fn cover(&self) -> Vec<Part> {
        let mut parts: Vec<_> =
            self.layers.iter().flat_map(|(layer, _)| layer.still.parts.iter().cloned()).collect();
        for (obstacle, Bounds { low, high }) in
            self.moving_layers().iter().flat_map(|(layer, _)| layer.ranges())
        {
            let [low, high] = [low, high].map(|corner| corner.map(|at| at.clamp(-1e13, 1e13)));
            let [center, half] = [1.0, -1.0].map(|sign| [0, 1, 2].map(|i| (high[i] + sign * low[i]) / 2.0));
            parts.push(Part::cuboid(center, half, 0.0, self.dims, 0.0, obstacle));
        }
        if let Some(map) = &self.map {
            let [low, high] = map.extent();
            self.map_parts(map, Bounds { low: raised(low), high: raised(high) }, |part| parts.push(part));
        }
        parts
    }

    #[inline(always)]
    fn moving_layers(&self) -> &[(Arc<Layer>, f64)] {
        if self.moves { &self.layers } else { &[] }
    }
}
