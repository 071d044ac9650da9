//! An axis: its range, its scale and its ticks.

/// One axis of a chart. Without a [`range`](Self::range) it spans the marks.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    logarithmic: bool,
    pub(super) range: Option<[f64; 2]>,
    ticks: Option<Vec<(f64, String)>>,
}

impl Axis {
    /// An evenly spaced axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false, range: None, ticks: None }
    }

    /// An axis on which each power of ten takes the same room.
    pub fn log(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    /// Shows `low` to `high` and clips what lies outside.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// Puts these named ticks in place of round numbers.
    pub fn ticks<S: Into<String>>(self, ticks: impl IntoIterator<Item = (f64, S)>) -> Self {
        Self { ticks: Some(ticks.into_iter().map(|(at, name)| (at, name.into())).collect()), ..self }
    }

    /// Fixes the range, given every value that the marks hold.
    pub(super) fn scale(&self, values: impl Iterator<Item = f64>) -> Scale<'_> {
        let (pad, values): (f64, Vec<f64>) =
            self.range.map_or_else(|| (0.04, values.collect()), |r| (0.0, r.into()));
        let usable = values.into_iter().map(|value| self.stretch(value)).filter(|value| value.abs() < 1e300);
        let (low, high) = usable.fold((f64::INFINITY, f64::NEG_INFINITY), |(l, h), v| (l.min(v), h.max(v)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let size = low.abs().max(high.abs());
        let pad =
            if high - low > 1e-12 * size.max(1e-100) { pad * (high - low) } else { (1e-3 * size).max(0.5) };
        Scale { axis: self, low: low - pad, high: high + pad }
    }

    fn stretch(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }
}

/// An axis with its ends fixed. On a logarithmic axis they are exponents.
pub(super) struct Scale<'a> {
    axis: &'a Axis,
    low: f64,
    high: f64,
}

impl Scale<'_> {
    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    /// 0 at the low end and 1 at the high end.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.axis.stretch(value) - self.low) / self.span()
    }

    /// About `wanted` ticks: each one's fraction and name.
    pub fn ticks(&self, wanted: f64) -> Vec<(f64, String)> {
        let wanted = wanted.clamp(3.5, 10.0);
        let ticks = match &self.axis.ticks {
            Some(named) => named.clone(),
            None if !self.axis.logarithmic => round_ticks(self.low, self.high, wanted),
            None if self.span() < 0.8 => round_ticks(10f64.powf(self.low), 10f64.powf(self.high), wanted),
            None => self.decade_ticks(wanted),
        };
        let placed = ticks.into_iter().map(|(value, name)| (self.fraction(value), name));
        placed.filter(|(at, _)| (-1e-6..=1.0 + 1e-6).contains(at)).collect()
    }

    fn decade_ticks(&self, wanted: f64) -> Vec<(f64, String)> {
        let digits: &[u8] = if self.span() < 2.2 { &[1, 2, 5] } else { &[1] };
        let stride = (self.span() / (1.5 * wanted)).ceil() as usize;
        let exponents = (self.low.floor() as i32..=self.high.ceil() as i32).step_by(stride.max(1));
        let tick = |digit: u8, exponent: i32| {
            let value = f64::from(digit) * 10f64.powi(exponent);
            let decimals = (-exponent).max(0) as usize;
            let plain = (-3..=4).contains(&exponent);
            (value, if plain { format!("{value:.decimals$}") } else { format!("{digit}e{exponent}") })
        };
        exponents.flat_map(|exponent| digits.iter().map(move |&digit| tick(digit, exponent))).collect()
    }
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn round_ticks(low: f64, high: f64, wanted: f64) -> Vec<(f64, String)> {
    let rough = (high - low) / wanted;
    let decade = 10f64.powf(rough.log10().floor());
    let step = decade * [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= 0.75 * rough).unwrap_or(10.0);
    let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
    let size = low.abs().max(high.abs());
    let name = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if (1e-4..1e10).contains(&size) => format!("{value:.decimals$}"),
        _ => format!("{value:.*e}", (size / step).log10().max(0.0) as usize + 1),
    };
    let first = (low / step - 1e-6).ceil();
    (0..20)
        .map(|i| (first + f64::from(i)) * step)
        .map(|value| (value, name(value).replacen('-', "−", 1)))
        .collect()
}
