//! Tables for the terminal and for CSV files.

use std::fmt::Display;
use std::path::Path;

use anyhow::Result;

/// The version of the files' layout, which is their last column.
const FORMAT: &str = "1";

/// Rows of named cells. Every row has the first one's names.
#[derive(Default)]
pub struct Table {
    rows: Vec<Row>,
}

#[derive(Default)]
pub struct Row {
    names: Vec<String>,
    cells: Vec<String>,
}

impl Row {
    pub fn cell(mut self, name: &str, value: impl Display) -> Self {
        self.names.push(name.into());
        self.cells.push(value.to_string());
        self
    }

    /// A measurement to three figures or more. NaN stands for none, and leaves the cell empty.
    pub fn figure(self, name: &str, value: f64) -> Self {
        let text = match value.abs() {
            size if size.is_nan() => String::new(),
            size if size == 0.0 || size.is_infinite() => value.to_string(),
            ..1e-3 => format!("{value:.1e}"),
            size => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        };
        self.cell(name, text)
    }
}

impl FromIterator<Row> for Table {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        Self { rows: rows.into_iter().collect() }
    }
}

impl Table {
    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        self.rows.first().map(|row| &row.names).into_iter().chain(self.rows.iter().map(|row| &row.cells))
    }

    /// Writes `name`.csv into `folder`.
    pub fn save(&self, folder: &Path, name: &str) -> Result<()> {
        let line = |(index, cells): (usize, &Vec<String>)| {
            format!("{},{}\n", cells.join(","), if index == 0 { "format" } else { FORMAT })
        };
        let text: String = self.lines().enumerate().map(line).collect();
        Ok(pas_io::write_file(folder.join(format!("{name}.csv")), text)?)
    }

    /// Prints the table under `title`, and saves it.
    pub fn show(&self, folder: &Path, name: &str, title: &str) -> Result<()> {
        println!("\n{title} ({name}.csv)");
        let width = |column: usize| self.lines().map(|cells| cells[column].len()).max().unwrap_or(0);
        for cells in self.lines() {
            let padded = cells.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column)));
            println!("  {}", padded.collect::<Vec<_>>().join("  "));
        }
        println!();
        self.save(folder, name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits_and_leave_the_unknown_empty() {
        let row = [1234.5, 0.01234, 2e-5, f64::NAN]
            .into_iter()
            .fold(Row::default(), |row, value| row.figure("x", value));
        assert_eq!(row.cells, ["1234", "0.0123", "2.0e-5", ""]);
    }
}
