//! The expression parser, against values that are worked out beside the text.

use pas_dyn::description::Description;
use pas_dyn::{Integrator, Model, ModelError};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::described::robot;
use crate::slope;

fn compile(text: &str) -> Result<Model, ModelError> {
    Model::described(
        Description { dt: 1.0, integrator: Integrator::Euler, ..robot(&[("v", text)], &["a"]) },
        &[],
    )
}

fn value(model: &Model, [v, a]: [f64; 2]) -> f64 {
    let mut rate = [0.0];
    model.derivative(&[v], &[a], &mut rate);
    rate[0]
}

const AT: [f64; 2] = [0.731, -0.417];

/// A text with its value at [`AT`], and how tightly its outermost operator binds.
#[derive(Clone, Debug)]
struct Term(String, f64, u8);

impl Term {
    /// Its text, in brackets only if it binds less tightly than `level`.
    fn at(&self, level: u8) -> String {
        if self.2 < level { format!("({})", self.0) } else { self.0.clone() }
    }
}

fn terms() -> impl Strategy<Value = Term> {
    let leaves = prop_oneof![
        Just(Term("v".into(), AT[0], 4)),
        Just(Term("a".into(), AT[1], 4)),
        (0.1..2.0).prop_map(|number: f64| Term(format!("{number:e}"), number, 4)),
    ];
    leaves.prop_recursive(4, 24, 3, |inner| {
        (0..14, inner.clone(), inner.clone(), inner).prop_map(|(kind, a, b, c)| {
            let (x, y, grown) = (a.1, b.1, format!("(1 + {}^2)", b.at(4)));
            match kind {
                0 => Term(format!("{}+{}", a.at(0), b.at(1)), x + y, 0),
                1 => Term(format!("{} - {}", a.at(0), b.at(1)), x - y, 0),
                2 => Term(format!("{}*{}", a.at(1), b.at(2)), x * y, 1),
                3 => Term(format!("{} / {grown}", a.at(1)), x / (1.0 + y * y), 1),
                4 => Term(format!("-{}", a.at(2)), -x, 2),
                5 => Term(format!("{} ** 2", a.at(4)), x * x, 3),
                6 => Term(format!("{grown}^-cos({})", a.0), (1.0 + y * y).powf(-x.cos()), 3),
                7 => Term(format!("sin({})", a.0), x.sin(), 4),
                8 => Term(format!("tanh({})", a.0), x.tanh(), 4),
                9 => Term(format!("log{grown}"), (1.0 + y * y).ln(), 4),
                10 => Term(format!("sqrt{grown}"), (1.0 + y * y).sqrt(), 4),
                11 => Term(format!("atan2({}, {grown})", a.0), x.atan2(1.0 + y * y), 4),
                12 => Term(format!("max({}, {}, {})", a.0, b.0, c.0), x.max(y).max(c.1), 4),
                _ => Term(
                    format!("where({} >= 0.123, {}, {})", a.0, b.0, c.0),
                    if x >= 0.123 { y } else { c.1 },
                    4,
                ),
            }
        })
    })
}

const WORDS: [&str; 24] = [
    "v", "a", "pi", "é", "1", "2.5e", "1e999", ".", "+", "-", "*", "/", "^", "**", "(", ")", ",", "<", ">=",
    "=", " ", "min(", "where(", "\u{1b}",
];

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_random_expression_has_its_value_and_its_slopes(Term(text, wanted, _) in terms()) {
        let (model, mut slopes) = (compile(&text).unwrap(), [[0.0]; 2]);
        prop_assert!((value(&model, AT) - wanted).abs() <= 1e-12 * (1.0 + wanted.abs()));
        let [by_state, by_action] = &mut slopes;
        model.jacobians(&AT[..1], &AT[1..], by_state, by_action);
        for (j, got) in [by_state[0] - 1.0, by_action[0]].into_iter().enumerate() {
            let wanted = slope(&AT, j, |z| vec![value(&model, [z[0], z[1]])])[0];
            prop_assert!((got - wanted).abs() <= 1e-6 * (1.0 + wanted.abs()), "{got} for {wanted}");
        }
    }

    #[test]
    fn any_text_is_read_or_refused_with_its_place(words in prop::collection::vec(prop::sample::select(&WORDS[..]), 0..12), noise in ".{0,12}") {
        for text in [words.concat(), noise] {
            if let Err(error) = compile(&text) {
                let message = error.to_string();
                prop_assert!(message.starts_with("dynamics.v is `") && message.contains("`; at "), "{message}");
                prop_assert!(!message.contains(char::is_control));
            }
        }
    }
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, wanted) in [
        ("-v^2", -9.0),
        ("2^-1^2", 0.5),
        ("2**v**2", 512.0),
        ("a^3", -8.0),
        ("12 / v / 2", 2.0),
        ("v - a - 1", 4.0),
        ("v * -a", 6.0),
        ("−.5e1 + 1.", -4.0),
        ("cos(pi) * min(v, a, 0)", 2.0),
        (
            "where(v <= 3, 1, 2) + where(v < 3, 10, 20) + where(v >= 3, 100, 200) + where(v > 3, 1e3, 2e3)",
            2121.0,
        ),
    ] {
        assert!((value(&compile(text).unwrap(), [3.0, -2.0]) - wanted).abs() < 1e-12, "{text}");
    }
}
