//! The solvers against the optimality conditions, closed forms and each other.

mod cases;
mod least_norm;
mod programs;
mod properties;
