//! A set's rows in terms of each step's deviation: the bounds, and halfspaces.

use std::f64::consts::PI;

use pas_dyn::{Kind, Model};
use pas_opt::Rows;

use crate::constraint::ON_THE_LIMIT;

/// How far a component may go below its nominal value, and how far above.
pub(crate) type Leeway = [f64; 2];

/// The room that a nominal has before a limit.
#[inline]
fn forgive(room: f64) -> f64 {
    if room > -ON_THE_LIMIT { room.max(0.0) } else { room }
}

/// Rows of the form `normal` · δx ≤ `offset`, or with a longer normal `normal` · (δx, δu), each at one step.
#[derive(Clone, Debug)]
pub(crate) struct Halfspaces {
    size: usize,
    normals: Vec<f64>,
    /// The step and the offset.
    places: Vec<(usize, f64)>,
}

impl Halfspaces {
    pub fn new(size: usize) -> Self {
        Self { size, normals: Vec::new(), places: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn reserve(&mut self, rows: usize) {
        self.normals.reserve(rows * self.size);
        self.places.reserve(rows);
    }

    #[inline]
    fn push(&mut self, step: usize, normal: &[f64], offset: f64) {
        self.normals.extend(normal.iter().copied());
        self.places.push((step, forgive(offset)));
    }

    pub fn get(&self, index: usize) -> (usize, &[f64], f64) {
        let (step, offset) = self.places[index];
        (step, &self.normals[index * self.size..][..self.size], offset)
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &[f64], f64)> {
        self.of_size(self.size)
    }

    /// As [`Self::iter`], for a caller that knows the state's size as a constant.
    #[inline(always)]
    pub fn of_size(&self, size: usize) -> impl Iterator<Item = (usize, &[f64], f64)> {
        self.normals
            .chunks_exact(size)
            .zip(&self.places)
            .map(|(normal, &(step, offset))| (step, normal, offset))
    }

    pub fn tail(&self, first: usize) -> Self {
        let mut tail = Self::new(self.size);
        tail.reserve(self.len());
        let mut normals = &self.normals[..];
        for run in self.places.chunk_by(|a, b| (a.0 >= first) == (b.0 >= first)) {
            let (these, rest) = normals.split_at(run.len() * self.size);
            if run[0].0 >= first {
                tail.normals.extend_from_slice(these);
                tail.places.extend(run.iter().map(|&(step, offset)| (step - first, offset)));
            }
            normals = rest;
        }
        tail
    }
}

/// What the constraints leave of the deviations from a nominal.
#[derive(Clone, Debug)]
pub(crate) struct SetRows {
    pub state_room: Vec<Leeway>,
    pub action_room: Vec<Leeway>,
    /// The rows on a step's state alone, and those on its action too.
    pub halfspaces: Halfspaces,
    pub mixed: Halfspaces,
}

impl SetRows {
    /// No rows yet, but that the start's angles get one turn and its quaternion the unit cube. That loses no
    /// state, and keeps the set bounded in them.
    pub fn new(model: &Model, steps: usize) -> Self {
        let (nx, nu, free) = (model.states(), model.actions(), [f64::INFINITY; 2]);
        let mut state_room = vec![free; (steps + 1) * nx];
        for (room, coordinate) in state_room.iter_mut().zip(&model.spec().states) {
            *room = match coordinate.kind {
                Kind::Angle => [PI; 2],
                Kind::Quaternion => [1.0; 2],
                _ => free,
            };
        }
        let (halfspaces, mixed) = (Halfspaces::new(nx), Halfspaces::new(nx + nu));
        Self { state_room, action_room: vec![free; steps * nu], halfspaces, mixed }
    }

    /// The rows from step `first` on.
    pub fn tail(&self, first: usize) -> Self {
        let (nx, nu) = (self.halfspaces.size, self.mixed.size - self.halfspaces.size);
        Self {
            state_room: self.state_room[first * nx..].to_vec(),
            action_room: self.action_room[first * nu..].to_vec(),
            halfspaces: self.halfspaces.tail(first),
            mixed: self.mixed.tail(first),
        }
    }
}

impl Rows for SetRows {
    fn bound(&mut self, knot: usize, component: usize, sign: f64, excess: f64) {
        let none = f64::NEG_INFINITY;
        self.range(knot, component, if sign < 0.0 { [excess, none] } else { [none, excess] });
    }

    fn range(&mut self, knot: usize, component: usize, [below, above]: [f64; 2]) {
        let (nx, nu) = (self.halfspaces.size, self.mixed.size - self.halfspaces.size);
        let room = match component.checked_sub(nx) {
            None => &mut self.state_room[knot * nx + component],
            Some(j) => &mut self.action_room[knot * nu + j],
        };
        *room = [room[0].min(forgive(-below)), room[1].min(forgive(-above))];
    }

    fn inequality(&mut self, knot: usize, _: usize, gradient: &[f64], excess: f64) {
        let rows =
            if gradient.len() == self.halfspaces.size { &mut self.halfspaces } else { &mut self.mixed };
        rows.push(knot, gradient, -excess);
    }

    fn contact(&mut self, knot: usize, gradient: &[f64], excess: f64, _: f64) {
        self.halfspaces.push(knot, gradient, -excess);
    }
}
