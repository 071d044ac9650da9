//! Trailers. On a circle they settle at fixed angles, so the whole train moves as one rigid shape.
//!
//! A route is that of the last trailer's axle, with the train in the shape that it would settle in there.
//! That is as true in reverse as forwards, and leaves to the optimiser only the swing from shape to shape.

use pas_dyn::{Kind, Model};

use super::drivetrain::{Drivetrain, Sample, Slot};
use super::plane::{Frame, Vec2};
use super::route::Steer;

#[derive(Clone, Debug)]
pub(super) struct Towing {
    /// Each towed angle's index in the state, and the way in which it closes on the angle ahead.
    angles: Vec<(usize, f64)>,
    /// The last trailer's body, and how far ahead of that body's centre its axle is.
    tail: (usize, f64),
    /// On a circle, the root of the difference between the squared radii of the first and the last axle.
    pub length: f64,
}

impl Towing {
    /// The indices of the angles that may be towed.
    pub fn candidates(model: &Model, drivetrain: &Drivetrain) -> Vec<usize> {
        let own = |i| i == drivetrain.heading || drivetrain.channels.iter().any(|c| c.slot == Slot::State(i));
        (0..model.states()).filter(|&i| model.spec().states[i].kind == Kind::Angle && !own(i)).collect()
    }

    /// Fails unless each of the `angles` trails the heading, and some body turns with one of them.
    pub fn of(model: &Model, drivetrain: &Drivetrain, angles: &[usize]) -> Option<Self> {
        let mut sample = Drivetrain::rest(model);
        drivetrain.write(drivetrain.setpoints(1.0, 0.0).at(1.0), &mut sample);
        let lag = |&i: &usize| {
            sample.x[i] = 1e-3;
            let lag = -1e-3 / sample.rates(model)[i];
            sample.x[i] = 0.0;
            (lag > 0.0 && lag.is_finite()).then_some((i, lag))
        };
        let angles: Vec<_> = angles.iter().map(lag).collect::<Option<_>>()?;
        let gentle = 0.2 / angles.iter().map(|angle| angle.1).sum::<f64>();
        let curvature = drivetrain.curvatures().map_or(gentle, |limits| gentle.min(limits[1]));
        let mut towing = Self { angles, tail: (0, 0.0), length: 0.0 };
        let x = towing.settle(model, drivetrain, curvature)?.x;
        let poses = (0..model.spec().bodies.len()).map(|body| (body, model.pose(&x, body)));
        let (body, pose) = poses.min_by(|a, b| a.1.heading.total_cmp(&b.1.heading))?;
        let centre = Vec2::new(-pose.position[0], curvature.recip() - pose.position[1]);
        let centre = centre.seen_along(Vec2::polar(pose.heading));
        (towing.tail, towing.length) = ((body, centre.x), (curvature.powi(-2) - centre.y.powi(2)).sqrt());
        (pose.heading < 0.0 && towing.length > 0.0).then_some(towing)
    }

    /// The last axle in state `x`, measured from the robot's position.
    pub fn axle(&self, model: &Model, x: &[f64]) -> Frame {
        let pose = model.pose(x, self.tail.0);
        Frame::new(Vec2::new(pose.position[0] - x[0], pose.position[1] - x[1]), pose.heading)
            .advanced(self.tail.1, 0.0)
    }

    /// The first axle's way for each unit of the last one's travel.
    #[inline]
    pub fn advance(&self, steer: &Steer) -> f64 {
        Vec2::new(steer.advance, steer.turn * self.length).norm()
    }

    /// The settled state in which the last axle is at the origin and takes `steer`.
    pub fn shape(&self, model: &Model, drivetrain: &Drivetrain, steer: &Steer) -> Option<Vec<f64>> {
        let mut x = self.settle(model, drivetrain, steer.turn / self.advance(steer))?.x;
        let axle = self.axle(model, &x);
        Vec2 { x: x[0], y: x[1] } = (-axle.at).seen_along(axle.ahead);
        self.angles().chain([drivetrain.heading]).for_each(|i| x[i] -= axle.heading);
        Some(x)
    }

    pub fn angles(&self) -> impl Iterator<Item = usize> {
        self.angles.iter().map(|angle| angle.0)
    }

    /// Tows the trailers round a circle of the first axle until they turn as fast as it does.
    fn settle(&self, model: &Model, drivetrain: &Drivetrain, curvature: f64) -> Option<Sample> {
        let mut sample = Drivetrain::rest(model);
        drivetrain.write(drivetrain.setpoints(1.0, curvature).at(1.0), &mut sample);
        for _ in 0..40 {
            let (rates, mut largest) = (sample.rates(model), 0_f64);
            for &(i, lag) in &self.angles {
                let change = lag * (rates[i] - rates[drivetrain.heading]);
                (sample.x[i], largest) = (sample.x[i] + change, largest.max(change.abs()));
            }
            if largest < 1e-4 * (curvature * self.angles[0].1).abs().max(1e-3) {
                return Some(sample);
            }
        }
        None
    }
}
