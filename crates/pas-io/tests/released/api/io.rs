use pas_dyn::{Model, ModelError, Trajectory};
use pas_io::bench::{Experiment, Run, ompl_log, results_csv};
use pas_io::chart::{Axis, Chart, Color, Figure, Mark};
use pas_io::limits::{FILE_BYTES, NESTING, OBSTACLES, STEPS, VALUES};
use pas_io::plot::Plot;
use pas_io::{
    Error, Input, StagedFile, csv_text, plan_csv, problem_json, read_problem, read_set, read_solution,
    set_json, solution_yaml, write_file,
};
use pas_plan::{PlanSet, Problem};

use super::any;

fn items() {
    implements!(Run: Clone + Debug + Default + Send + Sync);
    let _: u64 = any::<Run>().seed;
    let _: std::time::Duration = any::<Run>().time;
    let _: usize = any::<Run>().expansions;
    let _: Option<f64> = any::<Run>().duration;
    let _: String = any::<Run>().solution;
    let _: Vec<(std::time::Duration, f64)> = any::<Run>().costs;

    implements!(Experiment: Clone + Debug + Default + Send + Sync);
    let _: String = any::<Experiment>().path;
    let _: String = any::<Experiment>().name;
    let _: String = any::<Experiment>().planner;
    let _: Vec<(String, String)> = any::<Experiment>().settings;
    let _: std::time::Duration = any::<Experiment>().timeout;
    let _: String = any::<Experiment>().host;
    let _: Option<std::time::SystemTime> = any::<Experiment>().began;
    let _: Vec<Run> = any::<Experiment>().runs;

    let _: String = results_csv(any::<&[Experiment]>());
    let _: String = ompl_log(any::<&Experiment>());

    implements!(Axis: Clone + Debug + Send + Sync);
    let _: Axis = Axis::range(any::<Axis>(), any::<f64>(), any::<f64>());

    implements!(Figure: Clone + Debug + Send + Sync);
    let _: String = Figure::to_svg(any::<&Figure>());

    implements!(Color: Clone + Copy + Debug + PartialEq + Eq + Display + Send + Sync);
    let _: Color = Color::INK;
    let _: Color = Color::GREY;
    let _: Color = Color::series(any::<usize>());

    implements!(Mark: Clone + Debug + Send + Sync);
    let _: Mark = Mark::rectangle(any::<[f64; 2]>(), any::<[f64; 2]>());
    let _: Mark = Mark::disc(any::<[f64; 2]>(), any::<f64>());
    let _: Mark = Mark::horizontal(any::<f64>());
    let _: Mark = Mark::vertical(any::<f64>());
    let _: Mark = Mark::color(any::<Mark>(), any::<Color>());
    let _: Mark = Mark::weight(any::<Mark>(), any::<f64>());
    let _: Mark = Mark::shade(any::<Mark>(), any::<f64>());
    let _: Mark = Mark::dashed(any::<Mark>());
    let _: Mark = Mark::dotted(any::<Mark>());

    implements!(Chart: Clone + Debug + Send + Sync);
    let _: Chart = Chart::with(any::<Chart>(), any::<Mark>());
    let _: Chart = Chart::equal_scales(any::<Chart>());

    let _: usize = FILE_BYTES;
    let _: usize = OBSTACLES;
    let _: usize = NESTING;
    let _: usize = VALUES;
    let _: usize = STEPS;

    implements!(Plot: Clone + Debug + Send + Sync);
    let _: Result<Plot, ModelError> = Plot::new(any::<&Problem>(), any::<&Trajectory>());
    let _: Plot = Plot::of(any::<&pas_plan::Solution>());
    let _: Plot = Plot::animated(any::<Plot>());
    let _: String = Plot::to_svg(any::<&Plot>());
    let _: Chart = Plot::scene_chart(any::<&Plot>());

    let _: String = csv_text(any::<&str>());
    let _: String = plan_csv(any::<&Model>(), any::<&Trajectory>());

    implements!(Error: Debug + Display + StdError + Send + Sync);
    let _ = matches!(
        any(),
        Error::Read { file: _, source: _, .. }
            | Error::Write { file: _, source: _, .. }
            | Error::Content { file: _, line: _, message: _, .. }
            | Error::Unpaired { file: _, states: _, actions: _, .. }
    );

    implements!(Input: Clone + Debug + Send + Sync);
    let _: &str = Input::name(any::<&Input>());

    implements!(StagedFile: Debug + Send + Sync);
    let _: Result<StagedFile, Error> = StagedFile::synced(any::<StagedFile>());
    let _: Result<(), Error> = StagedFile::commit(any::<StagedFile>());

    use pas_io::write_file as _;
    let _: Result<Problem, Error> = read_problem(any::<&Input>());
    let _: String = problem_json(any::<&Problem>());
    let _: Result<PlanSet, Error> = read_set(any::<&Input>());
    let _: Result<String, Error> = set_json(any::<&PlanSet>());
    let _: Result<Trajectory, Error> = read_solution(any::<&Input>(), any::<&Model>());
    let _: String =
        solution_yaml(any::<&Model>(), any::<&Trajectory>(), any::<u64>(), any::<std::time::Duration>());
}
