//! Building a robot from its name and parameters.

use crate::{Model, ModelError};

/// A built-in robot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Its `type` in a problem file.
    pub name: &'static str,
    /// One line about it.
    pub summary: &'static str,
    /// Its parameters and their defaults.
    pub parameters: &'static [(&'static str, f64)],
    pub(super) make: fn(&Parameters) -> Result<Model, ModelError>,
}

/// A robot's parameters, after the overrides.
pub(super) struct Parameters {
    pub robot: &'static str,
    values: Vec<(String, f64)>,
}

impl Parameters {
    pub fn get(&self, name: &str) -> f64 {
        self.values.iter().find(|(known, _)| known == name).expect("a robot reads only what it lists").1
    }
}

impl Entry {
    /// The robot, with `overrides` in place of its defaults.
    ///
    /// # Errors
    /// If a parameter is unknown or out of range.
    pub fn build(&self, overrides: &[(&str, f64)]) -> Result<Model, ModelError> {
        let mut values: Vec<_> =
            self.parameters.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        for &(name, value) in overrides {
            let Some(slot) = values.iter_mut().find(|(known, _)| known == name) else {
                let known = self.parameters.iter().map(|p| p.0).collect();
                return Err(ModelError::UnknownParameter { robot: self.name, name: name.into(), known });
            };
            let lowest = match name {
                "gravity" | "pole_mass" | "front_overhang" | "rear_overhang" => 0.0,
                _ if name.starts_with("min_") => -1e12,
                _ => 1e-12,
            };
            if !(lowest..=1e12).contains(&value) {
                let sign = if lowest > 0.0 { "positive " } else { "" };
                let fix = format!("use a {sign}number from {lowest:?} to 1e12");
                return Err(ModelError::invalid(format!("parameters.{name}"), value, fix));
            }
            slot.1 = value;
        }
        let parameters = Parameters { robot: self.name, values };
        for (name, low) in &parameters.values {
            if let Some(high) = name.strip_prefix("min_").map(|rest| format!("max_{rest}"))
                && *low > parameters.get(&high)
            {
                let fix = format!("keep it at or below {high}, which is {}", parameters.get(&high));
                return Err(ModelError::invalid(format!("parameters.{name}"), low, fix));
            }
        }
        Ok((self.make)(&parameters)?.with_parameters(parameters.values))
    }
}

/// The built-in robot called `name`, in any letter case, with `overrides` in place of its defaults.
///
/// # Errors
/// If the name or a parameter is unknown, or a value is out of range.
pub fn build(name: &str, overrides: &[(&str, f64)]) -> Result<Model, ModelError> {
    let unknown =
        || ModelError::UnknownRobot { name: name.into(), known: super::types().map(|r| r.name).collect() };
    super::types().find(|robot| robot.name.eq_ignore_ascii_case(name)).ok_or_else(unknown)?.build(overrides)
}
