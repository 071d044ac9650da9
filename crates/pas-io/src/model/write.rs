//! A robot written out again, in the JSON that is also YAML.

use pas_dyn::{Footprint, Model};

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
    (("type", text(&spec.name)), rest)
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
