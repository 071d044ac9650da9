//! A model's names and their values. Each is evaluated once, however often it is used.

use std::cell::Cell;
use std::collections::HashMap;

use super::expression::{Expression, Names};
use super::tokens::{complaint, excerpt, is_name, quoted};
use super::{MAX_OPERATIONS, System};
use crate::trace::Traced;
use crate::{MAX_COMPONENTS, ModelError, Scalar};

/// A `let` name with its expression, or the unknowns of a system with its matrix and right-hand side.
struct Definition {
    key: String,
    /// The number of its first name.
    first: usize,
    /// The number of unknowns, for a system.
    unknowns: Option<usize>,
    expressions: Vec<Expression>,
}

/// The values belong to the current recording.
#[derive(Default)]
pub(super) struct Scope<'a> {
    numbers: HashMap<&'a str, usize>,
    names: Vec<&'a str>,
    values: Vec<Traced>,
    /// The items of the expressions read so far.
    size: Cell<usize>,
    /// For each system, the pivots of its elimination. All are positive if its matrix is positive definite.
    pub pivots: Vec<Vec<Traced>>,
}

impl Names for Scope<'_> {
    fn number_of(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    fn all(&self) -> impl Iterator<Item = &str> {
        self.names.iter().copied()
    }
}

impl<'a> Scope<'a> {
    /// Adds a name, which the file gives at `key`.
    pub fn declare(&mut self, key: &str, name: &'a str, value: Traced) -> Result<(), ModelError> {
        let refuse = |fix: &str| Err(complaint(key, &format!("named {}", quoted(name)), fix));
        if !is_name(name) {
            return refuse("use letters, digits and _, and start with no digit");
        }
        if self.numbers.insert(name, self.names.len()).is_some() {
            return refuse("the model has that name already, so choose another");
        }
        self.names.push(name);
        self.values.push(value);
        Ok(())
    }

    /// Adds the names of `let` and `solve`, and evaluates them in an order that their uses allow.
    pub fn define(&mut self, lets: &'a [(String, String)], systems: &'a [System]) -> Result<(), ModelError> {
        let (pending, mut definitions) = (Traced::from(f64::NAN), Vec::new());
        for (name, _) in lets {
            let key = child("let", name);
            self.declare(&key, name, pending)?;
            definitions.push(Definition {
                key,
                first: self.names.len() - 1,
                unknowns: None,
                expressions: Vec::new(),
            });
        }
        for (index, system) in systems.iter().enumerate() {
            let (key, first) = (format!("solve[{index}]"), self.names.len());
            check_sizes(&key, system)?;
            for (i, name) in system.unknowns.iter().enumerate() {
                self.declare(&format!("{key}.unknowns[{i}]"), name, pending)?;
            }
            definitions.push(Definition {
                key,
                first,
                unknowns: Some(system.unknowns.len()),
                expressions: Vec::new(),
            });
        }
        for (definition, (_, text)) in definitions.iter_mut().zip(lets) {
            definition.expressions.push(self.parse(&definition.key, text)?);
        }
        for (Definition { key, expressions, .. }, system) in definitions[lets.len()..].iter_mut().zip(systems)
        {
            for (i, (row, right)) in system.matrix.iter().zip(&system.rhs).enumerate() {
                for (j, entry) in row.iter().enumerate() {
                    expressions.push(self.parse(&format!("{key}.matrix[{i}][{j}]"), entry)?);
                }
                expressions.push(self.parse(&format!("{key}.rhs[{i}]"), right)?);
            }
        }
        self.pivots = vec![Vec::new(); systems.len()];
        for index in self.order(&definitions)? {
            let Definition { key, first, unknowns, expressions } = &definitions[index];
            let mut values: Vec<_> = expressions.iter().map(|expression| self.evaluate(expression)).collect();
            if let Some(count) = *unknowns {
                (values, self.pivots[index - lets.len()]) = eliminate(values, count);
            }
            if unknowns.is_some() && Traced::recorded() > MAX_OPERATIONS {
                let fix = format!("solving it takes the model over the limit of {MAX_OPERATIONS} operations");
                return Err(complaint(key, "too large", fix));
            }
            self.values[*first..][..values.len()].copy_from_slice(&values);
        }
        Ok(())
    }

    /// The definitions' indices, each after those that it uses. The search keeps its own stack, since a chain
    /// of names may be as long as the model.
    fn order(&self, definitions: &[Definition]) -> Result<Vec<usize>, ModelError> {
        let mut owners = vec![None; self.names.len()];
        for (index, definition) in definitions.iter().enumerate() {
            owners[definition.first..][..definition.unknowns.unwrap_or(1)].fill(Some(index));
        }
        let uses = |index: usize| definitions[index].expressions.iter().flat_map(Expression::names);
        let (mut order, mut path) = (Vec::new(), Vec::new());
        let (mut seen, mut done) = (vec![false; definitions.len()], vec![false; definitions.len()]);
        for root in 0..definitions.len() {
            if !std::mem::replace(&mut seen[root], true) {
                path.push((root, definitions[root].first, uses(root)));
            }
            while let Some((index, _, unvisited)) = path.last_mut() {
                match unvisited.find_map(|name| Some((owners[name].filter(|&owner| !done[owner])?, name))) {
                    None => {
                        done[*index] = true;
                        order.push(*index);
                        path.pop();
                    }
                    Some((used, name)) if !std::mem::replace(&mut seen[used], true) => {
                        path.push((used, name, uses(used)))
                    }
                    Some((used, name)) => {
                        let through =
                            path.iter().skip_while(|step| step.0 != used).skip(1).map(|step| step.1);
                        let circle: Vec<_> = [name]
                            .into_iter()
                            .chain(through)
                            .chain([name])
                            .map(|name| self.names[name])
                            .collect();
                        let fix = format!("break the circle {}", quoted(&circle.join(" → ")));
                        return Err(complaint(&definitions[used].key, "defined through itself", fix));
                    }
                }
            }
        }
        Ok(order)
    }

    fn room(&self) -> usize {
        MAX_OPERATIONS.saturating_sub(self.size.get())
    }

    fn counted(&self, expression: Expression) -> Expression {
        self.size.set(self.size.get() + expression.size());
        expression
    }

    fn parse(&self, key: &str, text: &str) -> Result<Expression, ModelError> {
        let parsed = Expression::parse(text, self, self.room());
        parsed.map(|expression| self.counted(expression)).map_err(|fault| fault.within(key, text))
    }

    fn evaluate(&self, expression: &Expression) -> Traced {
        expression.evaluate(|name| self.values[name])
    }

    /// The value of the expression `text`, which the file gives at `key`.
    pub fn value(&self, key: &str, text: &str) -> Result<Traced, ModelError> {
        Ok(self.evaluate(&self.parse(key, text)?))
    }

    /// The value that a constraint keeps from being positive.
    pub fn excess(&self, key: &str, text: &str) -> Result<Traced, ModelError> {
        let parsed = Expression::parse_constraint(text, self, self.room());
        Ok(self.evaluate(&self.counted(parsed.map_err(|fault| fault.within(key, text))?)))
    }

    /// The value of an expression of the parameters, which must be finite.
    pub fn number(&self, key: &str, text: &str) -> Result<f64, ModelError> {
        match self.value(key, text)?.constant() {
            Some(number) if number.is_finite() => Ok(number),
            Some(number) => {
                Err(complaint(key, &excerpt(text, 0), format!("that is {number}, so make it finite")))
            }
            None => Err(complaint(key, &excerpt(text, 0), "it may use parameters, but no state or action")),
        }
    }
}

/// The key of a mapping's entry.
pub(super) fn child(parent: &str, name: &str) -> String {
    format!("{parent}.{}", quoted(name).trim_matches('`'))
}

fn check_sizes(key: &str, system: &System) -> Result<(), ModelError> {
    let count = system.unknowns.len();
    if !(1..=MAX_COMPONENTS).contains(&count) {
        let fix = format!("list 1 to {MAX_COMPONENTS} names");
        return Err(complaint(&format!("{key}.unknowns"), &format!("{count} long"), fix));
    }
    let rows = system.matrix.iter().enumerate().map(|(i, row)| (format!("matrix[{i}]"), row.len()));
    let mut lists =
        [("matrix".into(), system.matrix.len()), ("rhs".into(), system.rhs.len())].into_iter().chain(rows);
    lists.find(|(_, length)| *length != count).map_or(Ok(()), |(part, length)| {
        let fix = format!("give one entry for each of the {count} unknowns");
        Err(complaint(&format!("{key}.{part}"), &format!("{length} long"), fix))
    })
}

/// The solution and the pivots, by Gaussian elimination on `n` rows that each end with their right-hand side.
/// A positive definite matrix needs no exchange of rows, and a symmetric one only half the work.
fn eliminate(mut rows: Vec<Traced>, n: usize) -> (Vec<Traced>, Vec<Traced>) {
    let at = |i: usize, j: usize| i * (n + 1) + j;
    let symmetric = (0..n).all(|i| (0..i).all(|j| rows[at(i, j)] == rows[at(j, i)]));
    for k in 0..n {
        for i in k + 1..n {
            let factor = rows[if symmetric { at(k, i) } else { at(i, k) }] * rows[at(k, k)].powi(-1);
            for j in if symmetric { i } else { k + 1 }..=n {
                rows[at(i, j)] = rows[at(i, j)] - factor * rows[at(k, j)];
            }
        }
    }
    let mut solution: Vec<_> = (0..n).map(|i| rows[at(i, n)]).collect();
    for i in (0..n).rev() {
        let rest = (i + 1..n).rev().fold(solution[i], |rest, j| rest - rows[at(i, j)] * solution[j]);
        solution[i] = rest * rows[at(i, i)].powi(-1);
    }
    (solution, (0..n).map(|i| rows[at(i, i)]).collect())
}
