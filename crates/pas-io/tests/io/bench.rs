use std::time::{Duration, UNIX_EPOCH};

use pas_io::bench::{Experiment, Run, ompl_log, results_csv};

fn experiment(name: &str, path: &str) -> Experiment {
    let (mut solved, mut unsolved, mut experiment) = (Run::default(), Run::default(), Experiment::default());
    (solved.time, solved.duration, solved.solution) =
        (Duration::from_millis(2), Some(3.5), "plan.yaml".into());
    solved.load = Duration::from_micros(250);
    solved.costs = vec![(Duration::from_millis(1), 4.0), (Duration::from_millis(2), 3.5)];
    (unsolved.seed, unsolved.time, unsolved.expansions) = (1, Duration::from_secs(1), 90);
    (experiment.name, experiment.path, experiment.runs) = (name.into(), path.into(), vec![solved, unsolved]);
    experiment.began = Some(UNIX_EPOCH + Duration::from_secs(86_400));
    experiment
}

#[test]
fn the_table_keeps_unsolved_runs_and_quotes_its_text() {
    let table = results_csv(&[experiment("=HYPERLINK(\"x\")\n", "a,b.yaml")]);
    let name = "\"'=HYPERLINK(\"\"x\"\") \"";
    let rows = [
        format!("\"a,b.yaml\",0,1,2,3.5,0,plan.yaml,{name},1,0.25"),
        format!("\"a,b.yaml\",1,0,1000,,90,,{name},1,0"),
    ];
    assert_eq!(table.lines().skip(1).collect::<Vec<_>>(), rows);
}

#[test]
fn a_name_cannot_break_the_log() {
    let log = ompl_log(&experiment("two words\n|>>>", "a\n|>>>\n.yaml"));
    assert_eq!(log.lines().count(), ompl_log(&experiment("plain", "plain")).lines().count());
    assert!(
        log.contains("\nExperiment two_words_|>>>\n") && log.contains("\nStarting at 1970-01-02 00:00:00\n")
    );
    assert!(log.contains("2 runs\n0; 1; 0.002; 3.5; 0; \n1; 0; 1; ; 90; \n"));
    assert!(log.ends_with("2 runs\n0.001,4,;0.002,3.5,;\n\n.\n"));
}
