//! A fleet's plans as an SVG figure.

use pas_dyn::{ModelError, Trajectory};
use pas_plan::{Fleet, FleetSolution};

use super::scene::{self, Frame};
use super::view::{Point, View};
use super::{FRAMES, Plot, bodies, obstacles};
use crate::chart::{Chart, Color, Figure, Mark};

/// The most poses in an animation, over all robots, and the fewest of each.
const POSES: usize = 12_000;
const FEWEST_FRAMES: usize = 40;
/// The most points of each robot's path.
const PATH_POINTS: usize = 400;
/// A still picture also shows the fleet at this many moments, which says who waits for whom.
const MOMENTS: usize = 6;
/// A larger fleet is drawn without its robots' numbers, and without those moments.
const LABELLED: usize = 60;

/// A picture of a fleet's plans.
#[derive(Clone, Debug)]
pub struct FleetPlot<'a> {
    fleet: &'a Fleet,
    plans: &'a [Trajectory],
    animated: bool,
}

impl<'a> FleetPlot<'a> {
    /// A still picture of one plan for each robot, which need not be valid.
    ///
    /// # Errors
    /// Unless the plans are as many as the robots, and each has its robot's numbers of states and actions.
    pub fn new(fleet: &'a Fleet, plans: &'a [Trajectory]) -> Result<Self, ModelError> {
        if plans.len() != fleet.robots().len() {
            let fix = format!("give one for each of the {} robots", fleet.robots().len());
            return Err(ModelError::Invalid {
                key: "the number of plans".into(),
                value: plans.len().to_string(),
                fix,
            });
        }
        fleet.robots().iter().zip(plans).try_for_each(|(robot, plan)| Plot::new(robot, plan).map(drop))?;
        Ok(Self { fleet, plans, animated: false })
    }

    /// A still picture of a solution.
    pub fn of(solution: &'a FleetSolution) -> Self {
        Self { fleet: solution.fleet(), plans: solution.trajectories(), animated: false }
    }

    /// Makes the robots move, in real time unless they take under 2 or over 30 seconds.
    #[must_use]
    pub fn animated(self) -> Self {
        Self { animated: true, ..self }
    }

    /// The whole figure.
    pub fn to_svg(&self) -> String {
        let (frame, count) = (self.frame(), self.plans.len());
        let name = self
            .fleet
            .name()
            .filter(|name| !name.is_empty())
            .map_or(format!("{count} robots"), str::to_owned);
        let [width, height] = [0, 1].map(|i| frame.high[i] - frame.low[i]);
        let tall = |wide: f64| (90.0 + wide * height / width).max(180.0).min(wide);
        let figure = match self.fleet.scene().dims() {
            3 => Figure::new(name).rows(
                2,
                420.0,
                [View::Oblique, View::Plane(0, 1)].map(|view| self.view(view)),
            ),
            _ => Figure::new(name).rows(1, tall(800.0), [self.scene_chart()]),
        };
        let moments = (1..=MOMENTS).filter(|_| !self.animated && count <= LABELLED);
        figure
            .rows(3, tall(300.0), moments.map(|moment| self.moment(self.steps() * moment / (MOMENTS + 1))))
            .to_svg()
    }

    /// The scene alone, seen from above, for a figure of your own.
    pub fn scene_chart(&self) -> Chart {
        self.view(View::Plane(0, 1))
    }

    fn steps(&self) -> usize {
        self.plans.iter().map(Trajectory::len).max().unwrap_or(0)
    }

    fn frame(&self) -> Frame {
        let robots = self.fleet.robots().iter().zip(self.plans);
        let places: Vec<_> = robots
            .flat_map(|(robot, plan)| plan.states().map(|x| bodies::tracked(robot.model(), x)))
            .collect();
        let [near, whole] =
            [0.6, f64::INFINITY].map(|reach| Frame::around(self.fleet.scene(), &places, reach));
        if whole.size() > 5.0 * near.size() { near } else { whole }
    }

    /// A robot's state at a step. It stays at its last.
    fn state(&self, robot: usize, step: usize) -> &[f64] {
        self.plans[robot].state(step.min(self.plans[robot].len()))
    }

    fn outlines(&self, robot: usize, state: &[f64], view: View, frame: Frame) -> Vec<Vec<Point>> {
        bodies::outlines(self.fleet.robots()[robot].model(), state, view, 2.0 * frame.speck())
    }

    fn place(&self, robot: usize, step: usize, view: View) -> Point {
        view.project(bodies::tracked(self.fleet.robots()[robot].model(), self.state(robot, step)))
    }

    /// Every robot at one step, with its number.
    fn robots_at(&self, step: usize, view: View, frame: Frame, shade: f64) -> Vec<Mark> {
        let (mut marks, count) = (Vec::new(), self.plans.len());
        for robot in 0..count {
            let outlines = self.outlines(robot, self.state(robot, step), view, frame);
            marks.extend(
                outlines
                    .into_iter()
                    .map(|outline| Mark::polygon(outline).color(Color::series(robot)).shade(shade)),
            );
            marks.extend(
                (count <= LABELLED).then(|| Mark::text(self.place(robot, step, view), robot.to_string())),
            );
        }
        marks
    }

    fn chart(&self, view: View, frame: Frame) -> Chart {
        let ends = (0..self.plans.len()).flat_map(|robot| [0, usize::MAX].map(|step| (robot, step)));
        let shown: Vec<_> = ends
            .flat_map(|(robot, step)| self.outlines(robot, self.state(robot, step), view, frame))
            .flatten()
            .collect();
        scene::chart(self.fleet.scene(), frame, view, &shown)
    }

    fn moment(&self, step: usize) -> Chart {
        let (view, frame, time) = (View::Plane(0, 1), self.frame(), step as f64 * self.fleet.dt());
        let movers = obstacles::moving_at(self.fleet.scene(), view, frame.speck(), time);
        let caption = Mark::text(
            [frame.low[0].midpoint(frame.high[0]), frame.high[1] - 0.04 * frame.size()],
            format!("{time:.1} s"),
        );
        self.chart(view, frame)
            .with_all(movers)
            .with_all(self.robots_at(step, view, frame, 0.6))
            .with(caption)
    }

    /// Each robot's start, its path and, dashed, its goal.
    fn view(&self, view: View) -> Chart {
        let (frame, steps, dt) = (self.frame(), self.steps(), self.fleet.dt());
        let frames = (POSES / self.plans.len()).clamp(FEWEST_FRAMES, FRAMES).min(steps).max(1);
        let shown: Vec<_> = (0..=frames).map(|frame| frame * steps / frames).collect();
        let times: Vec<_> = shown.iter().map(|&step| step as f64 * dt).collect();
        let seconds = self.animated.then(|| (steps as f64 * dt).clamp(2.0, 30.0));
        let mut marks = obstacles::moving(self.fleet.scene(), view, frame.speck(), &times, seconds);
        for (robot, (problem, plan)) in self.fleet.robots().iter().zip(self.plans).enumerate() {
            let (color, stride) = (Color::series(robot), plan.len().div_ceil(PATH_POINTS).max(1));
            let path = (0..plan.len() + stride).step_by(stride).map(|step| self.place(robot, step, view));
            marks.push(Mark::line(path).color(color).weight(1.2));
            let goal = Plot { problem, plan, joints: Vec::new(), tubes: Vec::new(), animated: false }.goal();
            let outlines = self.outlines(robot, &goal, view, frame).into_iter();
            marks.extend(outlines.map(|outline| Mark::polygon(outline).color(color).shade(0.05).dashed()));
        }
        marks.extend(self.robots_at(0, view, frame, if self.animated { 0.1 } else { 0.5 }));
        for (robot, seconds) in (0..self.plans.len()).filter_map(|robot| Some((robot, seconds?))) {
            let poses: Vec<_> = shown
                .iter()
                .map(|&step| self.outlines(robot, self.state(robot, step), view, frame))
                .collect();
            let part =
                |part: usize| Mark::moving(poses.iter().map(|pose| pose[part].clone()).collect(), seconds);
            marks.extend((0..poses[0].len()).map(|i| part(i).color(Color::series(robot)).shade(0.75)));
        }
        self.chart(view, frame).with_all(marks)
    }
}
