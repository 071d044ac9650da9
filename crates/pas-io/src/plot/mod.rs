//! A plan as an SVG figure: the scene, the robot along the way, and the states and actions.

mod bodies;
mod fleet;
mod gears;
mod history;
mod map;
mod obstacles;
mod scene;
mod view;

use pas_dyn::{ModelError, Trajectory};
use pas_plan::{Problem, Solution};

use crate::chart::{Axis, Chart, Color, Figure, Mark};
pub use fleet::FleetPlot;
use scene::Frame;
use view::{Point, View};

const BODY: Color = Color::series(0);
const TUBE: Color = Color::series(3);
const START: Color = Color::series(2);
const GOAL: Color = Color::series(1);
const REVERSE: Color = Color::series(1);
/// The start and the goal get close-ups where the view is more than this many times the robot's size.
const SMALL: f64 = 25.0;
/// The most times that the robot is drawn along its way in one view.
const GHOSTS: usize = 80;
/// The most poses in an animation. The viewer interpolates between them.
const FRAMES: usize = 240;
/// The tube is drawn at this many steps, each as a polygon with this many corners.
const SLICES: usize = 16;
const CORNERS: usize = 20;
/// A slice's cost grows with the plan's length, so slices times steps stays below this.
const TUBE_WORK: usize = 16_000;

/// A picture of a plan.
#[derive(Clone, Debug)]
pub struct Plot<'a> {
    problem: &'a Problem,
    plan: &'a Trajectory,
    /// The steps at which one segment of the set ends and the next begins.
    joints: Vec<usize>,
    /// Outlines of reachable sets, by the two state coordinates of their plane.
    tubes: Vec<([usize; 2], Vec<Point>)>,
    animated: bool,
}

impl<'a> Plot<'a> {
    /// A still picture of `plan`, which need not be valid.
    ///
    /// # Errors
    /// If the plan is for a robot with other numbers of states or actions.
    pub fn new(problem: &'a Problem, plan: &'a Trajectory) -> Result<Self, ModelError> {
        let (model, (states, actions)) = (problem.model(), plan.as_flat());
        if (states.len(), actions.len()) != ((plan.len() + 1) * model.states(), plan.len() * model.actions())
        {
            let (key, value) = ("the plan's state size".to_owned(), plan.end().len().to_string());
            return Err(ModelError::Invalid {
                key,
                value,
                fix: format!("give a plan for {}", model.spec().name),
            });
        }
        Ok(Self { problem, plan, joints: Vec::new(), tubes: Vec::new(), animated: false })
    }

    /// A still picture of a solution, with its set's segments and reachable tube.
    pub fn of(solution: &'a Solution) -> Self {
        let (problem, plan) = (solution.problem(), solution.trajectory());
        let joints = solution.boundaries().iter().copied().filter(|&k| 0 < k && k < plan.len()).collect();
        let mut plot = Self { problem, plan, joints, tubes: Vec::new(), animated: false };
        let planes = match problem.model().spec().positions() {
            3 => vec![[0, 1], [0, 2]],
            2 => vec![[0, 1]],
            _ => Vec::from_iter(plot.phase_plane()),
        };
        // A slice that the solver cannot outline is left out, since the plan is worth drawing without it.
        let count = SLICES.min(TUBE_WORK / plan.len().max(1));
        if count > 0
            && let Ok(set) = solution.set()
        {
            let slices =
                plot.spread(count).skip(1).flat_map(|step| planes.iter().map(move |&plane| (step, plane)));
            plot.tubes = slices
                .filter_map(|(step, plane)| Some((plane, set.outline(step, plane, CORNERS).ok()?)))
                .collect();
        }
        plot
    }

    /// Makes the robot move, in real time unless the plan takes under 2 or over 12 seconds.
    #[must_use]
    pub fn animated(self) -> Self {
        Self { animated: true, ..self }
    }

    /// The whole figure.
    pub fn to_svg(&self) -> String {
        let (spec, frame) = (self.problem.model().spec(), self.frame());
        let name = self.problem.name().filter(|name| !name.is_empty()).unwrap_or(&spec.name);
        let figure = Figure::new(name);
        let figure = match spec.positions() {
            3 => figure
                .rows(2, 400.0, [self.view(View::Oblique, true), self.view(View::Plane(0, 1), false)])
                .rows(2, 270.0, [View::Plane(0, 2), View::Plane(1, 2)].map(|view| self.view(view, false))),
            2 => {
                let [width, height] = [0, 1].map(|i| frame.high[i] - frame.low[i]);
                let close_ups = self.close_ups(frame);
                let tallest = if close_ups.is_empty() { 560.0 } else { 760.0 };
                let figure = figure.rows(
                    1,
                    (90.0 + 800.0 * height / width).clamp(220.0, tallest),
                    [self.scene_chart()],
                );
                figure.rows(2, 340.0, close_ups)
            }
            _ => {
                let height = if spec.bodies.is_empty() { 360.0 } else { 450.0 };
                figure.rows(2, height, [self.scene_chart()].into_iter().chain(self.phase_chart()))
            }
        };
        let history = history::charts(self);
        figure.rows(if matches!(history.len(), 3 | 5 | 6 | 9) { 3 } else { 4 }, 180.0, history).to_svg()
    }

    /// The one chart that says most: the scene, or the phase plane of a robot that has no body in it.
    #[doc(hidden)]
    pub fn main_chart(&self) -> Chart {
        let spec = self.problem.model().spec();
        let is_unseen = spec.bodies.is_empty() && spec.positions() < 2;
        self.phase_chart().filter(|_| is_unseen).unwrap_or_else(|| self.scene_chart())
    }

    /// The scene alone, seen from above, for a figure of your own.
    pub fn scene_chart(&self) -> Chart {
        self.view(View::Plane(0, 1), true)
    }

    /// A track has nothing on it, so only the stretch in use is drawn. A scene is cut only if the plan is lost in it.
    fn frame(&self) -> Frame {
        let (model, scene) = (self.problem.model(), self.problem.scene());
        let places: Vec<_> = self.plan.states().map(|state| bodies::tracked(model, state)).collect();
        let [near, whole] = [0.6, f64::INFINITY].map(|reach| Frame::around(scene, &places, reach));
        match scene.dims() {
            1 => Frame::around(scene, &places, 0.1),
            _ if whole.size() > 5.0 * near.size() => near,
            _ => whole,
        }
    }

    /// The goal, with the plan's own last values in the components that are free.
    fn goal(&self) -> Vec<f64> {
        let goal = self.problem.goal();
        let free = |i: usize| goal.weights.as_ref().is_some_and(|weights| weights[i] == 0.0);
        (0..goal.state.len()).map(|i| if free(i) { self.plan.end()[i] } else { goal.state[i] }).collect()
    }

    /// The start and the goal from close by, if the robot is too small to make out in the whole `frame`.
    fn close_ups(&self, frame: Frame) -> Vec<Chart> {
        let (model, size) = (self.problem.model(), self.robot_size());
        let close_up = |state: &[f64]| {
            let frame = Frame::about(bodies::tracked(model, state), SMALL / 5.0 * size);
            let marks = self.marks(View::Plane(0, 1), frame, false);
            scene::chart(self.problem.scene(), frame, View::Plane(0, 1), &[]).with_all(marks)
        };
        let is_small = size > 0.0 && frame.size() > SMALL * size && !self.problem.scene().world().is_empty();
        [self.problem.start(), self.plan.end()].into_iter().filter(|_| is_small).map(close_up).collect()
    }

    /// About the robot's length.
    fn robot_size(&self) -> f64 {
        let (model, start) = (self.problem.model(), self.problem.start());
        let outlines = [View::Plane(0, 1), View::Plane(0, 2)]
            .map(|view| bodies::outlines(model, start, view, 0.0).concat());
        let side = |points: &[Point], i: usize| {
            let extreme =
                |pick: fn(f64, f64) -> f64| points.iter().map(|point| point[i]).fold(f64::NAN, pick);
            extreme(f64::max) - extreme(f64::min)
        };
        outlines.iter().flat_map(|points| [side(points, 0), side(points, 1)]).fold(0.0, f64::max)
    }

    fn view(&self, view: View, legend: bool) -> Chart {
        let (model, frame, goal) = (self.problem.model(), self.frame(), self.goal());
        let poses = self.spread(FRAMES).map(|k| self.plan.state(k)).chain([self.problem.start(), &goal]);
        let shown: Vec<Point> = poses
            .flat_map(|state| bodies::outlines(model, state, view, 0.008 * frame.size()))
            .flatten()
            .collect();
        scene::chart(self.problem.scene(), frame, view, &shown).with_all(self.marks(view, frame, legend))
    }

    /// All but the still scene.
    fn marks(&self, view: View, frame: Frame, legend: bool) -> Vec<Mark> {
        let (model, goal) = (self.problem.model(), self.goal());
        let named = |mark: Mark, name: &str| if legend { mark.label(name) } else { mark };
        let outlines = |state: &[f64]| bodies::outlines(model, state, view, 0.008 * frame.size());
        let polygons =
            |state: &[f64], color| outlines(state).into_iter().map(move |o| Mark::polygon(o).color(color));
        let path: Vec<Point> = self.plan.states().map(|x| view.project(bodies::tracked(model, x))).collect();
        let ends = [(self.problem.start(), START, "start"), (&goal[..], GOAL, "goal")];
        let seconds = self.animated.then(|| (self.plan.len() as f64 * model.dt()).clamp(2.0, 12.0));
        let times: Vec<_> = self.spread(FRAMES).map(|k| k as f64 * model.dt()).collect();
        let gears = gears::stretches(model, self.plan);
        let changes = || gears.iter().skip(1).map(|(states, _)| *states.start());

        let mut marks = obstacles::moving(self.problem.scene(), view, frame.speck(), &times, seconds);
        if let (View::Plane(across, up), 2..) = (view, model.spec().positions()) {
            marks.extend(self.tube_marks([across, up]));
            marks.extend(self.goal_region([across, up]));
        }
        let ghosts = self
            .ghosts(frame)
            .into_iter()
            .chain(changes().take(GHOSTS / 10))
            .flat_map(|k| polygons(self.plan.state(k), BODY));
        marks.extend(ghosts.map(|mark| {
            if self.animated { mark.shade(0.06).weight(0.0) } else { mark.shade(0.14).weight(0.6) }
        }));
        for (state, color, name) in ends {
            marks.extend(polygons(state, color).map(|mark| named(mark.shade(0.5).weight(1.2), name)));
        }
        marks.extend(self.path_marks(&path).map(|(mark, name)| named(mark, name)));
        for (states, _) in gears.iter().filter(|(_, reverse)| *reverse) {
            marks.push(named(
                Mark::line(path[states.clone()].iter().copied()).color(REVERSE).weight(2.2),
                "reversing",
            ));
        }
        if gears.len() > 1 {
            marks.push(named(
                Mark::dots(changes().map(|k| path[k])).color(REVERSE).weight(6.0),
                "gear change",
            ));
        }
        if let Some(seconds) = seconds {
            let frames: Vec<_> = self.spread(FRAMES).map(|k| outlines(self.plan.state(k))).collect();
            let part =
                |part: usize| Mark::moving(frames.iter().map(|frame| frame[part].clone()).collect(), seconds);
            marks.extend((0..frames[0].len()).map(|i| part(i).color(BODY).shade(0.75)));
        }
        marks
    }

    /// For a robot that does not travel in a plane: an angle against its rate, where the tube shows.
    fn phase_chart(&self) -> Option<Chart> {
        let plane = self.phase_plane()?;
        let [x, y] = plane.map(|i| Axis::linear(&self.problem.model().spec().states[i].name));
        let path: Vec<Point> = self.plan.states().map(|state| plane.map(|i| state[i])).collect();
        let ends = [(path[0], START), (path[path.len() - 1], GOAL)];
        let chart = Chart::new("", x, y)
            .with_all(self.tube_marks(plane))
            .with_all(self.path_marks(&path).map(|(mark, _)| mark));
        Some(chart.with_all(ends.map(|(at, color)| Mark::dots([at]).color(color).weight(9.0))))
    }

    /// The first coordinate that is no position, and its rate if rates make the state's second half.
    fn phase_plane(&self) -> Option<[usize; 2]> {
        let (first, size) = (self.problem.model().spec().positions(), self.problem.model().states());
        (size > 1).then_some(if first + size / 2 < size { [first, first + size / 2] } else { [0, 1] })
    }

    fn path_marks(&self, path: &[Point]) -> impl Iterator<Item = (Mark, &'static str)> + use<> {
        let joints = Mark::dots(self.joints.iter().map(|&k| path[k])).color(Color::INK).weight(6.0);
        let line = Mark::line(path.iter().copied()).color(Color::INK).weight(1.4);
        [(line, "plan")].into_iter().chain((!self.joints.is_empty()).then_some((joints, "segment boundary")))
    }

    fn tube_marks(&self, plane: [usize; 2]) -> impl Iterator<Item = Mark> {
        let outlines = self.tubes.iter().filter(move |(of, _)| *of == plane);
        outlines.map(|(_, outline)| {
            Mark::polygon(outline.iter().copied())
                .color(TUBE)
                .shade(0.065)
                .weight(0.35)
                .label("reachable tube")
        })
    }

    /// Where the position may end, if the weights make that a disc.
    fn goal_region(&self, plane: [usize; 2]) -> Option<Mark> {
        let goal = self.problem.goal();
        let [across, up] = plane.map(|i| goal.weights.as_ref().map_or(1.0, |weights| weights[i]));
        let region = || Mark::disc(plane.map(|i| goal.state[i]), goal.tolerance / across);
        (across == up && across > 0.0).then(|| region().color(GOAL).shade(0.08).dashed())
    }

    /// The steps at which the robot is drawn within `frame`: evenly in time, and about its own length apart.
    fn ghosts(&self, frame: Frame) -> Vec<usize> {
        let model = self.problem.model();
        let places: Vec<_> = self.plan.states().map(|state| bodies::tracked(model, state)).collect();
        let travel: f64 =
            places.windows(2).map(|w| (0..3).map(|i| (w[1][i] - w[0][i]).powi(2)).sum::<f64>().sqrt()).sum();
        let apart = (1.1 * self.robot_size()).max(frame.size() / 40.0);
        let is_near = |&k: &usize| {
            (0..2).all(|i| (frame.low[i] - apart..=frame.high[i] + apart).contains(&places[k][i]))
        };
        let near: Vec<_> = self
            .spread(((travel / apart) as usize).max(10))
            .filter(|k| model.spec().positions() < 2 || is_near(k))
            .collect();
        near.iter().copied().step_by(near.len().div_ceil(GHOSTS).max(1)).collect()
    }

    /// At most `count + 1` steps, evenly from the first to the last.
    fn spread(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let (steps, count) = (self.plan.len(), count.min(self.plan.len()));
        (0..=count).map(move |i| i * steps / count.max(1))
    }
}
