//! A robot written out again, in the JSON that is also YAML.

use pas_dyn::description::{Description, Shape, System, Variable};
use pas_dyn::{Footprint, Model};

use super::read::{INTEGRATORS, KINDS};
use crate::text::Exact;

/// The keys of a problem's robot that say which robot it is: the first one, and those that adjust it.
pub(crate) fn robot_entries(model: &Model) -> ((&'static str, String), Vec<(&'static str, String)>) {
    let spec = model.spec();
    let parameters = spec.parameters.iter().map(|(name, value)| (name, Exact(*value).to_string()));
    let mut rest = vec![("parameters", mapping(parameters))];
    rest.extend(model.footprint().map(|footprint| match footprint {
        Footprint::Radius(radius) => ("radius", Exact(*radius).to_string()),
        Footprint::Outline(points) => {
            ("footprint", list(points, |point| list(point, |&x| Exact(x).to_string())))
        }
    }));
    rest.extend(model.running_cost_text().map(|cost| ("running_cost", text(cost))));
    let kind = match model.description() {
        Some(description) => ("model", mapping(entries(description, ", "))),
        None => ("type", text(&spec.name)),
    };
    (kind, rest)
}

/// The text of a model file, with the parameters that `model` has as their defaults. There is none for a
/// robot that is written in Rust.
///
/// A footprint and a running cost belong to a problem's robot, and are left out.
pub fn model_yaml(model: &Model) -> Option<String> {
    let parameters = model.spec().parameters.get(1..)?.to_vec();
    let description = Description { dt: model.dt(), parameters, ..model.description()?.clone() };
    let lines = entries(&description, ",\n    ").into_iter().map(|(key, value)| format!("{key}: {value}\n"));
    Some(lines.collect())
}

/// A model's keys and their values. `gap` parts the entries of its long lists and mappings.
fn entries(model: &Description, gap: &str) -> Vec<(&'static str, String)> {
    let joined = |[open, close]: [char; 2], items: Vec<String>| format!("{open}{}{close}", items.join(gap));
    let listed = |items| joined(['[', ']'], items);
    let named = |entries: &[(String, String)]| {
        joined(
            ['{', '}'],
            entries.iter().map(|(name, value)| format!("{}: {}", text(name), text(value))).collect(),
        )
    };
    let mut entries = vec![
        ("format", "1".into()),
        ("name", text(&model.name)),
        ("dt", Exact(model.dt).to_string()),
        ("integrator", word(&INTEGRATORS, model.integrator).unwrap_or_default()),
        ("substeps", model.substeps.to_string()),
        (
            "parameters",
            mapping(model.parameters.iter().map(|(name, value)| (name, Exact(*value).to_string()))),
        ),
        ("states", listed(model.states.iter().map(variable).collect())),
        ("actions", listed(model.actions.iter().map(variable).collect())),
        ("let", named(&model.definitions)),
        ("solve", listed(model.systems.iter().map(system).collect())),
        ("dynamics", named(&model.dynamics)),
        ("constraints", listed(model.constraints.iter().map(|constraint| text(constraint)).collect())),
        ("bodies", listed(model.bodies.iter().map(shape).collect())),
    ];
    entries.retain(|(_, value)| value != "[]" && value != "{}");
    entries
}

fn word<T: PartialEq>(words: &[(&str, T)], value: T) -> Option<String> {
    words.iter().find(|word| word.1 == value).map(|word| text(word.0))
}

fn variable(Variable { name, kind, min, max }: &Variable) -> String {
    let [min, max] = [min, max].map(|bound| bound.as_deref().map(text));
    present([("name", Some(text(name))), ("kind", word(&KINDS, *kind)), ("min", min), ("max", max)])
}

fn system(System { unknowns, matrix, rhs }: &System) -> String {
    mapping([("unknowns", texts(unknowns)), ("matrix", list(matrix, |row| texts(row))), ("rhs", texts(rhs))])
}

fn shape(shape: &Shape) -> String {
    let placed = |kind, (key, size), at: &Option<Vec<String>>, angle: &Option<String>| {
        present([
            ("type", Some(text(kind))),
            (key, Some(size)),
            ("at", at.as_deref().map(texts)),
            ("angle", angle.as_deref().map(text)),
        ])
    };
    match shape {
        Shape::Sphere { radius, at } => placed("sphere", ("radius", text(radius)), at, &None),
        Shape::Box { size, at, angle } => placed("box", ("size", texts(size)), at, angle),
        Shape::Polygon { points, at, angle } => {
            placed("polygon", ("points", list(points, |point| texts(point))), at, angle)
        }
        Shape::Capsule { radius, from, to } => mapping([
            ("type", text("capsule")),
            ("radius", text(radius)),
            ("from", texts(from)),
            ("to", texts(to)),
        ]),
    }
}

/// The mapping of those keys that have a value.
fn present(entries: [(&str, Option<String>); 4]) -> String {
    mapping(entries.into_iter().filter_map(|(key, value)| Some((key, value?))))
}

fn texts(items: &[String]) -> String {
    list(items, |item| text(item))
}

fn mapping(entries: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> String {
    let entries: Vec<_> =
        entries.into_iter().map(|(key, value)| format!("{}: {value}", text(key.as_ref()))).collect();
    format!("{{{}}}", entries.join(", "))
}

fn list<T>(items: &[T], write: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(write).collect::<Vec<_>>().join(", "))
}

fn text(text: &str) -> String {
    serde_json::Value::from(crate::text::one_line(text)).to_string()
}
