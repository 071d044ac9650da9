//! Coordinate hit-and-run in the frame where the polytope is round.

use pas_dyn::vector::add_scaled;
use pas_dyn::vectorized;
use pas_param::Polytope;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::{finite, require};
use crate::rounding::Frame;
use crate::{Deadline, TrustError};

/// The walk keeps its slacks in `f32`, and this far inside each row to make up for their rounding.
const CLEARANCE: f32 = 1e-4;
/// Slacks are recomputed from the position this often, before their rounding can add up.
const SWEEPS_PER_REFRESH: usize = 8;
/// How far outside a row the origin may lie and still count as on it.
const ORIGIN_TOLERANCE: f64 = 1e-5;
const MOST_DIMENSIONS: usize = 4096;

/// An endless stream of points drawn uniformly from a [`Polytope`].
///
/// It is a Markov chain, run for a while before its first point and between points, for longer in
/// more dimensions. A polytope with no interior is thickened by 10⁻¹² of each row's norm, and a direction
/// that no row bounds ends at ±10⁶.
#[derive(Clone, Debug)]
pub struct Sampler {
    frame: Frame,
    /// The frame's columns, and the reciprocals of their entries.
    columns: Vec<f32>,
    reciprocals: Vec<f32>,
    position: Vec<f64>,
    slacks: Vec<f32>,
    sweeps_per_point: usize,
    sweeps_done: usize,
    random: Xoshiro256PlusPlus,
    /// Once it has passed, the chain stands still.
    deadline: Deadline,
}

impl Sampler {
    /// Starts a chain. The same seed gives the same points on every processor.
    ///
    /// # Errors
    /// If the polytope does not hold the origin, its sizes disagree or a number is not finite.
    pub fn new(polytope: &Polytope, seed: u64) -> Result<Self, TrustError> {
        Self::until(polytope, seed, Deadline::default())
    }

    pub(crate) fn until(polytope: &Polytope, seed: u64, deadline: Deadline) -> Result<Self, TrustError> {
        check(polytope)?;
        Ok(Self::within(Frame::round(polytope, &deadline), seed, deadline))
    }

    pub(crate) fn within(frame: Frame, seed: u64, deadline: Deadline) -> Self {
        let dimension = frame.dimension();
        let columns: Vec<f32> =
            (0..dimension).flat_map(|j| frame.column(j)).map(|&entry| flush(entry as f32)).collect();
        let mut sampler = Self {
            reciprocals: columns.iter().map(|entry| entry.recip()).collect(),
            columns,
            position: vec![0.0; dimension],
            slacks: vec![0.0; frame.rows],
            sweeps_per_point: 2 + dimension / 8,
            sweeps_done: 0,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            frame,
            deadline,
        };
        sampler.walk(20 + 4 * dimension);
        sampler
    }

    /// The next `count` points, one after another.
    pub fn draw(&mut self, count: usize) -> Vec<f64> {
        self.draw_every(self.sweeps_per_point, count)
    }

    /// Points only `sweeps` apart: cheaper and less independent.
    pub(crate) fn draw_every(&mut self, sweeps: usize, count: usize) -> Vec<f64> {
        let mut points = Vec::new();
        for _ in 0..count {
            self.walk(sweeps);
            let start = points.len();
            points.extend_from_slice(&self.frame.centre);
            for (j, &along) in self.position.iter().enumerate() {
                add_scaled(&mut points[start..], along, self.frame.axis(j));
            }
        }
        points
    }

    pub(crate) fn into_frame(self) -> Frame {
        self.frame
    }

    /// Each sweep redraws every coordinate in turn, uniformly on its chord.
    fn walk(&mut self, sweeps: usize) {
        vectorized!(_simd => {
            for _ in 0..sweeps {
                if self.sweeps_done.is_multiple_of(SWEEPS_PER_REFRESH) {
                    if self.deadline.has_passed() {
                        break;
                    }
                    self.refresh();
                }
                self.sweeps_done += 1;
                self.sweep();
            }
        });
    }

    #[inline(always)]
    fn refresh(&mut self) {
        self.slacks.fill(1.0 - CLEARANCE);
        for (column, &along) in self.columns.chunks_exact(self.frame.rows).zip(&self.position) {
            self.slacks.iter_mut().zip(column).for_each(|(slack, entry)| *slack -= along as f32 * entry);
        }
    }

    #[inline(always)]
    fn sweep(&mut self) {
        let rows = self.frame.rows;
        let (mut step, mut moved) = (0.0, &self.columns[..0]);
        for (j, reciprocals) in self.reciprocals.chunks_exact(rows).enumerate() {
            let column = &self.columns[j * rows..][..rows];
            let (back, forth) =
                chord(&mut self.slacks, step, if j == 0 { column } else { moved }, reciprocals);
            step = back + self.random.random::<f32>() * (forth - back);
            if !step.is_finite() {
                step = 0.0;
            }
            self.position[j] += f64::from(step);
            moved = column;
        }
        self.slacks.iter_mut().zip(moved).for_each(|(slack, entry)| *slack -= step * entry);
    }
}

fn check(polytope: &Polytope) -> Result<(), TrustError> {
    let Polytope { dimension, normals, offsets, .. } = polytope;
    require((1..=MOST_DIMENSIONS).contains(dimension), "the dimension", *dimension as f64, "from 1 to 4096")?;
    finite("the polytope's normals", normals, dimension * offsets.len())?;
    finite("the polytope's offsets", offsets, offsets.len())?;
    match offsets.iter().position(|&offset| offset < -ORIGIN_TOLERANCE) {
        Some(row) => Err(TrustError::OriginOutside { row, by: -offsets[row] }),
        None => Ok(()),
    }
}

/// Applies the last step to the slacks and, in the same pass, finds the next chord's two ends.
///
/// Read as unsigned integers, the least of some floats' bits is the smallest positive one; read as
/// signed, it is the negative one nearest zero. Integer minima vectorise, and need no sign test.
#[inline(always)]
fn chord(slacks: &mut [f32], step: f32, moved: &[f32], reciprocals: &[f32]) -> (f32, f32) {
    let (mut back, mut forth) = (i32::MAX, u32::MAX);
    for ((slack, entry), reciprocal) in slacks.iter_mut().zip(moved).zip(reciprocals) {
        *slack -= step * entry;
        let room = if *slack > 1e-12 { *slack } else { 1e-12 };
        let distance = (room * reciprocal).to_bits();
        forth = forth.min(distance);
        back = back.min(distance.cast_signed());
    }
    (f32::from_bits(back.cast_unsigned()), f32::from_bits(forth))
}

/// Drops entries so small that their products would be subnormal, which is slow.
fn flush(entry: f32) -> f32 {
    if entry.abs() < 1e-20 { 0.0 } else { entry }
}
