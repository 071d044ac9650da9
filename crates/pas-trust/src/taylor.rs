//! A bound on one step's defect over a box of states and actions, from first-order Taylor models of the
//! operations in the robot's step (Makino and Berz's Taylor models, cut off after the linear term).
//!
//! Each operation's value is c + g · δ + r, where δ is the offset from the box's centre. The centre c and the
//! gradient g are exact, and |r| has a bound. An output's r is the linear model's defect.

use pas_dyn::Model;
use pas_dyn::trace::Op;
use pas_math::vector::{add_scaled, dot};

/// The largest |atan″|.
const ATAN_CURVATURE: f64 = 0.65;

#[derive(Clone, Copy)]
enum Curve {
    SineOrCosine,
    Sqrt,
    Reciprocal,
    Exp,
    Atan,
    Ln,
    Round,
}

/// An operation, by the rule that bounds its remainder. Operands are indices of earlier ones.
#[derive(Clone, Copy)]
enum Rule {
    /// A component of the state, or past those, of the action.
    Input(usize),
    Constant(f64),
    /// The first operand, plus this multiple of the second.
    Sum(usize, usize, f64),
    Product(usize, usize),
    /// A function of one operand, which gives its value and its slope.
    Unary(usize, Curve, fn(f64) -> (f64, f64)),
    Atan2(usize, usize),
    Max(usize, usize),
    IfLess([usize; 4]),
}

impl Rule {
    fn operands(self) -> Vec<usize> {
        match self {
            Self::Input(_) | Self::Constant(_) => Vec::new(),
            Self::Unary(a, ..) => vec![a],
            Self::Sum(a, b, _) | Self::Product(a, b) | Self::Atan2(a, b) | Self::Max(a, b) => vec![a, b],
            Self::IfLess(operands) => operands.into(),
        }
    }
}

/// A robot's step, ready to be expanded about any state and action.
#[derive(Clone)]
pub(crate) struct Step {
    rules: Vec<Rule>,
    outputs: Vec<usize>,
    /// The components of the state and the action in which the step is not affine. No other adds to a defect.
    pub components: Vec<usize>,
}

/// Each operation's value and gradient at one state and action.
#[derive(Clone, Default)]
pub(crate) struct Expansion {
    values: Vec<f64>,
    /// By [`Step::components`].
    gradients: Vec<f64>,
    /// The most that g · δ comes to in the box.
    spreads: Vec<f64>,
    remainders: Vec<f64>,
}

impl Step {
    /// `None` if the step has an operation with no rule.
    pub fn new(model: &Model) -> Option<Self> {
        let (program, mut rules, mut at) = (model.trace(), vec![Rule::Constant(0.0)], Vec::<usize>::new());
        let exp = |a| Rule::Unary(a, Curve::Exp, |x| (x.exp(), x.exp()));
        let ln = |a| Rule::Unary(a, Curve::Ln, |x| (x.ln(), x.recip()));
        for op in program.ops {
            let mut push = |rule| {
                rules.push(rule);
                rules.len() - 1
            };
            let rule = match op {
                Op::State(i) => Rule::Input(i),
                Op::Action(j) => Rule::Input(model.states() + j),
                Op::Dt => Rule::Constant(model.dt()),
                Op::Constant(value) => Rule::Constant(value),
                Op::Add(a, b) => Rule::Sum(at[a], at[b], 1.0),
                Op::Sub(a, b) => Rule::Sum(at[a], at[b], -1.0),
                Op::Neg(a) => Rule::Sum(0, at[a], -1.0),
                Op::Mul(a, b) => Rule::Product(at[a], at[b]),
                Op::Div(a, b) => {
                    let reciprocal = |x: f64| (x.recip(), -(x * x).recip());
                    Rule::Product(at[a], push(Rule::Unary(at[b], Curve::Reciprocal, reciprocal)))
                }
                Op::Sin(a) => Rule::Unary(at[a], Curve::SineOrCosine, f64::sin_cos),
                Op::Cos(a) => Rule::Unary(at[a], Curve::SineOrCosine, |x| (x.cos(), -x.sin())),
                Op::Sqrt(a) => Rule::Unary(at[a], Curve::Sqrt, |x| (x.sqrt(), 0.5 / x.sqrt())),
                Op::Atan(a) => Rule::Unary(at[a], Curve::Atan, |x| (x.atan(), (1.0 + x * x).recip())),
                Op::Round(a) => Rule::Unary(at[a], Curve::Round, |x| (x.round_ties_even(), 0.0)),
                Op::Exp(a) => exp(at[a]),
                Op::Ln(a) => ln(at[a]),
                Op::Pow(a, b) => {
                    let logarithm = push(ln(at[a]));
                    exp(push(Rule::Product(logarithm, at[b])))
                }
                Op::Atan2(y, x) => Rule::Atan2(at[y], at[x]),
                Op::Max(a, b) => Rule::Max(at[a], at[b]),
                Op::IfLess(a, b, c, d) => Rule::IfLess([a, b, c, d].map(|operand| at[operand])),
                _ => return None,
            };
            at.push(push(rule));
        }
        let outputs = program.outputs.iter().map(|&output| at[output]).collect();
        Some(Self { components: nonlinear_inputs(&rules), rules, outputs })
    }

    /// Finds the values and the gradients at a state and an action.
    pub fn expand(&self, state: &[f64], action: &[f64], out: &mut Expansion) {
        let (size, Expansion { values, gradients, .. }) = (self.components.len(), out);
        values.clear();
        gradients.clear();
        gradients.resize(self.rules.len() * size, 0.0);
        for (index, &rule) in self.rules.iter().enumerate() {
            let (earlier, rest) = gradients.split_at_mut(index * size);
            let (gradient, none) = (&mut rest[..size], (0, 0.0));
            let branch = |operand: usize| (values[operand], [(operand, 1.0), none]);
            let (value, partials) = match rule {
                Rule::Input(i) => {
                    gradient
                        .iter_mut()
                        .zip(&self.components)
                        .for_each(|(slope, &c)| *slope = f64::from(c == i));
                    (state.get(i).copied().unwrap_or_else(|| action[i - state.len()]), [none; 2])
                }
                Rule::Constant(value) => (value, [none; 2]),
                Rule::Sum(a, b, sign) => (values[a] + sign * values[b], [(a, 1.0), (b, sign)]),
                Rule::Product(a, b) => (values[a] * values[b], [(a, values[b]), (b, values[a])]),
                Rule::Unary(a, _, function) => {
                    let (value, slope) = function(values[a]);
                    (value, [(a, slope), none])
                }
                Rule::Atan2(y, x) => {
                    let square = values[x].powi(2) + values[y].powi(2);
                    (values[y].atan2(values[x]), [(y, values[x] / square), (x, -values[y] / square)])
                }
                Rule::Max(a, b) => branch(if values[a] >= values[b] { a } else { b }),
                Rule::IfLess([a, b, c, d]) => branch(if values[a] < values[b] { c } else { d }),
            };
            for (operand, partial) in partials.into_iter().filter(|&(_, partial)| partial != 0.0) {
                add_scaled(gradient, partial, &earlier[operand * size..][..size]);
            }
            values.push(value);
        }
    }

    /// Sets the box's half-width in each of the [`components`](Self::components).
    pub fn set_box(&self, radii: &[f64], at: &mut Expansion) {
        let spread = |index: usize| {
            at.gradients[index * radii.len()..]
                .iter()
                .zip(radii)
                .map(|(slope, radius)| slope.abs() * radius)
                .sum()
        };
        at.spreads.clear();
        at.spreads.extend((0..self.rules.len()).map::<f64, _>(spread));
    }

    /// Each component of the next state, with its gradient.
    pub fn outputs<'a>(&'a self, at: &'a Expansion) -> impl Iterator<Item = (f64, &'a [f64])> {
        let size = self.components.len();
        self.outputs.iter().map(move |&output| (at.values[output], &at.gradients[output * size..][..size]))
    }

    /// The most by which each component of the next state differs from its linear part, in the box scaled by
    /// `scale`. It is infinite or NaN if the box reaches a pole, or leaves a function's domain.
    pub fn remainders<'a>(&'a self, scale: f64, at: &'a mut Expansion) -> impl Iterator<Item = f64> {
        let Expansion { values, spreads, remainders, .. } = at;
        remainders.clear();
        for (index, &rule) in self.rules.iter().enumerate() {
            // How far a value may be from its centre.
            let reach = |a: usize| scale * spreads[a] + remainders[a];
            let remainder = match rule {
                Rule::Input(_) | Rule::Constant(_) => 0.0,
                Rule::Sum(a, b, _) => remainders[a] + remainders[b],
                Rule::Product(a, b) => {
                    dot(&[values[a].abs(), values[b].abs()], &[remainders[b], remainders[a]])
                        + reach(a) * reach(b)
                }
                Rule::Unary(a, curve, _) => unary(curve, [values[a], values[index]], reach(a), remainders[a]),
                Rule::Atan2(y, x) => {
                    let (distance, radius) = (values[x].hypot(values[y]), reach(x).hypot(reach(y)));
                    let clear_of_jump = values[x] > reach(x) || values[y].abs() > reach(y);
                    let carried = (remainders[x] + remainders[y]) / distance;
                    let curved = 0.5 * (radius / (distance - radius).max(0.0)).powi(2);
                    if clear_of_jump || radius == 0.0 { carried + curved } else { f64::INFINITY }
                }
                Rule::Max(a, b) => {
                    let overlap = reach(a) + reach(b) - (values[a] - values[b]).abs();
                    let larger = if values[a] >= values[b] { a } else { b };
                    remainders[larger] + if overlap <= 0.0 { 0.0 } else { overlap }
                }
                Rule::IfLess([a, b, c, d]) => {
                    let (gap, sway) = (values[b] - values[a], reach(a) + reach(b));
                    match (gap > sway, gap <= -sway) {
                        (true, _) => remainders[c],
                        (_, true) => remainders[d],
                        _ => (values[c] - values[d]).abs() + reach(c) + reach(d),
                    }
                }
            };
            remainders.push(remainder);
        }
        self.outputs.iter().map(|&output| remainders[output])
    }
}

/// The remainder of f(a), where a is within `reach` of `centre` and has the remainder `carried`: |f′| times
/// that, and half the largest |f″| times the square of the reach.
fn unary(curve: Curve, [centre, value]: [f64; 2], reach: f64, carried: f64) -> f64 {
    if reach == 0.0 {
        return 0.0;
    }
    let nearest = (centre.abs() - reach).max(0.0);
    let (slope, curvature) = match curve {
        Curve::SineOrCosine => ((1.0 - value * value).max(0.0).sqrt(), (value.abs() + reach / 3.0).min(1.0)),
        Curve::Sqrt => (0.5 / value, 0.25 / (nearest * nearest.sqrt())),
        Curve::Reciprocal => (value * value, 2.0 * value * value / nearest),
        Curve::Exp => (value, value * reach.exp()),
        Curve::Atan => ((1.0 + centre * centre).recip(), ATAN_CURVATURE.min(2.0 * (centre.abs() + reach))),
        Curve::Ln => (centre.recip(), (nearest * nearest).recip()),
        Curve::Round => return if (centre - value).abs() + reach < 0.5 { 0.0 } else { reach + 1.0 },
    };
    slope * carried + 0.5 * curvature * reach * reach
}

/// The inputs that reach an operation that is not affine.
fn nonlinear_inputs(rules: &[Rule]) -> Vec<usize> {
    let mut varies = Vec::with_capacity(rules.len());
    for rule in rules {
        varies.push(
            matches!(rule, Rule::Input(_)) || rule.operands().into_iter().any(|operand| varies[operand]),
        );
    }
    let (mut needed, mut inputs) = (vec![false; rules.len()], Vec::new());
    for (index, &rule) in rules.iter().enumerate().rev() {
        let affine = match rule {
            Rule::Product(a, b) => !(varies[a] && varies[b]),
            other => matches!(other, Rule::Sum(..)),
        };
        if let (Rule::Input(input), true) = (rule, needed[index]) {
            inputs.push(input);
        }
        for operand in rule.operands() {
            needed[operand] |= needed[index] || !affine;
        }
    }
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}
