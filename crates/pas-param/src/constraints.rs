//! A set's rows in terms of each step's deviation: the bounds, and halfspaces on the state.

use std::f64::consts::PI;

use pas_dyn::{Kind, Model, Trajectory, wrap_angle};

/// How far a component may go below its nominal value, and how far above.
pub(crate) type Room = [f64; 2];

/// A nominal this little past a limit counts as on it, so that γ = 0 stays in the set.
pub(crate) const HAIR: f64 = 1e-6;

/// The room that a nominal has before a limit.
#[inline]
fn forgive(room: f64) -> f64 {
    if room > -HAIR { room.max(0.0) } else { room }
}

/// Rows of the form `normal` · δx ≤ `offset`, each at one step.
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

    /// Adds a row whose normal has `entry(i)` for state component i.
    #[inline]
    pub fn push(&mut self, step: usize, entry: impl Fn(usize) -> f64, offset: f64) {
        self.normals.extend((0..self.size).map(entry));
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

/// The room of every state. The start's angles get one turn and its quaternion the unit cube, which
/// loses no state and keeps the set bounded in them.
pub(crate) fn state_room(model: &Model, (min, max): (&[f64], &[f64]), nominal: &Trajectory) -> Vec<Room> {
    let mut all = Vec::with_capacity(nominal.as_flat().0.len());
    for state in nominal.states() {
        all.extend(state.iter().zip(min).zip(max).map(|((&value, &min), &max)| room(value, min, max)));
    }
    // A bounded angle may be whole turns from its bounds.
    let angles = model.spec().states.iter().enumerate().filter(|(_, state)| state.kind == Kind::Angle);
    for (i, _) in angles.filter(|&(i, _)| (max[i] - min[i]).is_finite()) {
        let middle = (min[i] + max[i]) / 2.0;
        for (all, state) in all.chunks_exact_mut(min.len()).zip(nominal.states()) {
            all[i] = room(middle + wrap_angle(state[i] - middle), min[i], max[i]);
        }
    }
    for (room, coordinate) in all.iter_mut().zip(&model.spec().states) {
        let most = match coordinate.kind {
            Kind::Angle => PI,
            Kind::Quaternion => 1.0,
            _ => f64::INFINITY,
        };
        *room = room.map(|room| room.min(most));
    }
    all
}

/// The room of every action. The bounds hold at each step, as the nominal may be any sequence.
pub(crate) fn action_room(model: &Model, nominal: &Trajectory) -> Vec<Room> {
    let mut all = Vec::with_capacity(nominal.as_flat().1.len());
    for action in nominal.actions() {
        all.extend(action.iter().zip(&model.spec().actions).map(|(&value, c)| room(value, c.min, c.max)));
    }
    all
}

#[inline]
fn room(value: f64, min: f64, max: f64) -> Room {
    [forgive(value - min), forgive(max - value)]
}

/// Keeps each pair of angles within its limit.
pub(crate) fn limit_angle_gaps(model: &Model, nominal: &Trajectory, halfspaces: &mut Halfspaces) {
    for gap in model.spec().angle_gaps.iter().filter(|gap| gap.max < PI) {
        for (step, state) in nominal.states().enumerate() {
            let now = wrap_angle(state[gap.first] - state[gap.second]);
            for sign in [1.0, -1.0] {
                let entry = |i| sign * (f64::from(i == gap.first) - f64::from(i == gap.second));
                halfspaces.push(step, entry, gap.max - sign * now);
            }
        }
    }
}
