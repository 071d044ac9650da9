//! Comma-separated text for controllers and spreadsheets.

use pas_dyn::{Model, Trajectory};

use crate::solution::time_at;
use crate::text::{Exact, one_line, push_numbers};

/// A plan as a table: a header, then the time, the state and the action held from that time on.
///
/// The last row has the final state and empty action fields. Angles are not wrapped. This layout is frozen,
/// which is why the table states no version.
pub fn plan_csv(model: &Model, plan: &Trajectory) -> String {
    let coordinates = model.spec().states.iter().chain(&model.spec().actions);
    let mut out = coordinates.fold("time".to_owned(), |header, c| header + "," + &csv_text(&c.name)) + "\n";
    let mut actions = plan.actions();
    for (step, state) in plan.states().enumerate() {
        out += &format!("{},", Exact(time_at(step, model.dt())));
        push_numbers(&mut out, state, ",");
        match actions.next() {
            Some(action) => {
                out.push(',');
                push_numbers(&mut out, action, ",");
            }
            None => out += &",".repeat(model.actions()),
        }
        out.push('\n');
    }
    out
}

/// Text as one CSV field that a spreadsheet shows as text and never runs as a formula.
///
/// ```
/// assert_eq!(pas_io::csv_text("a, b"), "\"a, b\"");
/// assert_eq!(pas_io::csv_text("=1+1"), "'=1+1");
/// ```
pub fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    field(&format!("{guard}{}", one_line(text)))
}

/// Text as one field, unchanged once a CSV reader has taken the quotes off.
pub(crate) fn field(text: &str) -> String {
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.to_owned()
    }
}
