//! Linear and quadratic programs for the PAS planner.
