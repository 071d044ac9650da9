//! Model files. This module checks a file's shape, and `pas-dyn` checks its equations.

use pas_dyn::description::{Description, Shape, System, Variable};
use pas_dyn::{Integrator, Kind, Model, ModelError};

use crate::Input;
use crate::error::{Error, Flaw};
use crate::text::{one_line, quoted};
use crate::yaml::{Node, Tree};

const KEYS: &[&str] = &[
    "format",
    "name",
    "dt",
    "integrator",
    "substeps",
    "parameters",
    "states",
    "actions",
    "let",
    "solve",
    "dynamics",
    "constraints",
    "bodies",
];
pub(super) const INTEGRATORS: [(&str, Integrator); 2] =
    [("rk4", Integrator::Rk4), ("euler", Integrator::Euler)];
pub(super) const KINDS: [(&str, Kind); 3] =
    [("position", Kind::Position), ("angle", Kind::Angle), ("quaternion", Kind::Quaternion)];

/// Reads and compiles a model file, with `overrides` in place of the defaults of its parameters or its `dt`.
///
/// # Errors
/// [`Error::Content`], with the line, the key, the place in the expression and the fix.
pub fn read_model(input: &Input, overrides: &[(&str, f64)]) -> Result<Model, Error> {
    input.parse(|text| {
        let tree = Tree::parse(text)?;
        let root = Node::root(&tree);
        Model::described(description(&root)?, overrides).map_err(|error| locate(&root, &error))
    })
}

/// A complaint about a key under `parent`, on that key's line.
pub(super) fn locate(parent: &Node, error: &ModelError) -> Flaw {
    let message = one_line(&error.to_string());
    let ModelError::Invalid { key, .. } = error else { return parent.locate(message) };
    let path: Vec<_> = key.split(['.', '[', ']', ' ']).filter(|step| !step.is_empty()).collect();
    parent.line_of(&path).map_or_else(|| parent.locate(&message), |line| Flaw::at(line, &message))
}

pub(super) fn description(model: &Node) -> Result<Description, Flaw> {
    model.only(KEYS)?;
    if let Some(format) = model.get("format")? {
        format.version(1.0)?;
    }
    Ok(Description {
        name: one_line(
            optional(model, "name", |name| name.text().map(String::from))?.as_deref().unwrap_or("robot"),
        ),
        dt: model.require("dt")?.number()?,
        integrator: optional(model, "integrator", |word| choice(word, "integrator", INTEGRATORS))?
            .unwrap_or(Integrator::Rk4),
        substeps: optional(model, "substeps", count)?.unwrap_or(1),
        parameters: optional(model, "parameters", |node| mapping(node, |value| value.number()))?
            .unwrap_or_default(),
        states: list(&model.require("states")?, |node| variable(node, &["name", "kind", "min", "max"]))?,
        actions: list(&model.require("actions")?, |node| variable(node, &["name", "min", "max"]))?,
        definitions: optional(model, "let", |node| mapping(node, expression))?.unwrap_or_default(),
        systems: optional(model, "solve", |node| list(node, system))?.unwrap_or_default(),
        dynamics: mapping(&model.require("dynamics")?, expression)?,
        constraints: optional(model, "constraints", expressions)?.unwrap_or_default(),
        bodies: optional(model, "bodies", |node| list(node, shape))?.unwrap_or_default(),
    })
}

fn optional<T>(parent: &Node, key: &str, read: impl Fn(&Node) -> Result<T, Flaw>) -> Result<Option<T>, Flaw> {
    parent.get(key)?.as_ref().map(read).transpose()
}

fn list<T>(node: &Node, read: impl Fn(&Node) -> Result<T, Flaw>) -> Result<Vec<T>, Flaw> {
    node.items()?.map(|item| read(&item)).collect()
}

pub(super) fn mapping<T>(
    node: &Node,
    read: impl Fn(&Node) -> Result<T, Flaw>,
) -> Result<Vec<(String, T)>, Flaw> {
    node.entries()?.map(|(name, value)| Ok((name.to_owned(), read(&value)?))).collect()
}

fn choice<T: Copy, const N: usize>(word: &Node, what: &str, choices: [(&str, T); N]) -> Result<T, Flaw> {
    Ok(choices[word.one_of(what, &choices.map(|choice| choice.0))?].1)
}

fn count(node: &Node) -> Result<usize, Flaw> {
    let number = node.number()?;
    if number >= 0.0 && number.fract() == 0.0 {
        Ok(number as usize)
    } else {
        Err(node.flaw(format_args!("is {number}, but must be a whole number")))
    }
}

pub(super) fn expression(node: &Node) -> Result<String, Flaw> {
    let text = node.text()?;
    let has_commas = ["atan2(", "min(", "max(", "where("].iter().any(|call| text.contains(call));
    if has_commas && !text.contains(',') && text.matches('(').count() > text.matches(')').count() {
        return Err(node.flaw(format_args!(
            "ends early, as {}; inside [ ] or {{ }}, put an expression with a comma in quotes",
            quoted(text)
        )));
    }
    Ok(text.to_owned())
}

fn expressions(node: &Node) -> Result<Vec<String>, Flaw> {
    list(node, expression)
}

fn pair(node: &Node, meaning: &str) -> Result<[String; 2], Flaw> {
    expressions(node)?.try_into().map_err(|found: Vec<_>| {
        node.flaw(format_args!("needs 2 entries ({meaning}), but has {}", found.len()))
    })
}

fn variable(node: &Node, keys: &[&str]) -> Result<Variable, Flaw> {
    // YAML's infinity stands for no bound.
    let bound = |key, far: f64| match node.get(key)? {
        Some(bound) if !bound.any_number().is_ok_and(|number| number == far) => expression(&bound).map(Some),
        _ => Ok(None),
    };
    let (min, max) = (bound("min", f64::NEG_INFINITY)?, bound("max", f64::INFINITY)?);
    node.only(keys)?;
    let kind = optional(node, "kind", |word| choice(word, "kind", KINDS))?.unwrap_or(Kind::Plain);
    Ok(Variable { name: node.require("name")?.text()?.into(), kind, min, max })
}

fn system(node: &Node) -> Result<System, Flaw> {
    node.only(&["unknowns", "matrix", "rhs"])?;
    Ok(System {
        unknowns: expressions(&node.require("unknowns")?)?,
        matrix: list(&node.require("matrix")?, expressions)?,
        rhs: expressions(&node.require("rhs")?)?,
    })
}

fn shape(node: &Node) -> Result<Shape, Flaw> {
    let (at, angle) = (optional(node, "at", expressions)?, optional(node, "angle", expression)?);
    let radius = || expression(&node.require("radius")?);
    const SHAPES: [&str; 4] = ["sphere", "capsule", "box", "polygon"];
    Ok(match SHAPES[node.require("type")?.one_of("shape", &SHAPES)?] {
        "sphere" => {
            node.only(&["type", "radius", "at"])?;
            Shape::Sphere { radius: radius()?, at }
        }
        "capsule" => {
            node.only(&["type", "radius", "from", "to"])?;
            Shape::Capsule {
                radius: radius()?,
                from: expressions(&node.require("from")?)?,
                to: expressions(&node.require("to")?)?,
            }
        }
        "box" => {
            node.only(&["type", "size", "at", "angle"])?;
            Shape::Box { size: pair(&node.require("size")?, "length, width")?, at, angle }
        }
        _ => {
            node.only(&["type", "points", "at", "angle"])?;
            Shape::Polygon { points: list(&node.require("points")?, |point| pair(point, "x, y"))?, at, angle }
        }
    })
}
