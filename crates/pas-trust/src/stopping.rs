//! IRIS-ZO's stopping test (Werner et al., arXiv 2410.12649).

use std::f64::consts::PI;

/// τ: a set passes when its sampled share of bad points is at most (1 − τ) ε.
const MARGIN: f64 = 0.5;

/// One round's test of the claim that at most a share ε of a set is bad.
///
/// Round k may pass wrongly with probability δₖ = 6δ / (π²k²), and these sum to δ. By Chernoff's
/// bound that takes N = ⌈2 ln(1/δₖ) / (τ²ε)⌉ uniform samples, of which at most (1 − τ) ε N are bad.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StoppingTest {
    pub samples: usize,
    pub most_bad: usize,
}

impl StoppingTest {
    /// The test for round `round`, counted from 1.
    pub fn new(epsilon: f64, delta: f64, round: usize) -> Self {
        let log_inverse_risk = ((PI * round as f64).powi(2) / 6.0).ln() - delta.ln();
        let samples = (2.0 * log_inverse_risk / (MARGIN * MARGIN * epsilon)).ceil();
        Self { samples: samples as usize, most_bad: ((1.0 - MARGIN) * epsilon * samples) as usize }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The exact chance that a set whose bad share is `share` passes.
    fn chance_to_pass(test: StoppingTest, share: f64) -> f64 {
        let mut term = (1.0 - share).powi(test.samples as i32);
        let mut total = term;
        for bad in 1..=test.most_bad {
            term *= (test.samples - bad + 1) as f64 / bad as f64 * share / (1.0 - share);
            total += term;
        }
        total
    }

    #[test]
    fn drakes_settings_give_the_known_sample_count() {
        assert_eq!(StoppingTest::new(0.01, 0.05, 1), StoppingTest { samples: 2795, most_bad: 13 });
    }

    #[test]
    fn a_set_that_is_just_too_bad_passes_some_round_less_often_than_delta() {
        for (epsilon, delta) in [(0.01, 0.05), (0.1, 0.001), (0.3, 0.2)] {
            let test = |round| StoppingTest::new(epsilon, delta, round);
            let risk: f64 = (1..200).map(|round| chance_to_pass(test(round), epsilon)).sum();
            assert!(risk <= delta, "{risk} at ε = {epsilon}, δ = {delta}");
            assert!(chance_to_pass(test(1), epsilon / 10.0) > 0.9);
        }
    }
}
