//! Robots for the PAS planner: dynamics written once, with exact Jacobians and SIMD rollouts.
