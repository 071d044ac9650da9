//! A wavefront through a grid that has one bit for each cell, so that a vector moves 512 cells at once.

use std::array::from_fn;
use std::ops::Range;

use pas_dyn::simd::fearless_simd::{Level, Simd, prelude::*, u16x16, u64x8};
use pas_dyn::simd::level;
use pas_dyn::vectorized;

pub(super) const UNREACHED: u16 = u16::MAX;
/// The waves between two looks at where the front is.
const ROUND: usize = 8;
/// The waves of a round that enter rough ground: one of each kind.
const ROUGH_WAVES: [usize; 2] = [2, 7];
/// The words in a vector, and the cells in a vector of times.
const WORDS: usize = 8;
const TIMES: usize = 16;
/// Only a fine grid with very short rows has more.
const MOST_WORDS: usize = 60_000;

/// What a cell does to the wave.
#[derive(Clone, Copy)]
pub(super) enum Ground {
    Blocked,
    /// It takes two waves to cross.
    Near,
    /// It takes four.
    Rough,
}

/// The cells' ground. A *row* runs along x, and a *strip* has one word of each row. The border is blocked
/// and an empty strip lies at each side, so every cell that can be reached has all its neighbours.
pub(super) struct Terrain {
    /// The cells in a row, rounded up to whole vectors of times.
    pub width: usize,
    /// The words in a strip, and between two layers of z.
    rows: usize,
    layer: usize,
    /// The bits of each [`Ground`].
    grounds: [Vec<u64>; 3],
}

impl Terrain {
    /// Open ground within a border, where `size` counts both. A plane has one layer and no border in z.
    /// `None` if a flood could take long enough to overrun a time limit.
    pub fn new([columns, rows, layers]: [usize; 3]) -> Option<Self> {
        let (strip, spatial) = ((rows * layers).next_multiple_of(WORDS), usize::from(layers > 1));
        let words = strip * (columns.div_ceil(64) + 2);
        if words > MOST_WORDS {
            return None;
        }
        let mut grounds = [u64::MAX, 0, 0].map(|bits| vec![bits; words]);
        let strips = grounds[Ground::Blocked as usize].chunks_exact_mut(strip).skip(1);
        for (first, blocked) in (0..columns).step_by(64).zip(strips) {
            let border = u64::MAX.unbounded_shl((columns - 1 - first) as u32) | u64::from(first == 0);
            (spatial..layers - spatial).for_each(|z| blocked[z * rows + 1..(z + 1) * rows - 1].fill(border));
        }
        Some(Self { width: columns.next_multiple_of(TIMES), rows: strip, layer: rows * spatial, grounds })
    }

    /// Gives this ground to the cells of `row` from column `first` on whose bits are set in `cells`.
    #[inline(always)]
    pub fn lay(&mut self, ground: Ground, row: usize, first: usize, cells: u16) {
        let (words, at) = (&mut self.grounds[ground as usize], (first / 64 + 1) * self.rows + row);
        words[at] |= u64::from(cells) << (first % 64);
        if first % 64 > 48 {
            words[at + self.rows] |= u64::from(cells) >> (64 - first % 64);
        }
    }

    /// Gives this ground to the cells of `row` whose bits are set in `words`.
    pub fn lay_row(&mut self, ground: Ground, row: usize, words: &[u64]) {
        for (strip, word) in (1..).zip(words) {
            self.grounds[ground as usize][strip * self.rows + row] |= word;
        }
    }

    /// Whether `cell`, which is its row times the width plus its column, has this ground.
    pub fn is(&self, ground: Ground, cell: usize) -> bool {
        let (word, bit) = self.locate(cell);
        self.grounds[ground as usize][word] & bit != 0
    }

    fn locate(&self, cell: usize) -> (usize, u64) {
        let (row, column) = (cell / self.width, cell % self.width);
        ((column / 64 + 1) * self.rows + row, 1 << (column % 64))
    }

    /// For each cell, the waves that it takes to get there from the nearest of `sources`.
    pub fn flood(&self, sources: &[usize]) -> Vec<u16> {
        self.flood_on(level(), sources)
    }

    fn flood_on(&self, level: Level, sources: &[usize]) -> Vec<u16> {
        let words = self.grounds[0].len();
        let (mut times, mut bits) = (vec![UNREACHED; self.width * self.rows], vec![0; (ROUND + 2) * words]);
        // What each wave of a round has reached, and what the latest has touched.
        let (reached, touched) = bits.split_at_mut((ROUND + 1) * words);
        let mut front = Front::NONE;
        for &cell in sources {
            let (word, bit) = self.locate(cell);
            (reached[word], times[cell]) = (reached[word] | bit, 0);
            front.include(word / self.rows, word % self.rows);
        }
        vectorized!(on level, simd => for time in (1..UNREACHED - ROUND as u16).step_by(ROUND) {
            if front.rows.is_empty() {
                break;
            }
            let reach = ROUND * (self.layer + 1);
            let strips = (front.strips.start - 1).max(1)..(front.strips.end + 1).min(words / self.rows - 1);
            let rows = front.rows.start.saturating_sub(reach) / WORDS * WORDS
                ..(front.rows.end + reach).next_multiple_of(WORDS).min(self.rows);
            for wave in 0..ROUND {
                let (before, after) = reached[wave * words..].split_at_mut(words);
                for strip in strips.clone() {
                    let span = strip * self.rows + rows.start..strip * self.rows + rows.end;
                    self.advance(simd, wave, span, (before, after), touched);
                }
            }
            front = self.record(simd, Front { strips, rows }, reached, time, &mut times);
        });
        times
    }

    /// Moves the words in `span` on by one wave. Taking the diagonals by turns makes distances octagonal.
    /// None is taken from one strip to the next.
    #[inline(always)]
    fn advance<S: Simd>(
        &self,
        simd: S,
        wave: usize,
        span: Range<usize>,
        (before, after): (&[u64], &mut [u64]),
        touched: &mut [u64],
    ) {
        let (z, [blocked, near, rough]) = (self.layer, &self.grounds);
        for at in span.step_by(WORDS) {
            let here = load(simd, before, at);
            let mut beside = here | load(simd, before, at - 1) | load(simd, before, at + 1);
            let mut sideways =
                (load(simd, before, at - self.rows) >> 63) | (load(simd, before, at + self.rows) << 63);
            for layer in [at - z, at + z].into_iter().filter(|_| z > 0) {
                beside |= load(simd, before, layer);
                if wave % 2 == 1 {
                    sideways |= load(simd, before, layer - 1) | load(simd, before, layer + 1);
                }
            }
            let spreading = if wave % 2 == 1 { beside } else { here };
            let touching = beside | sideways | (spreading << 1) | (spreading >> 1);
            let mut barred = load(simd, blocked, at) | (load(simd, near, at) & !load(simd, touched, at));
            if !ROUGH_WAVES.contains(&wave) {
                barred |= load(simd, rough, at);
            }
            touching.store_slice(&mut touched[at..at + WORDS]);
            (here | (touching & !barred)).store_slice(&mut after[at..at + WORDS]);
        }
    }

    /// Writes the times of the cells that the round which began at `time` reached, and returns where they are.
    #[inline(always)]
    fn record<S: Simd>(
        &self,
        simd: S,
        within: Front,
        reached: &mut [u64],
        time: u16,
        times: &mut [u16],
    ) -> Front {
        let (words, mut front) = (self.grounds[0].len(), Front::NONE);
        let lanes = u16x16::load_array(simd, from_fn(|lane| 1 << lane));
        for strip in within.strips {
            for row in within.rows.clone() {
                let at = strip * self.rows + row;
                let new = reached[at] ^ reached[ROUND * words + at];
                if new == 0 {
                    continue;
                }
                front.include(strip, row);
                reached[at] |= new;
                // A cell stays reached, so these are the binary digits of the wave that reached it.
                let by: [u64; ROUND] = from_fn(|wave| reached[(wave + 1) * words + at]);
                let fours = by[3] ^ by[7];
                let twos = fours ^ by[1] ^ by[5];
                let ones = twos ^ by[0] ^ by[2] ^ by[4] ^ by[6];
                let cells = &mut times[row * self.width..][64 * (strip - 1)..self.width.min(64 * strip)];
                for (part, cells) in cells.chunks_exact_mut(TIMES).enumerate() {
                    let mut now = u16x16::splat(simd, time);
                    for (digit, value) in [(ones, 1), (twos, 2), (fours, 4)] {
                        now = (lanes & (digit >> (TIMES * part)) as u16)
                            .simd_eq(lanes)
                            .select(now + value, now);
                    }
                    let is_new = (lanes & (new >> (TIMES * part)) as u16).simd_eq(lanes);
                    is_new.select(now, u16x16::from_slice(simd, cells)).store_slice(cells);
                }
            }
        }
        front
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, words: &[u64], at: usize) -> u64x8<S> {
    u64x8::from_slice(simd, &words[at..at + WORDS])
}

/// A box around some words. A round works only around those that the last one changed.
struct Front {
    strips: Range<usize>,
    rows: Range<usize>,
}

impl Front {
    const NONE: Self = {
        let none = Range { start: usize::MAX, end: 0 };
        Self { strips: Range { ..none }, rows: none }
    };

    #[inline(always)]
    fn include(&mut self, strip: usize, row: usize) {
        self.strips = self.strips.start.min(strip)..self.strips.end.max(strip + 1);
        self.rows = self.rows.start.min(row)..self.rows.end.max(row + 1);
    }
}

#[cfg(test)]
mod tests {
    use pas_dyn::simd::InstructionSet;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::options::Rng;

    /// The same rules, applied cell by cell.
    fn plain_flood(terrain: &Terrain, [columns, rows, layers]: [usize; 3], source: usize) -> Vec<u16> {
        let axes = &[1, terrain.width, terrain.width * rows][..2 + usize::from(layers > 1)];
        let mut times = vec![UNREACHED; terrain.width * terrain.rows];
        let mut touched = vec![false; times.len()];
        let cells = (0..rows * layers).flat_map(|row| (0..columns).map(move |x| row * terrain.width + x));
        let mut open: Vec<_> =
            cells.filter(|&cell| cell != source && !terrain.is(Ground::Blocked, cell)).collect();
        times[source] = 0;
        for time in 1..=400 {
            let wave = usize::from(time - 1) % ROUND;
            open.retain(|&cell| {
                let around = |cell: usize, axes: usize| [cell - axes, cell + axes];
                let touches = axes.iter().enumerate().any(|(a, &axis)| {
                    around(cell, axis).into_iter().any(|face| {
                        let edges = axes[a + 1..].iter().flat_map(|&axis| around(face, axis));
                        let in_strip = face % terrain.width / 64 == cell % terrain.width / 64;
                        edges
                            .filter(|_| wave % 2 == 1 && in_strip)
                            .chain([face])
                            .any(|near| times[near] < time)
                    })
                });
                let waits = terrain.is(Ground::Near, cell) && !touched[cell]
                    || terrain.is(Ground::Rough, cell) && !ROUGH_WAVES.contains(&wave);
                touched[cell] = touches;
                times[cell] = if touches && !waits { time } else { UNREACHED };
                times[cell] == UNREACHED
            });
        }
        times
    }

    #[test]
    fn the_bits_agree_with_a_flood_of_one_cell_at_a_time() {
        let mut rng = Rng::seed_from_u64(0);
        for size in [
            [3, 3, 1],
            [39, 39, 1],
            [64, 9, 1],
            [65, 30, 1],
            [150, 12, 1],
            [7, 130, 1],
            [70, 7, 6],
            [9, 8, 30],
        ] {
            let mut terrain = Terrain::new(size).unwrap();
            for (row, column) in (0..size[1] * size[2]).flat_map(|row| (0..size[0]).map(move |x| (row, x))) {
                let ground = [Ground::Blocked, Ground::Near, Ground::Rough][rng.random_range(0..3)];
                terrain.lay(ground, row, column, u16::from(rng.random_bool(0.2)) * 0b11);
            }
            let middle = (size[2] / 2 * size[1] + size[1] / 2) * terrain.width + size[0] / 2;
            let expected = plain_flood(&terrain, size, middle);
            assert!(
                2 * expected.iter().filter(|&&time| time != UNREACHED).count()
                    >= (size[0] - 2) * (size[1] - 2)
            );
            for set in InstructionSet::available() {
                assert_eq!(terrain.flood_on(set.level(), &[middle]), expected, "{size:?}");
            }
        }
    }
}
