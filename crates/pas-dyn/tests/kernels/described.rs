//! Described robots, against built-in ones and closed forms.

use pas_dyn::description::{Description, MAX_OPERATIONS, Shape, System, Variable};
use pas_dyn::simd::F64s;
use pas_dyn::{Integrator, Kind, Model, robots};
use pas_math::matrix::Chunk;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{assert_close, draw, step};

fn texts(items: &[&str]) -> Vec<String> {
    items.iter().map(|&item| item.into()).collect()
}

/// A robot with these states and their derivatives, and actions within ±1.
pub fn robot(dynamics: &[(&str, &str)], actions: &[&str]) -> Description {
    let variable = |name: &str, limit: Option<&str>| {
        let kind = match name {
            "x" | "y" => Kind::Position,
            "theta" => Kind::Angle,
            "qx" | "qy" | "qz" | "qw" => Kind::Quaternion,
            _ => Kind::Plain,
        };
        Variable {
            name: name.into(),
            kind,
            min: limit.map(|limit| format!("-{limit}")),
            max: limit.map(String::from),
        }
    };
    Description {
        name: "described".into(),
        dt: 0.1,
        integrator: Integrator::Rk4,
        substeps: 1,
        parameters: Vec::new(),
        states: dynamics
            .iter()
            .map(|(name, _)| variable(name, (*name == "steering").then_some("0.75")))
            .collect(),
        actions: actions.iter().map(|name| variable(name, Some("1"))).collect(),
        definitions: Vec::new(),
        systems: Vec::new(),
        dynamics: dynamics.iter().map(|&(name, rate)| (name.into(), rate.into())).collect(),
        constraints: Vec::new(),
        bodies: Vec::new(),
    }
}

fn system(unknowns: &[&str], matrix: &[&[&str]], rhs: &[&str]) -> Vec<System> {
    vec![System {
        unknowns: texts(unknowns),
        matrix: matrix.iter().map(|row| texts(row)).collect(),
        rhs: texts(rhs),
    }]
}

fn compiled(description: Description) -> Model {
    Model::described(description, &[]).unwrap()
}

fn car() -> Description {
    let rates = [
        ("x", "v * cos(theta)"),
        ("y", "v * sin(theta)"),
        ("theta", "turn"),
        ("v", "a"),
        ("steering", "rate"),
    ];
    Description {
        parameters: vec![("wheelbase".into(), 2.8)],
        definitions: vec![("turn".into(), "v * tan(steering) / wheelbase".into())],
        constraints: texts(&["abs(v * turn) <= 4"]),
        ..robot(&rates, &["a", "rate"])
    }
}

/// By its mass matrix, which the built-in one has solved by hand.
fn cartpole(matrix: &[&[&str]], rhs: &[&str]) -> Description {
    let rates = [("x", "v"), ("theta", "omega"), ("v", "a"), ("omega", "alpha")];
    Description {
        dt: 0.015,
        integrator: Integrator::Euler,
        systems: system(&["a", "alpha"], matrix, rhs),
        ..robot(&rates, &["force"])
    }
}

/// Between them they have every function, body and integrator, and more columns than one vector.
pub fn samples() -> Vec<Model> {
    let rates = [
        ("x", "where(v > 0, sqrt(v), -v^2 / 9) + atan2(y, 9 + x^2) + log(2 + sin(x))"),
        ("y", "tanh(x) * (2 + cos(y))^(a / 2) + asin(b / 2) - acos(a / 3) + max(a, b, v / 7)"),
        ("qx", "qy * a"),
        ("qy", "-qx * a"),
        ("qz", "qw * b"),
        ("qw", "-qz * b"),
        ("v", "sinh(a) / cosh(b) - exp(-abs(v)) + atan(qz) + min(a, tan(b))"),
        ("theta", "1"),
    ];
    let all = Description {
        substeps: 2,
        constraints: texts(&["a^2 + v * b <= 3", "y >= 2 * abs(x)"]),
        bodies: vec![
            Shape::Sphere { radius: "0.1".into(), at: None },
            Shape::Capsule {
                radius: "0".into(),
                from: texts(&["x", "1"]),
                to: texts(&["x + sin(theta)", "y * v"]),
            },
            Shape::Box {
                size: ["1".into(), "2".into()],
                at: Some(texts(&["y", "cos(x)"])),
                angle: Some("theta + v".into()),
            },
        ],
        ..robot(&rates, &["a", "b"])
    };
    vec![compiled(all).with_running_cost("a^2 * cos(v)").unwrap(), compiled(car())]
}

#[test]
fn equations_give_what_the_built_in_robots_do() {
    let rhs = ["force + 0.05 * sin(theta) * omega^2", "0.05 * 9.81 * sin(theta)"];
    let symmetric = cartpole(&[&["1.1", "0.05 * cos(theta)"], &["0.05 * cos(theta)", "0.025"]], &rhs);
    let lopsided =
        cartpole(&[&["1.1", "0.05 * cos(theta)"], &["cos(theta)", "0.5"]], &[rhs[0], "9.81 * sin(theta)"]);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    for (description, name) in [(car(), "ackermann"), (symmetric, "cartpole"), (lopsided, "cartpole")] {
        let models = [compiled(description), robots::build(name, &[]).unwrap()];
        for _ in 0..50 {
            let (x, u) =
                (draw(&models[1].spec().states, &mut rng), draw(&models[1].spec().actions, &mut rng));
            let [ours, theirs] = models.each_ref().map(|model| {
                let (mut next, mut jacobian) = (x.clone(), vec![F64s::default(); x.len()]);
                model.linearize(&x, &u, 0.02, 3, &mut next, &mut jacobian);
                let mut excesses = vec![0.0; model.constraints().len()];
                model.constraint_values(&x, &u, &mut excesses);
                [&step(model, &x, &u), &next, F64s::flatten(&jacobian), &excesses].concat()
            });
            assert_eq!(ours.len(), theirs.len());
            ours.into_iter()
                .zip(theirs)
                .for_each(|(got, wanted)| assert_close(&models[0], got, wanted, 1e-12));
        }
    }
}

#[test]
fn a_solve_satisfies_its_equations() {
    let matrix: [&[&str]; 3] = [&["4 + v^2", "1", "v"], &["1", "3", "0"], &["v", "0", "2"]];
    let residuals =
        [("v", "(4 + v^2) * p + q + v * r - a"), ("w", "p + 3 * q - w"), ("z", "v * p + 2 * r - 1")];
    let model = compiled(Description {
        systems: system(&["p", "q", "r"], &matrix, &["a", "w", "1"]),
        ..robot(&residuals, &["a"])
    });
    let mut rates = [1.0; 3];
    model.derivative(&[0.7, -2.0, 0.0], &[0.3], &mut rates);
    assert!(rates.iter().all(|residual| residual.abs() < 1e-15), "{rates:?}");
}

#[test]
fn slopes_that_are_infinite_at_rest_or_overflow_leave_the_jacobian_finite() {
    for drag in [
        "v * sqrt(v^2 + w^2)",
        "sqrt(abs(v))",
        "abs(v)^1.5",
        "abs(v)^0.3",
        "atan2(w, v)",
        "atan(1 / v)",
        "asin(1 + w)",
        "where(v > 0, log(v) / v, 0)",
        "1 / (1 + exp(1000 - v))",
        "log(1 + exp(100 + v)) - 100",
    ] {
        let rate = format!("a - ({drag})");
        let model = compiled(Description {
            integrator: Integrator::Euler,
            ..robot(&[("v", &rate), ("w", "0")], &["a"])
        });
        let (mut next, mut jacobian, mut singles) = ([0.0; 2], [F64s::default(); 2], [Chunk::default(); 2]);
        model.linearize(&[0.0; 2], &[0.0], 0.1, 1, &mut next, &mut jacobian);
        model.linearize_scaled((&[0.0; 2], &[0.0]), (0.1, 1), &[Chunk([1.0; 8]); 2], &mut next, &mut singles);
        assert!(
            jacobian[0].0.iter().all(|slope| slope.is_finite()) && jacobian[0].0[2] == 0.1,
            "{drag}: {jacobian:?}"
        );
        (0..8).for_each(|i| assert_close(&model, singles[0].0[i].into(), jacobian[0].0[i], 1e-6));
        assert_eq!(model.undefined_at(&[0.0; 2]), None, "{drag}");
    }
}

#[test]
fn linear_models_are_recognised() {
    let is_linear = |rate| compiled(robot(&[("x", "v"), ("v", rate)], &["a"])).spec().linear;
    assert!(is_linear("(a - 2 * x) / sqrt(3) - 9.81"));
    assert!(!is_linear("a * v") && !is_linear("abs(a)") && !is_linear("where(v < 0, a, 0)"));
}

#[test]
fn a_quaternion_counts_by_its_components_without_their_sign() {
    let model = compiled(robot(&[("qx", "a"), ("qy", "0"), ("qz", "0"), ("qw", "0")], &["a"]));
    let (sin, cos) = 0.001_f64.sin_cos();
    assert_close(&model, model.distance(&[-sin, 0.0, 0.0, -cos], &[0.0, 0.0, 0.0, 1.0]), 0.001, 1e-9);
}

/// Written out, the last name would be 2^10000 terms long. The names come in the order that nests deepest.
#[test]
fn a_long_chain_of_reused_names_loads() {
    let link = |i: usize| (format!("n{i}"), format!("(n{0} + n{0}) / 2 + 1", i + 1));
    let definitions = (0..10_000).map(link).chain([("n10000".into(), "a".into())]).collect();
    let model =
        compiled(Description { definitions, integrator: Integrator::Euler, ..robot(&[("v", "n0")], &["a"]) });
    assert_close(&model, step(&model, &[0.0], &[0.5])[0], 1000.05, 1e-12);
}

#[test]
fn input_past_a_limit_is_refused() {
    let refusal = |description| Model::described(description, &[]).unwrap_err().to_string();
    let of_rate = |rate: String| refusal(robot(&[("v", &rate)], &["a"]));
    for nested in ["(", "-", "sin(", "2^"] {
        assert!(of_rate(nested.repeat(100_000) + "a").contains("nesting is over the limit of 100"));
    }
    let long = of_rate("a+".repeat(MAX_OPERATIONS) + "a");
    assert!(long.contains("limit of 200000") && long.len() < 300, "{long}");
    let heavy = (1..3000).map(|i| format!("sin({i} * v)")).collect::<Vec<_>>().join("+");
    assert!(
        refusal(Description { substeps: 100, ..robot(&[("v", &heavy)], &["a"]) })
            .contains("limit of 1000000")
    );
    assert!(refusal(Description { substeps: 101, ..car() }).contains("substeps is 101"));
}
