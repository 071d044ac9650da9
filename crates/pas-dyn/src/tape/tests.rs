//! Machine code against the interpreter, and both against the standard library.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::lower::lower;
use super::{Buffer, Input, Kernel, Layout, Place, Precision, Rounding, on_lanes, on_numbers};
use crate::Scalar;
use crate::simd::F32s;
use crate::trace::{Op, Program, Traced, record};

const INPUTS: usize = 24;

/// Each choice takes earlier values from far and near, so that many stay wanted and registers run out.
fn program(choices: &[(u8, [usize; 4])]) -> Program {
    record(|| {
        let (mut values, _) = Traced::inputs(INPUTS, 0);
        for &(kind, picks) in choices {
            let [a, b, c, d] = picks.map(|pick| values[pick % values.len()]);
            values.push(match kind {
                0 => (a * b + c) * 0.5,
                1 => (c - a * b) * 0.5,
                2 => (a * a - a) * 0.5,
                3 => a / (b * b + 1.0),
                4 => a.max(b) - c.abs() * 0.25,
                5 => a.if_less(b + 0.123, c, -d),
                6 => a.sin() * b.cos(),
                7 => (a.abs() + 0.5).sqrt().ln(),
                8 => a.tanh(),
                _ => a.atan2(b.abs() + 0.25) * 0.5,
            });
        }
        // Outputs that are inputs, or equal to one another, must survive being stored in place.
        let mut outputs = values.split_off(values.len() - INPUTS);
        (outputs[0], outputs[1], outputs[2], outputs[3]) =
            (Traced::state(1), Traced::state(0), outputs[4], 0.5.into());
        outputs
    })
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn random_programs_give_the_same_in_every_form(
        choices in prop::collection::vec((0..10_u8, any::<[usize; 4]>()), 1..400),
        x in prop::collection::vec(-1.0..1.0, INPUTS),
    ) {
        let program = program(&choices);
        let wanted = program.evaluate(&x, &[], 0.0);
        let close = |got: &[f64], tolerance: f64| got.iter().zip(&wanted).all(|(a, b)| (a - b).abs() <= tolerance * (1.0 + b.abs()));
        for rounding in [Rounding::Portable, Rounding::Fused] {
            let (input, output) = (|op, _| Layout::number(op), |index, _| Place::number(Buffer::Output, index));
            let layout = Layout { rounding, precision: Precision::Double, copies: 1, input: &input, output: &output };
            let results = [Kernel::new(&program, &layout), Kernel::interpreted(lower(&program, &layout))].map(|kernel| {
                let (mut apart, mut in_place) = (vec![0.0; INPUTS], x.clone());
                kernel.evaluate(&x, &[], &mut apart);
                kernel.run::<_, f64>(None, &[], &0.0, &mut in_place, &mut []);
                assert_eq!(apart, in_place);
                apart
            });
            prop_assert!(results.iter().all(|got| close(got, 1e-11)));
            prop_assert!(rounding == Rounding::Fused || results[0] == results[1]);
        }
        let mut lanes: Vec<_> = x.iter().map(|&x| F32s::splat(x as f32)).collect();
        on_lanes(&program, Precision::Single).run::<_, f64>(None, &[], &F32s::default(), &mut lanes, &mut []);
        for lane in [0, 15] {
            prop_assert!(close(&lanes.iter().map(|x| x.0[lane].into()).collect::<Vec<_>>(), 1e-3));
        }
    }
}

#[test]
fn the_elementary_functions_match_the_standard_library() {
    fn all<S: Scalar>(a: S, b: S) -> Vec<S> {
        vec![
            a.sin(),
            a.cos(),
            a.exp(),
            a.atan(),
            a.ln(),
            a.atan2(b),
            (a * 1e-30).ln(),
            a.abs().powf(b),
            a.round_ties_even(),
        ]
    }
    let program = record(|| all(Traced::state(0), Traced::state(1)));
    let (doubles, singles) =
        (on_numbers(&program, 9, Rounding::Fused), on_lanes(&program, Precision::Single));
    let agree = |got: f64, wanted: f64, tolerance: f64| {
        got == wanted
            || (got.is_nan() && wanted.is_nan())
            || (got - wanted).abs() <= tolerance * wanted.abs().max(1.0)
    };
    for i in -2000..=2000 {
        let x = [f64::from(i) / 128.0, f64::from(i % 37) / 8.0 + 0.0625];
        let (mut got, mut lanes) = ([0.0; 9], [F32s::default(); 9]);
        doubles.evaluate(&x, &[], &mut got);
        singles.evaluate(&x.map(|x| F32s::splat(x as f32)), &[], &mut lanes);
        for (k, wanted) in all(x[0], x[1]).into_iter().enumerate() {
            let loose = if k == 7 { 10.0 } else { 1.0 };
            assert!(agree(got[k], wanted, 6e-16 * loose), "function {k} at {x:?}: {} for {wanted}", got[k]);
            assert!(agree(lanes[k].0[9].into(), wanted, 1e-6 * loose), "function {k} at {x:?} in lanes");
        }
    }
    for x in [0.0, 800.0, -800.0, 1e300, f64::INFINITY, f64::NEG_INFINITY, f64::NAN] {
        let mut got = [0.0; 9];
        doubles.evaluate(&[x, 0.0], &[], &mut got);
        (2..6).for_each(|k| assert!(agree(got[k], all(x, 0.0)[k], 6e-16), "function {k} at {x}: {}", got[k]));
    }
}

#[test]
#[should_panic = "too short"]
fn a_short_slice_is_refused() {
    let input = |_: Op, _| Input::Memory(Place::vector(Buffer::State, 1), Precision::Double);
    let output = |index, _| Place::number(Buffer::Output, index);
    let layout = Layout {
        rounding: Rounding::Fused,
        precision: Precision::Double,
        copies: 1,
        input: &input,
        output: &output,
    };
    Kernel::new(&record(|| vec![Traced::state(0)]), &layout).evaluate(&[0.0; 7], &[], &mut [0.0]);
}
