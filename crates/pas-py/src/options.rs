//! Keyword arguments as the library's options.

use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use pas_plan::{ControlOptions, Options, TrustOptions};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{Outcome, Raised, refuse};

/// One keyword argument.
pub struct Argument<'a, 'py>(pub &'a str, pub &'a Bound<'py, PyAny>);

impl<'py> Argument<'_, 'py> {
    fn refusal(&self, fix: &str) -> Raised {
        let shown: String = format!("{:?}", self.1).chars().take(60).collect();
        refuse(format_args!("{} is {shown}; give {fix}", self.0))
    }

    fn get<T: FromPyObjectOwned<'py>>(&self, fix: &str) -> Outcome<T> {
        self.1.extract().map_err(|_| self.refusal(fix))
    }

    pub fn whole<T: FromPyObjectOwned<'py>>(&self) -> Outcome<T> {
        self.get("a whole number that is not negative")
    }

    /// A number of threads, where `None` stands for every core, as the library's 0 does.
    pub fn threads(&self) -> Outcome<usize> {
        let fix = "a whole number from 1, or None for every core";
        match self.get(fix)? {
            Some(0) => Err(self.refusal(fix)),
            count => Ok(count.unwrap_or(0)),
        }
    }

    fn seconds(&self) -> Outcome<Duration> {
        let fix = "a number of seconds that is finite and not negative, such as 2.5";
        Duration::try_from_secs_f64(self.get(fix)?).map_err(|_| self.refusal(fix))
    }

    /// A time limit, or `None`.
    pub fn limit(&self) -> Outcome<Option<Duration>> {
        (!self.1.is_none()).then(|| self.seconds()).transpose()
    }

    pub fn named<T: FromStr<Err: Display>>(&self) -> Outcome<T> {
        self.get::<String>("a name")?.parse().map_err(refuse)
    }
}

/// Lets `set` take each keyword, or answer `false` for one that it does not know.
fn each(keywords: &Bound<'_, PyDict>, mut set: impl FnMut(&str, Argument) -> Outcome<bool>) -> Outcome<()> {
    for (key, value) in keywords {
        let key: &str = key.extract()?;
        if !set(key, Argument(key, &value))? {
            return Err(refuse(format_args!("there is no option `{key}`")));
        }
    }
    Ok(())
}

pub fn search(keywords: &Bound<'_, PyDict>) -> Outcome<Options> {
    let mut options = Options::default();
    each(keywords, |key, value| {
        match key {
            "seed" => options.seed = value.whole()?,
            "timeout" => options.timeout = value.seconds()?,
            "threads" => options.threads = value.threads()?,
            "improve" => options.improve = value.seconds()?,
            "objective" => options.objective = value.named()?,
            "preset" => options.preset = value.named()?,
            "solver" => options.solver = value.named()?,
            "backend" => options.backend = value.named()?,
            "open_loop" => options.open_loop = value.get("True or False")?,
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    Ok(options)
}

pub fn control(keywords: &Bound<'_, PyDict>) -> Outcome<ControlOptions> {
    let mut options = ControlOptions::default();
    each(keywords, |key, value| {
        match key {
            "seed" => options.seed = value.whole()?,
            "threads" => options.threads = value.threads()?,
            "budget" if value.1.is_none() => {}
            "budget" => options.budget = Some(value.seconds()?),
            "timeout" => options.timeout = value.seconds()?,
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    Ok(options)
}

pub fn trust(keywords: &Bound<'_, PyDict>) -> Outcome<TrustOptions> {
    let mut options = TrustOptions::default();
    each(keywords, |key, value| {
        match key {
            "epsilon" => options.epsilon = value.get("a number")?,
            "delta" => options.delta = value.get("a number")?,
            "timeout" => options.timeout = value.limit()?.unwrap_or(options.timeout),
            "zeta_max" => options.zeta_max = value.get("a number")?,
            "seed" => options.seed = value.whole()?,
            "backend" => options.backend = value.named()?,
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    Ok(options)
}
