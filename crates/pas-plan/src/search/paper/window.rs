//! A point of a composed set whose earlier segments have been settled.

use std::sync::Arc;

use pas_dyn::Trajectory;
use pas_param::ActionSet;

use crate::problem::Problem;
use crate::sets::ComposedSet;

/// A segment that no longer moves, with its γ and those before it.
struct Settled {
    set: Arc<ActionSet>,
    gamma: Vec<f64>,
    before: Option<Arc<Settled>>,
}

/// The last few segments of a chain from the start, composed from where the others end, and one point of them.
#[derive(Clone)]
pub(crate) struct Window {
    settled: Option<Arc<Settled>>,
    settled_steps: usize,
    set: ComposedSet,
    /// The point's Γ, and its last state.
    coordinates: Vec<f64>,
    end: Vec<f64>,
}

impl Window {
    pub fn root(problem: &Problem) -> Self {
        let set = ComposedSet::root(problem.model(), problem.start()).expect("a problem's start is a state");
        Self {
            settled: None,
            settled_steps: 0,
            coordinates: vec![0.0; set.dimension()],
            end: problem.start().into(),
            set,
        }
    }

    pub fn set(&self) -> &ComposedSet {
        &self.set
    }

    pub fn end(&self) -> &[f64] {
        &self.end
    }

    /// The steps from the start.
    pub fn steps(&self) -> usize {
        self.settled_steps + self.set.steps()
    }

    /// The same set, with its point `share` of the way to `coordinates`.
    pub fn moved(&self, coordinates: &[f64], share: f64) -> Option<Self> {
        let coordinates: Vec<_> =
            self.coordinates.iter().zip(coordinates).map(|(from, to)| from + share * (to - from)).collect();
        let (mut end, model) = (self.set.trajectory(&coordinates).ok()?.end().to_vec(), self.set.model());
        if let Some(at) = model.spec().quaternion() {
            let length = end[at..at + 4].iter().map(|q| q * q).sum::<f64>().sqrt();
            end[at..at + 4].iter_mut().for_each(|q| *q /= length);
        }
        Some(Self { coordinates, end, settled: self.settled.clone(), set: self.set.clone(), ..*self })
    }

    /// This followed by `segment`, whose nominal starts at the point's end, with at most `free` segments left free.
    pub fn append(&self, segment: Arc<ActionSet>, free: usize) -> Option<Self> {
        let (model, nx) = (self.set.model(), self.set.model().states());
        let mut gammas = self.set.gammas(&self.coordinates).ok()?;
        gammas.push(vec![0.0; segment.dimension()]);
        let (mut settled, mut settled_steps, end) =
            (self.settled.clone(), self.settled_steps, segment.nominal().end().into());
        let (mut set, mut coordinates, count) = (None::<ComposedSet>, Vec::new(), gammas.len());
        for (index, (segment, gamma)) in self.set.segments().cloned().chain([segment]).zip(gammas).enumerate()
        {
            if index + free < count {
                settled_steps += segment.steps();
                settled = Some(Arc::new(Settled { set: segment, gamma, before: settled }));
                continue;
            }
            coordinates.extend_from_slice(&gamma[if set.is_none() { 0 } else { nx }..]);
            let start = || {
                Vec::from_iter(
                    segment.nominal().state(0).iter().zip(&gamma).map(|(nominal, change)| nominal + change),
                )
            };
            set = Some(set.or_else(|| ComposedSet::root(model, &start()).ok())?.append(segment).ok()?);
        }
        Some(Self { settled, settled_steps, set: set?, coordinates, end })
    }

    /// Every segment from the start on, with its γ.
    fn chain(&self) -> Option<Vec<(&Arc<ActionSet>, Vec<f64>)>> {
        let settled = std::iter::successors(self.settled.as_deref(), |settled| settled.before.as_deref());
        let mut chain: Vec<_> = settled.map(|settled| (&settled.set, settled.gamma.clone())).collect();
        chain.reverse();
        chain.extend(self.set.segments().zip(self.set.gammas(&self.coordinates).ok()?));
        Some(chain)
    }

    /// The steps at which the segments end.
    pub fn joints(&self) -> Vec<usize> {
        let ends = |step: &mut usize, (segment, _): (&Arc<ActionSet>, _)| {
            Some(*step + segment.steps()).inspect(|&end| *step = end)
        };
        self.chain().into_iter().flatten().scan(0, ends).collect()
    }

    /// All the segments composed, with none settled.
    pub fn whole_set(&self) -> Option<ComposedSet> {
        let chain = self.chain()?;
        let root = ComposedSet::root(self.set.model(), chain.first()?.0.nominal().state(0)).ok()?;
        chain.into_iter().try_fold(root, |set, (segment, _)| set.append(segment.clone()).ok())
    }

    /// The point's motion from the start, in the linear model.
    pub fn motion(&self) -> Option<Trajectory> {
        let (model, mut states, mut actions) = (self.set.model(), Vec::new(), Vec::new());
        for (segment, gamma) in self.chain()? {
            let part = segment.trajectory(&gamma).ok()?;
            states.extend_from_slice(&part.as_flat().0[if states.is_empty() { 0 } else { model.states() }..]);
            actions.extend_from_slice(part.as_flat().1);
        }
        Trajectory::new(model, states, actions).ok()
    }
}
